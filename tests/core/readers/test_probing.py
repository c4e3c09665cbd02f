"""Long EDF+ and HDF5 files open without a visit to every record or time stamp."""

import edfio
import numpy as np
import pytest

from core.readers import open_recording
from core.readers.edf import reader, source
from core.readers.hdf5.store import Store
from core.readers.timing import probing
from core.recording.model import Event


def write_edf(path, starts, kind=b"EDF+D"):
    """Records of one second, with an event in the eighth."""
    signal = edfio.EdfSignal(np.arange(4.0), 4, label="x")
    edfio.Edf([signal], annotations=[edfio.EdfAnnotation(0, None, "." * 40)]).write(path)
    content = path.read_bytes()
    header = bytearray(content[:768].replace(b"EDF+C", kind))
    header[236:244] = b"%-8d" % len(starts)
    notes = [b"" if np.isnan(start) else b"+%.4f\x14\x14\0" % start for start in starts]
    notes[7] += b"+7.5\x152\x14fit\x14"
    records = [content[768:776] + note.ljust(len(content) - 776, b"\0") for note in notes]
    path.write_bytes(bytes(header) + b"".join(records))
    return path


@pytest.fixture
def bytes_read(monkeypatch):
    counts, gather = [], source.OpenFile.gather

    def counted(*arguments):
        counts.append(len(found := gather(*arguments)))
        return found

    monkeypatch.setattr(source.OpenFile, "gather", counted)
    return counts


def axis(recording):
    with recording:
        return recording.time.times(), (recording.start, recording.time.rate, recording.warnings)


def test_edf_reads_as_little_at_any_length_and_leaves_the_events(tmp_path, bytes_read, monkeypatch):
    monkeypatch.setattr("core.readers.edf.records.BLOCK_BYTES", 1000)
    totals = []
    for count in (3000, 30_000):
        bytes_read.clear()
        with open_recording(write_edf(tmp_path / "a.edf", np.arange(count) + 0.25)) as recording:
            totals.append(sum(bytes_read))
        assert recording.duration == count
        assert recording.events == (Event(7.25, 2, "fit"),)
    assert totals[0] == totals[1]


@pytest.mark.parametrize("kind", [b"EDF+C", b"EDF+D"])
@pytest.mark.parametrize("seed", range(5))
def test_probing_finds_the_gaps_that_a_visit_to_every_record_does(
    tmp_path, monkeypatch, seed, kind
):
    random = np.random.default_rng(seed)
    steps = np.ones(4000)
    steps[[1, 3999, *random.integers(1, 4000, 5**seed)][seed % 2 * 2 :]] += random.uniform(0.2, 99)
    starts = np.cumsum(steps) + (seed == 2) * 1e-4 * np.arange(4000)
    if seed == 3:
        starts[2000:2200] = np.nan
    path = write_edf(tmp_path / "a.edf", starts, kind)
    times, facts = axis(open_recording(path))
    monkeypatch.setattr(reader, "MOST_RECORDS_VISITED", 4000)
    expected_times, expected_facts = axis(open_recording(path))
    assert np.diff(times).max() > 0.4
    assert np.array_equal(times, expected_times)
    assert facts == expected_facts


ROWS = np.arange(400_000)
STAMPS = {
    "even": (ROWS / 256, True),
    "rounded epoch": (np.round(1.7e12 + ROWS / 0.256), True),
    "an odd rate": (5 + ROWS / 255.98765, True),
    "one row lost": ((ROWS + (ROWS > 312_345)) / 256, False),
    "a restart": (ROWS % 250_000 / 256, False),
    "late jitter": ((ROWS + (ROWS > 200_000) * 0.3 * np.sin(ROWS)) / 256, False),
    "no stamps at the end": (np.where(ROWS < 399_990, ROWS / 256, np.nan), False),
}


@pytest.mark.parametrize("name", STAMPS)
def test_hdf5_stamps_are_probed_if_even_and_else_read_whole(open_hdf5, monkeypatch, name):
    stamps, even = STAMPS[name]
    content = {"time": stamps, "level": np.sin(ROWS).astype(np.float32)}
    expected_times, (start, rate, warnings) = axis(open_hdf5(content))
    rows, box = [], Store.box
    monkeypatch.setattr(Store, "box", lambda *a: rows.append(len(found := box(*a))) or found)
    monkeypatch.setattr("core.readers.hdf5.store._LONGEST_BLOCK", 1024)
    monkeypatch.setattr(probing, "PROBED_FROM", len(ROWS))
    times, facts = axis(open_hdf5(content))
    assert (sum(rows) < 0.7 * len(ROWS)) == even
    np.testing.assert_allclose(times, expected_times, atol=1e-4)
    assert facts == (start, rate and pytest.approx(rate, 1e-7), warnings)
