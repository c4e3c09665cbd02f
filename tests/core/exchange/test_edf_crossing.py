"""Marks on an EDF or BDF file are on the same samples in MNE and pyedflib, both ways."""

import edfio
import numpy as np
import pytest

import cpdgui
from core.exchange.reading import read_annotations
from tests.core.exchange.samples import accepted, essentials, spans, write

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
RATE, RECORDS = 10, 30
TRAITS = {
    "plain": {},
    "fraction": {"fraction": 0.75},
    "gaps": {"gaps": {10: 100, 20: 7.5}},
    "fraction and gaps": {"fraction": 0.25, "gaps": {10: 100}},
    "no date": {"fraction": 0.75, "date": None},
}
SAMPLES = [(15, 15), (50, 100), (95, 130), (100, 100), (250, 300)]
traits = pytest.mark.parametrize("trait", TRAITS)
zones = pytest.mark.parametrize("zone", [None, "Europe/Oslo"])
forms = pytest.mark.parametrize("name", ["mne", "mne-csv"])


def write_edf(path, fraction=0.0, gaps=(), date="14-MAR-2024", lists=()):
    """Each sample's value is its number. `gaps` gives the pause before a record."""
    fields = [
        ("0", 8),
        ("X X X X", 80),
        (f"Startdate {date or 'X'} X X X", 80),
        ("14.03.24" if date else "01.01.85", 8),
        ("09.00.00", 8),
        (768, 8),
        ("EDF+D" if gaps else "EDF+C", 44),
        (RECORDS, 8),
        (1, 8),
        (2, 4),
    ]
    for width, *both in [
        (16, "C3", "EDF Annotations"),
        (80, "", ""),
        (8, "uV", ""),
        *[(8, -32768, -32768), (8, 32767, 32767)] * 2,
        (80, "", ""),
        (8, RATE, 40),
        (32, "", ""),
    ]:
        fields += [(each, width) for each in both]
    content, time = "".join(str(text).ljust(width) for text, width in fields).encode(), fraction
    for record in range(RECORDS):
        time += dict(gaps).get(record, 0)
        content += (np.arange(RATE) + record * RATE).astype("<i2").tobytes()
        content += (b"+%g\x14\x14" % time + dict(lists).get(record, b"")).ljust(80, b"\0")
        time += 1
    path.write_bytes(content)
    return path


def marks_on(recording):
    at = recording.time.time_at
    return [
        accepted(float(at(a)), float(at(b - 1) - at(a)) + 1 / RATE if b > a else 0.0, "m")
        for a, b in SAMPLES
    ]


def raw_of(path):
    import mne

    return mne.io.read_raw_edf(path, verbose="error")


def samples_in_mne(recording_path, path):
    import mne

    raw = raw_of(recording_path).set_annotations(mne.read_annotations(path))
    found = [each for each in raw.annotations if each["description"] == "m"]
    times = [[each["onset"], each["onset"] + each["duration"]] for each in found]
    return [tuple(raw.time_as_index(each, use_rounding=True)) for each in times]


@traits
@zones
@forms
def test_mne_puts_our_export_on_the_same_samples(tmp_path, trait, zone, name):
    file = write_edf(tmp_path / "eeg.edf", **TRAITS[trait])
    with cpdgui.open_recording(file, zone=zone) as recording:
        path, lost = write(tmp_path, name, marks_on(recording), recording)
        assert samples_in_mne(file, path) == SAMPLES
        assert ("closes the recording's gaps" in lost) == ("gaps" in trait)
        assert spans(read_annotations(path, recording).annotations) == spans(marks_on(recording))


@traits
@zones
@pytest.mark.parametrize("name", ["theirs.txt", "theirs.csv"])
def test_we_put_mnes_annotations_on_the_same_samples(tmp_path, trait, zone, name):
    import mne

    file = write_edf(tmp_path / "eeg.edf", **TRAITS[trait])
    starts, ends = np.array(SAMPLES).T / RATE
    raw = raw_of(file).set_annotations(mne.Annotations(starts, ends - starts, "m"))
    raw.annotations.save(tmp_path / name)
    with cpdgui.open_recording(file, zone=zone) as recording:
        found = read_annotations(tmp_path / name, recording)
        assert spans(found.annotations) == spans(marks_on(recording))
        assert len(found.warnings) == ("gaps" in trait)


@pytest.mark.parametrize(
    ("trait", "zone", "origin", "time"),
    [
        ("fraction", None, "09:00:00.750000", 10),
        ("fraction", "Europe/Oslo", "08:00:00.750000", 10),
        ("gaps", None, "09:00:00.000000", 112),
    ],
)
def test_an_mne_export_of_the_first_release_keeps_its_times(tmp_path, trait, zone, origin, time):
    path = tmp_path / "old.txt"
    path.write_text(
        f"# MNE-Annotations\n# orig_time : 2024-03-14 {origin}\n"
        f"# onset, duration, description\n{time},0.0,m\n"
    )
    with cpdgui.open_recording(write_edf(tmp_path / "a.edf", **TRAITS[trait]), zone=zone) as opened:
        assert spans(read_annotations(path, opened).annotations) == [(time, 0)]


