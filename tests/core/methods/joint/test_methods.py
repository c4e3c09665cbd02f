"""The three methods as a user meets them."""

import json
import threading

import numpy as np
import pytest

from core.detection import pipeline
from core.detection.settings import Settings
from core.errors import Cancelled, CpdError
from core.methods.registry import METHODS
from core.progress import Progress
from core.recording.timebase import RegularTime
from cpdgui.cli import main
from cpdgui.detection import detect
from tests.core.methods.joint.plain import features_of
from tests.core.references import recording_of, steps

each_method = pytest.mark.parametrize("method", ["seqm1", "seqm2", "asm"])
EXPECTED = {60: {"0", "1"}, 120: {"2"}, 180: {"0", "1", "2"}}


@pytest.fixture
def samples():
    return steps([[0, 0, 0], [9, 9, 0], [9, 9, -9], [0, 0, 0]], 60)


def sets(changes):
    return {change.index: set(change.channels) for change in changes}


@each_method
@pytest.mark.parametrize(
    "given",
    [
        {"select": "elbow"},
        {"penalty": 30},
        {"penalty_range": (20, 60)},
        {"n_changes": 3},
        {"block": 90},
        {"block": 90, "select": "elbow"},
        {"resolution": 4},
        {"cost": "mean-or-line"},
        {"cost": "mean-or-line", "robust": True, "resolution": 6},
        {"cost": "line", "variance": "segment"},
        {"cost": "ar-errors"},
        {"cost": "ar-errors", "trend": "mean"},
        {"cost": "ar-errors", "robust": True, "resolution": 6},
        {"cost": "polynomial"},
    ],
    ids=lambda given: "-".join(map(str, given.values())),
)
def test_each_change_has_its_own_channels(method, given, samples):
    result = detect(samples, method=method, **given)
    assert result.joint
    assert sets(result.changes) == EXPECTED


@pytest.mark.parametrize("cost", METHODS["seqm2"].costs)
def test_the_costs_on_offer_add_over_features(cost):
    samples = np.random.default_rng(0).poisson([3, 30], (400, 2)).astype(float)
    features, changes = features_of(samples, 100, {"cost": cost}), np.array([150])
    total = features.joint(changes, np.ones((1, 2), bool), Progress()).cost
    assert total == pytest.approx(features.whole.cost.total(changes))


@each_method
def test_the_path_falls_and_its_costs_are_those_of_its_channels(method, samples):
    result = detect(samples, method=method, cost="mean", scale="none")
    assert 0 < result.chosen < len(result.path) - 5
    assert np.diff([step.cost for step in result.path]).max() < 0
    for number, step in enumerate(result.path):
        changes, squares = result.changes_at(number), 0
        assert all(change.channels for change in changes)
        for name, column in enumerate(samples.T):
            own = [change.index for change in changes if str(name) in change.channels]
            squares += sum(len(part) * part.var() for part in np.split(column, own))
        assert step.cost == pytest.approx(squares)


@each_method
@pytest.mark.parametrize("block", [None, 80])
def test_a_count_is_one_of_places_and_min_size_holds_in_each_channel(method, block, samples):
    for count in (0, 2, 11):
        changes = detect(samples, method=method, n_changes=count, min_size=8, block=block).changes
        assert len(changes) == count
        for name in "012":
            own = [change.index for change in changes if name in change.channels]
            assert np.diff([0, *own, 240]).min() >= 8


def test_seqm1_and_asm_show_a_delay_that_seqm2_cannot():
    delayed = np.column_stack([steps([0, 9], [100, 100]), steps([0, 9], [104, 96], seed=1)])
    for method in ("seqm1", "asm"):
        assert sets(detect(delayed, method=method).changes) == {100: {"0"}, 104: {"1"}}
    assert np.diff([0, *detect(delayed, method="seqm2").changepoints]).min() >= 10


def test_seqm2_keeps_a_change_that_shows_only_in_all_channels_together():
    faint = steps([[0] * 40, [0.3] * 40], 100)
    given = {"method": "seqm2", "cost": "mean", "keep_level": 1e-9}
    (change,) = detect(faint, **given).changes
    assert abs(change.index - 100) < 8
    assert len(change.channels) > 1
    assert detect(faint, **{**given, "keep_level": 1e-100}).changes == []


@pytest.mark.parametrize("method", ["seqm1", "seqm2"])
def test_many_features(method):
    levels = np.zeros((3, 51))
    assert detect(steps(levels, 60), method=method).changes == []
    levels[1:, 7], levels[2, 20:45] = 9, 9
    expected = {60: {"7"}, 120: set(map(str, range(20, 45)))}
    assert sets(detect(steps(levels, 60), method=method).changes) == expected


