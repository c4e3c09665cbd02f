"""Each outside format, read by the library that owns it and written by that library."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import cpdgui
from core.annotations.model import Status
from core.errors import CpdError
from core.exchange.reading import read_annotations
from core.exchange.szcore_format import CODES
from core.readers import AmbiguousFile
from tests.core.exchange.samples import (
    EEG,
    MARKS,
    NAMES,
    SCHEME,
    SEIZURES,
    START,
    accepted,
    eeg,
    essentials,
    spans,
    write,
)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
AWKWARD = ["a, b", '"open', "#1 100%", "発作\nÖl", "=1+1", "n/a", "x\ty"]
AWKWARD_MARKS = [accepted(10.0 + n, 0.5, text, note=text) for n, text in enumerate(AWKWARD)]
CODES_OF_MARKS = ["sz_foc_a", "artifact", "unlabelled", "sz"]


def pairs(onsets, durations):
    return [(round(a, 6), round(b, 6)) for a, b in zip(onsets, durations, strict=True)]


def read(path, recording=EEG, **options):
    return read_annotations(path, recording, scheme=SCHEME, **options)


def test_mne_bids_reads_our_events(tmp_path):
    from mne_bids import events_file_to_annotation_kwargs

    path, _ = write(tmp_path, "bids", MARKS[::-1])
    theirs = events_file_to_annotation_kwargs(path)
    assert pairs(theirs["onset"], theirs["duration"]) == spans(MARKS)
    assert list(theirs["description"]) == CODES_OF_MARKS
    sidecar = json.loads(path.with_suffix(".json").read_text())
    channels = theirs["extras"][0]["channel"].split(sidecar["channel"]["Delimiter"])
    assert tuple(channels) == NAMES[:2]
    assert sidecar["trial_type"]["Levels"]["sz_foc_a"] == "Focal, aware"
    path, lost = write(tmp_path, "bids", AWKWARD_MARKS)
    theirs = events_file_to_annotation_kwargs(path)
    assert pairs(theirs["onset"], theirs["duration"]) == spans(AWKWARD_MARKS)
    assert "written differently" in lost
    assert "formula" in lost


def test_we_read_the_events_that_mne_bids_writes(tmp_path):
    import mne
    import mne_bids

    raw = mne.io.RawArray(
        np.zeros((1, 1000)), mne.create_info(["T3"], 10.0, "eeg"), verbose="error"
    )
    raw.set_annotations(mne.Annotations([1.5, 20.0], [3.0, 0.0], ["sz_gen", "blink"]))
    place = mne_bids.BIDSPath(subject="01", task="rest", datatype="eeg", root=tmp_path)
    mne_bids.write_raw_bids(raw, place, format="EDF", allow_preload=True, verbose="error")
    found = read(next(tmp_path.rglob("*_events.tsv")))
    assert found.format == "bids"
    assert essentials(found.annotations) == [(1.5, 3, "Generalised", ()), (20, 0, "blink", ())]


def test_szcore_is_read_by_epilepsy2bids_and_scored_as_hits(tmp_path):
    from epilepsy2bids.annotations import Annotations, SeizureType
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring

    others = [accepted(450.0, 5, "Artifact"), accepted(500.0, 9, status=Status.REJECTED)]
    path, lost = write(tmp_path, "szcore", [*others, *MARKS[::-1]])
    theirs = Annotations.loadTsv(path)
    assert [(e["onset"], e["duration"]) for e in theirs.events] == spans(SEIZURES)
    first = theirs.events[0]
    assert (first["eventType"].value, first["channels"]) == ("sz_foc_a", list(NAMES[:2]))
    assert (first["dateTime"], first["recordingDuration"]) == (START, 600)
    truth = Annotation([(each.time, each.end) for each in SEIZURES], 1, 600)
    score = EventScoring(truth, Annotation(theirs.getMask(1), 1))
    assert (score.tp, score.fp) == (2, 0)
    for words in ("2 annotations with no duration", "'Artifact'", "rejected"):
        assert words in lost
    assert set(SeizureType.__members__) == CODES


@pytest.mark.parametrize(("marks", "code"), [([], "bckg"), ([accepted(-5.0, 700)], "sz")])
def test_szcore_with_no_seizure_or_no_label(tmp_path, marks, code):
    from epilepsy2bids.annotations import Annotations

    (event,) = Annotations.loadTsv(write(tmp_path, "szcore", marks)[0]).events
    assert (event["onset"], event["duration"], event["eventType"].value) == (0, 600, code)


@pytest.mark.parametrize("events", [[], [(10.25, 50.0), (90.0, 95.5)]])
def test_we_read_what_epilepsy2bids_writes(tmp_path, events):
    from epilepsy2bids.annotations import Annotations

    Annotations.loadEvents(events, 600).saveTsv(tmp_path / "theirs.tsv")
    found = read_annotations(tmp_path / "theirs.tsv")
    assert essentials(found.annotations) == [(a, b - a, "Seizure", ()) for a, b in events]
    assert (found.format, found.start, found.duration, found.warnings) == ("szcore", None, 600, ())


@pytest.mark.parametrize("name", ["mne", "mne-csv"])
def test_mne_reads_ours(tmp_path, name):
    import mne

    recording = eeg(START.replace(tzinfo=ZoneInfo("Asia/Tokyo")))
    theirs = mne.read_annotations(write(tmp_path, name, recording=recording)[0])
    assert theirs.orig_time == START.replace(tzinfo=UTC) - timedelta(hours=9)
    theirs = theirs[1:] if name == "mne-csv" else theirs
    assert pairs(theirs.onset, theirs.duration) == spans(MARKS)
    assert list(theirs.description) == CODES_OF_MARKS
    assert list(theirs.ch_names) == [each.channels for each in MARKS]

    path, lost = write(tmp_path, name, AWKWARD_MARKS)
    theirs = mne.read_annotations(path)[-len(AWKWARD) :]
    assert pairs(theirs.onset, theirs.duration) == spans(AWKWARD_MARKS)
    assert list(theirs.description) == AWKWARD if name == "mne-csv" else "%2C" in lost
    assert [each.label for each in read(path).annotations] == AWKWARD


@pytest.mark.parametrize("name", ["theirs.txt", "theirs.csv"])
@pytest.mark.parametrize("lead", [None, 0.0, 100.25])
def test_we_read_what_mne_writes(tmp_path, name, lead):
    import mne

    origin = None if lead is None else START.replace(tzinfo=UTC) - timedelta(seconds=lead)
    onsets = np.array([5.125, 50.0]) + (lead or 0)
    theirs = mne.Annotations(onsets, [2.5, 0], ["sz", "a, b"], origin, [["T3", "a:b"], []])
    theirs.save(tmp_path / name)
    found = read(tmp_path / name)
    assert found.format == "mne"
    assert essentials(found.annotations) == [
        (5.125, 2.5, "Seizure", ("T3", "a:b")),
        (50, 0, "a, b", ()),
    ]


@pytest.mark.parametrize("start", [START, START.replace(microsecond=250_000), None])
def test_pyedflib_and_mne_read_our_edf(tmp_path, start):
    import mne
    import pyedflib

    many = [accepted(400 + n / 4, 0.1, "発作") for n in range(300)]
    path, _ = write(tmp_path, "edf", MARKS + many, eeg(start))
    expected = spans([MARKS[0], *MARKS, *many])
    with pyedflib.EdfReader(str(path)) as file:
        onsets, durations, texts = file.readAnnotations()
        assert start is None or file.getStartdatetime().replace(microsecond=0) == START
    assert pairs(onsets, np.maximum(durations, 0)) == expected
    assert [*texts[:2], texts[-1]] == ["Focal, aware@@Fp1-F7", "Focal, aware@@T3", "発作"]
    theirs = mne.read_annotations(path)
    assert pairs(theirs.onset, theirs.duration) == expected


def test_we_read_an_edf_recording_that_pyedflib_writes(tmp_path):
    from pyedflib import highlevel

    path, header = tmp_path / "theirs.edf", highlevel.make_header(startdate=START)
    header["annotations"] = [[1.25, 2.5, "sz@@T3"], [7, -1, "Eyes closed"]]
    signals = highlevel.make_signal_headers(["T3"], sample_frequency=10)
    highlevel.write_edf(str(path), np.zeros((1, 200)), signals, header)
    expected = [(1.25, 2.5, "Seizure", ("T3",)), (7, 0, "Eyes closed", ())]
    alone = read_annotations(path)
    assert (essentials(alone.annotations), alone.start, alone.duration) == (expected, START, 20)
    with cpdgui.open_recording(path) as recording:
        assert essentials(read(path, recording).annotations) == expected
    with pytest.raises(CpdError, match="is a recording, which is never written to"):
        write(path.rename(tmp_path / "out.edf").parent, "edf")


def test_crowsetta_reads_our_labels_and_we_read_its(tmp_path):
    from crowsetta.formats.seq import AudSeq

    # Audacity takes "n/a" as text, but crowsetta reads it as a missing value.
    marks = sorted((m for m in MARKS + AWKWARD_MARKS if m.label != "n/a"), key=lambda m: m.time)
    path, lost = write(tmp_path, "audacity", marks)
    theirs = AudSeq.from_file(path)
    assert pairs(theirs.start_times, theirs.end_times - theirs.start_times) == spans(marks)
    assert "no place for notes (6) or channels (2)" in lost
    AudSeq(np.array([1.5]), np.array([2.0]), np.array(['say "a"']), path).to_file(path)
    found = read(path)
    assert (found.format, essentials(found.annotations)) == (
        "audacity",
        [(1.5, 0.5, 'say "a"', ())],
    )


def test_audacity_with_frequency_ranges_and_decimal_commas(tmp_path):
    path = tmp_path / "labels.txt"
    path.write_text("1,500000\t2,250000\tbird\n\\\t100,0\t900,0\n3,000000\t3,000000\t\n")
    assert essentials(read(path).annotations) == [(1.5, 0.75, "bird", ()), (3, 0, "", ())]


CONFIG = """<View>
<TimeSeriesLabels name="label" toName="ts"><Label value="Fault"/></TimeSeriesLabels>
<TimeSeries name="ts" value="$csv" valueType="url" timeColumn="time">
<Channel column="x"/></TimeSeries>
</View>"""
TIME_COLUMNS = {
    "seconds": lambda n: 1000.5 + n / 2,
    "epoch": lambda n: 1_709_280_000_000 + 500 * n,
    "iso": lambda n: f"{START + timedelta(seconds=2 * n):%Y-%m-%d %H:%M:%S}",
    "zoned": lambda n: f"{START + timedelta(seconds=n / 8):%Y-%m-%dT%H:%M:%S.%f}"[:-3] + "+02:00",
    "day first": lambda n: f"{datetime(2024, 1, 31) + timedelta(hours=n):%d/%m/%Y %H:%M}",
}


@pytest.mark.parametrize("kind", TIME_COLUMNS)
def test_label_studio_counts_in_the_time_columns_values(tmp_path, kind):
    from label_studio_sdk.label_interface import LabelInterface
    from label_studio_sdk.label_interface.objects import AnnotationValue

    value, file = TIME_COLUMNS[kind], tmp_path / "log.csv"
    file.write_text("time,x\n" + "".join(f"{value(n)},{n % 7 / 3}\n" for n in range(100)))
    recording, interface = cpdgui.open_recording(file), LabelInterface(CONFIG)
    times = recording.time.times()
    marks = [accepted(times[11], times[40] - times[11], "Fault"), accepted(times[60], 0, "Fault")]
    path, lost = write(tmp_path, "labelstudio", marks, recording)
    (task,) = json.loads(path.read_text())
    assert interface.validate_task({"data": task["data"]})
    assert all(map(interface.validate_region, task["annotations"][0]["result"]))
    expected = [(value(11), value(40), False), (value(60), value(60), True)]
    values = [each["value"] for each in task["annotations"][0]["result"]]
    assert [(each["start"], each["end"], each["instant"]) for each in values] == expected
    assert not lost

    control = interface.get_control("label")
    regions = [control.label(start=a, end=b, instant=c, label="Fault") for a, b, c in expected]
    result = AnnotationValue(result=regions, completed_by=1).model_dump(mode="json")
    for document in ([{"data": {}, "annotations": [result]}], [{"csv": "x", "label": values}]):
        path.write_text(json.dumps(document))
        assert essentials(read(path, recording).annotations) == essentials(marks)


def test_label_studio_asks_which_task_unless_one_names_the_recording(tmp_path):
    def task(number, file):
        value = {"start": number, "end": number, "timeserieslabels": ["a"]}
        result = [{"type": "timeserieslabels", "value": value}, {"type": "choices", "value": {}}]
        return {"id": number, "data": {"csv": file}, "annotations": [{"result": result}]}

    path = tmp_path / "tasks.json"
    path.write_text(json.dumps([task(7, "/upload/1/ab12-one.csv"), task(9, "/upload/1/two.csv")]))
    with pytest.raises(AmbiguousFile, match="set task to one of 7, 9"):
        read(path)
    assert spans(read(path, task="9").annotations) == [(9, 0)]
    found = read(path, replace(EEG, path=tmp_path / "one.csv"))
    assert spans(found.annotations) == [(7, 0)]
    assert "Skipped 1 result" in " ".join(found.warnings)


def test_a_sidecar_never_replaces_another_kind_of_file(tmp_path):
    kept = write(tmp_path, "json")[0].read_bytes()
    with pytest.raises(CpdError, match=r"would replace out\.json"):
        write(tmp_path, "bids")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [kept]