@traits
@zones
def test_an_edf_export_is_on_the_same_samples_or_says_so(tmp_path, trait, zone):
    import pyedflib

    file = write_edf(tmp_path / "eeg.edf", **TRAITS[trait])
    with cpdgui.open_recording(file, zone=zone) as recording:
        marks = marks_on(recording)
        path, lost = write(tmp_path, "edf", marks, recording)
        assert spans(read_annotations(path, recording).annotations) == spans(marks)
    with pyedflib.EdfReader(str(path)) as theirs:
        assert theirs.readAnnotations()[0] == pytest.approx([each.time for each in marks])
    if "gaps" in trait:
        assert "misplace 3 annotations; for MNE use the format 'mne'" in lost
    else:
        assert samples_in_mne(file, path) == SAMPLES


@pytest.mark.parametrize(
    ("text", "events"),
    [
        (b"+1.5\x14Eyes open\x14", [(1.5, 0, "Eyes open")]),
        (b"\0+1.5\x152\x14a\x14b\x14+3\x151\x14c\x14", [(1.5, 2, "a"), (1.5, 2, "b"), (3, 1, "c")]),
        (b"\0+2\x14+5\x14dose\x14-3\x14", [(2, 0, "+5"), (2, 0, "dose"), (2, 0, "-3")]),
    ],
)
def test_annotation_lists_without_their_end_mark(tmp_path, text, events):
    with cpdgui.open_recording(write_edf(tmp_path / "a.edf", lists={1: text})) as recording:
        assert [(each.time, each.duration, each.text) for each in recording.events] == events


@pytest.mark.parametrize("rest", [0, 0xFF00])
@pytest.mark.parametrize("long", [False, True])
def test_bdf_triggers_are_events_without_the_amplifiers_flags(tmp_path, monkeypatch, rest, long):
    import mne

    monkeypatch.setattr("core.readers.edf.reader.MOST_RECORDS_VISITED", 2 if long else 100)
    monkeypatch.setattr("core.readers.edf.records.BLOCK_BYTES", 200)
    codes = np.full(600, rest)
    codes[100:105], codes[298:303] = rest + 5, rest + 7
    flags = np.where(np.arange(600) < 300, 0x900000, 0x910000) - 2**24
    whole = {"physical_range": (-(2**23), 2**23 - 1)}
    signals = [
        edfio.BdfSignal(np.sin(np.arange(600.0)), RATE, label="A1"),
        edfio.BdfSignal((codes + flags).astype(float), RATE, label="Status", **whole),
    ]
    edfio.Bdf(signals).write(path := tmp_path / "a.bdf")
    raw = mne.io.read_raw_bdf(path, verbose="error")
    theirs = mne.find_events(raw, mask=0xFFFF, verbose="error")
    expected = [(sample / RATE, 0.5, f"Status {code}", ()) for sample, _, code in theirs]
    assert len(expected) == 2
    with cpdgui.open_recording(path) as recording:
        assert recording.channel("Status").read().tolist() == codes.tolist()
        assert ("mean no trigger" in " ".join(recording.warnings)) == bool(rest and not long)
        assert essentials(read_annotations(path, recording).annotations) == expected
    assert essentials(read_annotations(path).annotations) == expected


def test_the_shared_files_arrive_in_the_right_place(shared_data):
    def imported(source, recording=None, **options):
        folder = shared_data / "misplaced"
        with cpdgui.open_recording(folder / (recording or source), **options) as opened:
            found = read_annotations(folder / source, opened)
        return [each[:3] for each in essentials(found.annotations)]

    assert imported("edf_fraction_start.mne.txt", "edf_fraction_start.edf") == [(10, 2, "m")]
    assert imported("edf_tal_unterminated.edf") == [(1.5, 0, "Eyes open")]
    assert imported("bdf_status_flags.bdf") == [(10, 0.5, "Status 5"), (30, 0.5, "Status 7")]
    assert imported("ls_no_time.json", "ls_no_time.csv", rate=2) == [(50, 25, "Run")]
    assert imported("ls_clock.json", "ls_clock.csv") == [(50, 25, "Run")]
    assert imported("pd_categorical.h5") == [(0, 20, "on"), (20, 15, "off")]


@forms
def test_mne_finds_the_sample_after_a_gap_in_a_public_file(shared_data, tmp_path, name):
    file = shared_data / "formats" / "edfPlusD.edf"
    with cpdgui.open_recording(file) as recording:
        sample = int(recording.time.gap_ends[-1]) + 3
        mark = accepted(float(recording.time.time_at(sample)), 0, "m")
        assert samples_in_mne(file, write(tmp_path, name, [mark], recording)[0]) == [(sample,) * 2]
