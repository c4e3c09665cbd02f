"""Faults that users of other annotation tools report about exports."""

from dataclasses import replace
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from core.exchange.formats import FORMATS
from core.exchange.merging import plan_merge
from core.exchange.reading import read_annotations
from tests.core.exchange.samples import (
    EEG,
    MARKS,
    SCHEME,
    SEIZURES,
    START,
    eeg,
    essentials,
    spans,
    write,
)

every_format = pytest.mark.parametrize("name", FORMATS)
WITHOUT_CHANNELS = ("audacity", "samples")
WITHOUT_START = ("bids", "audacity", "samples")
SHORT = eeg(seconds=370)


def held(name):
    return SEIZURES if name == "szcore" else MARKS


def recording_for(name):
    return SHORT if name == "samples" else EEG


@every_format
def test_milliseconds_duration_and_channels_are_not_lost_on_export(tmp_path, name):
    path, lost = write(tmp_path, name, recording=recording_for(name))
    expected = held(name)
    if name in WITHOUT_CHANNELS:
        assert "channels (2)" in lost
        expected = [replace(each, channels=()) for each in expected]
    found = read_annotations(path, recording_for(name), scheme=SCHEME)
    assert essentials(found.annotations) == essentials(expected)


@every_format
@pytest.mark.parametrize("count", [0, 1, 4])
def test_our_own_export_is_never_refused_and_adds_nothing_twice(tmp_path, name, count):
    recording, marks = recording_for(name), MARKS[:count]
    path, _ = write(tmp_path, name, marks, recording)
    found = read_annotations(path, recording, scheme=SCHEME)
    assert found.format == name.removesuffix("-csv")
    assert len(found.annotations) == len([each for each in marks if each in held(name)])
    assert plan_merge(found, marks, recording).new == ()
    # An Audacity track without labels cannot be told from a copy that failed.
    assert len(found.warnings) == ((name, count) == ("audacity", 0))


@every_format
def test_a_missing_origin_is_not_shown_as_1970(tmp_path, name):
    path, lost = write(tmp_path, name, recording=replace(SHORT, start=None))
    # MNE's own CSV has no other way to say it, and the export says so.
    assert (b"1970-" in path.read_bytes()) == ("1970" in lost) == (name == "mne-csv")
    found = read_annotations(path)
    assert (found.start, spans(found.annotations)) == (None, spans(held(name)))


@pytest.mark.parametrize("name", [name for name in FORMATS if name not in WITHOUT_START])
@pytest.mark.parametrize("zone", [None, ZoneInfo("America/New_York")])
def test_annotations_are_not_shifted_after_a_crop(tmp_path, name, zone):
    start = START.replace(tzinfo=zone)
    path, _ = write(tmp_path, name, recording=eeg(start))
    found = read_annotations(path, eeg(start + timedelta(seconds=10.5), 500))
    assert spans(found.annotations) == spans(replace(m, time=m.time - 10.5) for m in held(name))
    assert "keep their clock times" in found.warnings[0]


@every_format
def test_annotations_are_not_shifted_by_reloading_through_an_export(tmp_path, name):
    # The clocks go forward during this recording, which starts within a second.
    start = START.replace(month=3, day=31, hour=1, minute=58, microsecond=900_000)
    recording = replace(SHORT, start=start.replace(tzinfo=ZoneInfo("Europe/Berlin")))
    marks = MARKS
    for _ in range(2):
        marks = read_annotations(write(tmp_path, name, marks, recording)[0], recording).annotations
    assert spans(marks) == spans(held(name))


def test_an_anonymised_date_shifts_nothing(tmp_path):
    path, _ = write(tmp_path, "szcore")
    anonymised = eeg(START.replace(year=2000))
    found = read_annotations(path, anonymised)
    assert spans(found.annotations) == spans(SEIZURES)
    assert "times from the start were kept" in found.warnings[0]
    assert read_annotations(path, anonymised, line_up="clock").annotations[0].time > 7e8
