"""Our own exports land on the same samples of a recording that is read another way."""

import csv
import json
from datetime import datetime, timedelta
from itertools import permutations

import h5py
import numpy as np
import pytest

import cpdgui
from core.exchange.reading import read_annotations
from tests.core.exchange.samples import EEG, MARKS, accepted, eeg, spans, write

READINGS = {
    "plain": {},
    "Berlin": {"zone": "Europe/Berlin"},
    "UTC": {"zone": "UTC"},
    "rate": {"rate": 2},
    "rate in Berlin": {"rate": 0.3, "zone": "Europe/Berlin"},
}
SAMPLES = [(30, 30), (100, 200), (180, 180), (240, 270), (280, 300)]
ours = pytest.mark.parametrize("name", ["csv", "json", "hdf5"])


def write_log(folder, season="spring", rows=300):
    """A row a minute by a wall clock that changes after 120 of them."""
    start, leap = {
        "spring": (datetime(2024, 3, 31), 60),
        "autumn": (datetime(2024, 10, 27, 1), -60),
    }[season]
    times = (start + timedelta(minutes=n + leap * (n >= 120)) for n in range(rows))
    path = folder / "log.csv"
    path.write_text("time,x\n" + "".join(f"{t},{n * 7 % 5 / 3}\n" for n, t in enumerate(times)))
    return path


def marks_on(recording, samples=SAMPLES):
    times = [*recording.time.times().tolist(), recording.duration]
    return [accepted(times[a], times[b] - times[a], f"m{a}") for a, b in samples]


def as_first_released(path):
    """Without the columns and keys that came later."""
    if path.suffix == ".json":
        document = json.loads(path.read_text())
        del document["recording"]["samples"]
        for row in document["annotations"]:
            del row["end_index"]
        path.write_text(json.dumps(document))
    else:
        rows = list(csv.reader(path.read_text().splitlines()))
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(row[:20] for row in rows)


@pytest.mark.parametrize("season", ["spring", "autumn"])
@pytest.mark.parametrize("name", ["csv", "json", "hdf5", "segments", "samples"])
def test_an_export_keeps_its_samples(tmp_path, name, season):
    log = write_log(tmp_path, season)
    readings = {key: cpdgui.open_recording(log, **options) for key, options in READINGS.items()}
    for (one, before), (other, now) in permutations(readings.items(), 2):
        found = read_annotations(write(tmp_path, name, marks_on(before), before)[0], now)
        assert spans(found.annotations) == spans(marks_on(now)), (one, other)
        if spans(marks_on(before)) != spans(marks_on(now)):
            assert "keep their samples" in " ".join(found.warnings), (one, other)


@ours
def test_a_place_between_samples_and_a_range_move_along(tmp_path, name):
    log = write_log(tmp_path)
    mark = accepted(5 * 3600 + 10.0, earliest=5 * 3600 - 50.0, latest=5 * 3600 + 70.0)
    path, _ = write(tmp_path, name, [mark], cpdgui.open_recording(log))
    berlin = cpdgui.open_recording(log, zone="Europe/Berlin")
    (moved,) = read_annotations(path, berlin).annotations
    assert (moved.time, moved.original_time, moved.earliest) == (14410, 14410, 14350)
    assert read_annotations(path, berlin, line_up="elapsed").annotations[0].time == mark.time


@pytest.mark.parametrize(
    "name", ["csv", "json", "hdf5", "segments", "samples", "old.csv", "old.json"]
)
@pytest.mark.parametrize("pair", list(permutations(["plain", "Berlin", "rate"], 2)), ids=str)
def test_without_proof_of_the_same_samples_they_are_kept_or_the_person_is_told(
    tmp_path, name, pair
):
    old, _, name = name.rpartition(".")
    before = cpdgui.open_recording(write_log(tmp_path), **READINGS[pair[0]])
    now = cpdgui.open_recording(write_log(tmp_path, rows=300 if old else 400), **READINGS[pair[1]])
    for samples in ([(180, 180)], [(100, 200)], SAMPLES[:4]):
        path, _ = write(tmp_path, name, marks_on(before, samples), before)
        if old:
            as_first_released(path)
        found = read_annotations(path, now)
        assert found.warnings or spans(found.annotations) == spans(marks_on(now, samples))
        chosen = read_annotations(path, now, line_up="samples").annotations
        assert [m.time for m in chosen] == pytest.approx([m.time for m in marks_on(now, samples)])


def test_an_edit_survives_another_reading_or_is_reported(tmp_path):
    path, _ = write(tmp_path, "csv")
    path.write_text(path.read_text().replace("2,100.1,", "2,150,").replace(",61.0,", ",9,"))
    found = read_annotations(path, eeg(seconds=1200, rate=125.0))
    assert found.annotations[1].time == 300
    assert "Went by the indices of line 5" in " ".join(found.warnings)


@ours
def test_a_crop_in_another_zone_is_reported(tmp_path, name):
    log = write_log(tmp_path)
    before = cpdgui.open_recording(log)
    path, _ = write(tmp_path, name, marks_on(before), before)
    lines = log.read_text().splitlines(keepends=True)
    log.write_text("".join(lines[:1] + lines[11:]))
    found = read_annotations(path, cpdgui.open_recording(log, zone="Europe/Berlin"))
    assert "may be an hour off" in " ".join(found.warnings)


@pytest.mark.parametrize("name", ["csv", "json", "hdf5", "segments"])
def test_a_resampled_copy_keeps_the_times(tmp_path, name):
    found = read_annotations(write(tmp_path, name)[0], eeg(rate=100.0))
    assert (spans(found.annotations), found.warnings) == (spans(MARKS), ())


@ours
def test_a_mark_outside_the_recording_has_no_index(tmp_path, name):
    marks = [accepted(-5.0, 6), accepted(599.0, 1), accepted(599.5, 9), accepted(700.0)]
    path, _ = write(tmp_path, name, marks)
    if name == "hdf5":
        with h5py.File(path) as file:
            columns = [file["annotations"][key][()] for key in ("index", "end_index")]
    else:
        text = path.read_text()
        rows = (
            json.loads(text)["annotations"] if name == "json" else csv.DictReader(text.splitlines())
        )
        columns = np.array([[row["index"] or "nan", row["end_index"] or "nan"] for row in rows]).T
    expected = [[np.nan, 149750, 149875, np.nan], [250, 150000, np.nan, np.nan]]
    np.testing.assert_array_equal(np.array(columns, float), expected)
    found = read_annotations(path, EEG)
    assert (spans(found.annotations), found.warnings) == (spans(marks), ())
    slower = eeg(seconds=1200, rate=125.0)
    assert [each.time for each in read_annotations(path, slower).annotations] == [
        -10,
        1198,
        1199,
        1400,
    ]