@each_method
def test_a_segment_may_outlast_many_blocks_and_a_change_may_lie_anywhere_in_one(method):
    for place in range(395, 480, 12):
        long = steps([[0, 0], [9, 0], [0, 9]], [place, 25, 700 - place])
        result = detect(long, method=method, block=100)
        assert sets(result.changes) == {place: {"0"}, place + 25: {"0", "1"}}
    assert "in blocks" in result.summary


@each_method
def test_blocks_are_used_only_where_the_whole_would_take_too_long(method):
    long, given = steps([[0, 0], [9, 0]], 4000), {"method": method, "cost": "mean-or-line"}
    assert "in blocks" not in detect(long[3900:4100], **given).summary
    result = detect(long, **given)
    assert ("in blocks" in result.summary, sets(result.changes)) == (True, {4000: {"0"}})


def test_asm_refuses_with_a_reason_and_a_remedy():
    with pytest.raises(CpdError, match=r"not finish for 51 channels.*seqm1"):
        detect(steps([[0] * 51], 100), method="asm")
    with pytest.raises(CpdError, match=r"about \d+ \w+ to try .* combinations .*fewer channels"):
        detect(steps([[0] * 9], 300), method="asm", max_changes=15)
    with pytest.raises(CpdError, match="parameters, not of changes"):
        Settings(method="asm", select="mbic")


def test_seqm1_has_an_elbow_for_each_channel(samples):
    paths = json.loads(json.dumps(detect(samples, method="seqm1").channel_paths))
    assert {name: path["chosen"] for name, path in paths.items()} == {"0": 2, "1": 2, "2": 2}
    for name, path in paths.items():
        assert path["counts"][0] == 0 < path["counts"].index(2) < len(path["counts"]) - 3
        alone = detect(samples[:, int(name)], method="pelt", cost="meanvar", n_changes=2)
        assert path["costs"][path["counts"].index(2)] == pytest.approx(
            alone.path[alone.chosen].cost
        )
    for method in ("seqm2", "pelt"):
        result = detect(samples, method=method)
        assert (result.channel_paths, result.joint) == ({}, method == "seqm2")


@pytest.mark.parametrize("counts", ["0=5, 2=0", {"0": 5, 2: 0}])
def test_channel_counts_override_the_rule(counts, samples):
    result = detect(samples, method="seqm1", channel_counts=counts)
    assert [path["chosen"] for path in result.channel_paths.values()] == [5, 2, 0]
    assert [sum(name in c.channels for c in result.changes) for name in "012"] == [5, 2, 0]
    assert str(result.settings["channel_counts"]) == "0=5, 2=0"
    assert detect(samples, **json.loads(json.dumps(result.settings))).path == result.path


def test_bad_channel_counts_are_explained(samples):
    for counts, reason in (("3=1", "not analysed"), ("0=99", "room for only"), ("0", "Flow=2")):
        with pytest.raises(CpdError, match=reason):
            detect(samples, method="seqm1", channel_counts=counts)
    settings = Settings(method="seqm1", n_changes=4).replace(channel_counts="0=1")
    assert settings["n_changes"] is None


@each_method
def test_features_and_a_span_map_back_to_the_recording(method):
    samples = steps([[0, 0]], 6000) * np.repeat([[1, 1], [9, 1], [9, 9], [1, 9]], 1500, axis=0)
    given = {"steps": "rms(window=25,overlap=0)", "span": (20, 60), "method": method}
    changes = detect(samples, rate=100, **given).changes
    assert sets(changes) == {3000: {"1"}, 4500: {"0"}}


def test_the_command_line_names_the_channels(samples, tmp_path, capsys):
    path = tmp_path / "pump.csv"
    np.savetxt(path, samples, delimiter=",", header="Flow,Pressure,Heat", comments="")
    main(["detect", str(path), "--method", "seqm1", "--set", "channel_counts=Heat=0", "--json"])
    found = json.loads(capsys.readouterr().out)["changepoints"]
    both = ["Flow", "Pressure"]
    assert [(c["index"], sorted(c["channels"])) for c in found] == [(60, both), (180, both)]


def test_asm_can_be_cancelled_among_its_combinations():
    columns = steps([[0] * 7], 300).T
    recording = recording_of(**{f"c{f}": (RegularTime(300, 1), x) for f, x in enumerate(columns)})
    progress, done = Progress(), threading.Event()

    def cancel_midway():
        while not done.wait(0.002):
            if 0.742 < progress.fraction < 0.85:
                progress.cancel()

    watcher = threading.Thread(target=cancel_midway)
    watcher.start()
    try:
        with pytest.raises(Cancelled):
            pipeline.detect(recording, Settings(method="asm", max_changes=8), progress)
    finally:
        done.set()
        watcher.join()
    assert progress.fraction < 0.85
