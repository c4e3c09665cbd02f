import datetime as dt
from concurrent.futures import ThreadPoolExecutor

import edfio
import numpy as np
import pytest

from core.errors import CpdError
from core.readers import open_recording
from core.readers.edf import records
from core.recording.model import Event
from tests.core.readers.helpers import roles, warned

START = dt.datetime(2021, 3, 4, 5, 6, 7, 250_000)


def write(path, bdf=False, annotations=(), labels=("Fp1", "Fp1", "Resp"), dated=True):
    signal, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    noise = np.random.default_rng(0)
    signals = [
        signal(noise.normal(0, 50, 10 * rate), rate, label=label, physical_dimension="uV")
        for label, rate in zip(labels, (200, 200, 4), strict=True)
    ]
    file(
        signals,
        recording=edfio.Recording(startdate=START.date() if dated else None),
        starttime=START.time(),
        annotations=[edfio.EdfAnnotation(*annotation) for annotation in annotations],
    ).write(path)
    return [signal.data for signal in signals]


def patch(path, position, replacement):
    content = bytearray(path.read_bytes())
    content[position : position + len(replacement)] = replacement
    path.write_bytes(content)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "no extension"


@pytest.mark.parametrize("bdf", [False, True])
@pytest.mark.parametrize("cache", [2**30, 0])
def test_any_span_matches_an_independent_writer(path, monkeypatch, bdf, cache):
    monkeypatch.setattr(records, "BLOCK_BYTES", 3000)
    monkeypatch.setattr(records, "CACHE_BYTES", cache)
    monkeypatch.setattr(records, "_WORTH_A_SEEK", 0)
    written = write(path, bdf, [(1.5, 2, "Anfall ä"), (7, None, "mark")])
    with open_recording(path) as recording, ThreadPoolExecutor(4) as pool:
        described = [(c.name, c.unit, c.rate) for c in recording.channels]
        assert described == [("Fp1", "uV", 200), ("Fp1 (2)", "uV", 200), ("Resp", "uV", 4)]
        assert recording.channels[0].time is recording.channels[1].time
        assert (recording.start, recording.duration, recording.warnings) == (START, 10, ())
        assert recording.events == (Event(1.5, 2, "Anfall ä"), Event(7, 0, "mark"))
        spans = np.sort(np.random.default_rng(1).integers(0, 2000, (40, 2))).tolist()
        for channel, expected in zip(recording.channels, written, strict=True):
            pieces = pool.map(channel.read, *zip(*spans, (3, 37), strict=True))
            for (start, stop), piece in zip([*spans, (3, 37)], pieces, strict=True):
                np.testing.assert_allclose(piece, expected[start:stop], atol=1e-9)


def test_gaps_between_records_stay_gaps(path):
    write(path)
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    path.write_bytes(content.replace(b"+9.25\x14", b"+20.5\x14"))
    with open_recording(path) as recording:
        assert recording.channel("Resp").time.gaps.tolist() == [[8.75, 20.25]]
        assert (recording.duration, recording.warnings) == (21.25, ())


def test_a_hidden_date_is_no_date(path):
    write(path, dated=False)
    with open_recording(path) as recording:
        assert recording.start is None


def test_the_zone_option_and_options_that_do_not_apply(path):
    write(path)
    with open_recording(path, zone="Asia/Tokyo", rate=5) as recording:
        assert recording.start.isoformat() == "2021-03-04T05:06:07.250000+09:00"
        assert warned(recording, "Ignored", "rate")


def test_the_status_of_a_bdf_file_is_a_label(path):
    write(path, bdf=True, labels=("A1", "Status", "A2"))
    with open_recording(path) as recording:
        assert roles(recording) == {"A1": "signal", "Status": "label", "A2": "signal"}


def test_a_cut_file_says_what_is_missing(path):
    written = write(path)
    path.write_bytes(path.read_bytes()[:-1000])
    with open_recording(path) as recording:
        assert warned(recording, "8 of its 10 records", "last 2 s")
        np.testing.assert_allclose(recording.channels[0].read(), written[0][:1600])


@pytest.mark.parametrize(("count", "warning"), [(b"-1 ", "did not finish"), (b"4  ", "all 10")])
def test_a_stale_record_count_loses_nothing(path, count, warning):
    write(path)
    patch(path, 236, count)
    with open_recording(path) as recording:
        assert recording.duration == 10
        assert warned(recording, warning)


def test_a_signal_with_no_range_shows_stored_values(path):
    write(path)
    patch(path, 256 + 4 * 120, b"32767   ")
    with open_recording(path) as recording:
        assert (recording.channels[0].unit, recording.channels[0].read().max()) == ("", 32767)
        assert warned(recording, "stored values", "Fp1")


@pytest.mark.parametrize(("size", "cause"), [(100, "inside its EDF header"), (1300, "first whole")])
def test_too_little_is_refused(path, size, cause):
    write(path)
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(CpdError, match=cause):
        open_recording(path)


def test_annotations_alone_are_refused(path):
    edfio.Edf([], annotations=[edfio.EdfAnnotation(1, 2, "W")]).write(path)
    with pytest.raises(CpdError, match="annotations only"):
        open_recording(path)


def test_a_file_that_shrinks_or_is_closed_gives_a_sentence(path, monkeypatch):
    monkeypatch.setattr(records, "BLOCK_BYTES", 1)
    write(path)
    recording = open_recording(path)
    path.write_bytes(path.read_bytes()[:4000])
    with pytest.raises(CpdError, match=r"^Cannot read no extension: .*open it again\.$"):
        recording.channels[0].read()
    recording.close()
    with pytest.raises(CpdError, match="closed"):
        recording.channels[0].read(0, 5)
