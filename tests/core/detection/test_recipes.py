"""The presets that follow a paper, on that paper's kind of public data."""

import json

import numpy as np

import cpdgui
from cpdgui.cli import main

DAY = 86400


def test_hydraulic_is_otawa_on_filled_and_scaled_daily_means(shared_data, capsys):
    path = shared_data / "hydraulic" / "dataset.csv"
    rows = np.loadtxt(path, str, delimiter=",", skiprows=1)
    stamps, values = rows[:, 0].astype("datetime64[ms]"), rows[:, 1:].astype(float)
    days = (stamps - stamps[0]) // np.timedelta64(1, "D")
    latest = [days[days <= day][-1] for day in range(days[-1] + 1)]
    means = np.array([values[days == day].mean(axis=0) for day in latest])
    scaled = (means - means.min(axis=0)) / np.ptp(means, axis=0)
    recipe = {"score": "var", "order": 3, "estimator": "lasso", "shrinkage": 0.01, "scale": "none"}
    search = {"objective": "forward", "select": "elbow", "min_size": 50, "resolution": 5}
    expected = cpdgui.detect(scaled, method="otawa", **recipe, **search).changepoints

    main(["detect", str(path), "--preset", "hydraulic", "--json"])
    found = [change["index"] for change in json.loads(capsys.readouterr().out)["changepoints"]]
    assert len(found) >= 3
    assert found == days.searchsorted(expected).tolist()


def test_activity_finds_changes_in_an_accelerometer(shared_data):
    recording = cpdgui.open_recording(shared_data / "labelled" / "hasc" / "HASC1003-acc.csv")
    result = cpdgui.detect(recording, preset="activity")
    assert len(result.times) >= 3
    assert np.diff(result.times).min() > 10
    names = {channel.name for channel in recording.channels}
    assert all(set(change.channels) <= names for change in result.changes)


def test_heart_rate_gives_the_path_of_the_authors_package(shared_data):
    folder = shared_data / "reference"
    cases = {case["id"]: case for case in json.loads((folder / "cases.json").read_text())}
    result = cpdgui.detect(cpdgui.open_recording(folder / "np_heartrate.csv"), preset="heart-rate")
    expected = sorted(cases["np_heartrate_crops"]["path"], key=len)
    assert [step.changepoints for step in result.path] == expected
