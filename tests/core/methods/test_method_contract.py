"""What every registered method must do with every cost that it takes."""

import json
from itertools import pairwise

import numpy as np
import pytest

from core.detection import pipeline
from core.detection.settings import Settings
from core.errors import Cancelled, CpdError
from core.methods.registry import METHODS
from core.progress import Progress
from core.recording.timebase import RegularTime, StampedTime
from core.searches.registry import SEARCHES
from cpdgui.detection import detect
from tests.core.references import QUICK, VARIANTS, recording_of, steps, variant_id

# `seizure` finds intervals of EEG rather than steps; see test_seizure.py.
COSTLESS = [name for name, method in METHODS.items() if not method.default_cost]
CHOICES = [{"method": name} for name in COSTLESS if name != "seizure"] + [
    {"method": name, **variant, **QUICK.get(name, {})}
    for name, method in METHODS.items()
    for variant in VARIANTS
    if variant["cost"] in method.costs and "quantiles" not in variant
    # tests/core/searches tries every search with every cost.
    if name == "pelt" or name not in SEARCHES or variant == {"cost": method.default_cost}
]
pytestmark = pytest.mark.parametrize("choice", CHOICES, ids=variant_id)
TRUTH = [100, 200]


@pytest.fixture
def samples():
    return steps([[0, 0, 0], [12, 0, 0], [12, 0, -12]], 100)


def test_it_finds_steps_and_names_their_channels(choice, samples):
    changes = detect(samples, rate=50, **choice).changes
    assert [(c.index, c.time, c.channels) for c in changes] == [(100, 2, ("0",)), (200, 4, ("2",))]
    assert all(1 < change.strength < np.inf for change in changes)


@pytest.mark.parametrize(("factor", "offset"), [(1e-19, 0), (1, 1e8), (1e12, -1e15)])
def test_units_do_not_matter(choice, factor, offset):
    samples = steps([0, 1.5, 0.5, 3], 80)
    expected = detect(samples, **choice).changepoints
    assert expected
    assert detect(samples * factor + offset, **choice).changepoints == expected


@pytest.mark.parametrize("step", [0, 1, 3], ids=["smooth", "quantised", "coarsely quantised"])
def test_noise_has_no_changes_but_a_path(choice, step):
    noise = steps([0], 600)
    result = detect((noise / step).round() if step else noise, **choice)
    assert result.changepoints == []
    assert result.chosen == 0
    assert len(result.path) > 3


def test_a_stuck_stretch_is_not_cut_up(choice):
    samples = steps([0, 30, 0], 150)
    samples[150:300] = 30.1234
    assert detect(samples, **choice).changepoints == [150, 300]


def test_constant_and_empty_channels_are_left_out(choice, samples):
    padded = np.column_stack([np.full(300, np.nan), np.full(300, 0.1), samples])
    result = detect(padded, **choice)
    assert result.changepoints == TRUTH
    assert result.warnings == ["Left out as constant or empty: 0, 1."]
    assert detect(padded[:, :2], **choice).changes_at(0) == []
    with pytest.raises(CpdError, match="no values"):
        detect(padded[:, 0], **choice)


def test_missing_values_make_no_change_and_shift_none(choice, samples):
    samples[20:50] = np.nan
    samples[120:170, 0] = np.nan
    samples[230:, 1] = np.inf
    samples[5::17, 2] = -np.inf
    assert detect(samples, **choice).changepoints == TRUTH


def test_gaps_and_irregular_stamps_make_no_change(choice, samples):
    intervals = np.random.default_rng(0).uniform(0.5, 1.5, 300)
    intervals[[0, 50, 240]] = 0, 400, 90
    time = StampedTime(intervals.cumsum())
    result = pipeline.detect(recording_of(x=(time, samples[:, 0])), Settings(**choice))
    assert result.times == [time.time_at(100)]


def test_channels_may_have_different_rates(choice):
    recording = recording_of(
        slow=(RegularTime(300, 10), steps([0, 12, 12], 100)),
        fast=(RegularTime(900, 30), steps([0, 0, 12], 300, seed=1)),
    )
    first, second = pipeline.detect(recording, Settings(**choice)).changes
    # The slow channel says only that its change came after its sample at 9.9 s.
    assert (9.9 < first.time <= 10, first.channels) == (True, ("slow",))
    assert (second.index, second.time, second.channels) == (600, 20, ("fast",))


@pytest.mark.parametrize("count", [0, 1, 2, 7, 40])
def test_a_count_is_met_exactly(choice, count):
    result = detect(steps([0, 9, 0], 60), n_changes=count, **choice)
    assert len(result.changepoints) == count
    assert result.path[result.chosen].changepoints == result.changepoints


def test_lengths_hold_along_the_whole_path(choice):
    samples = steps([0, 9, 0, 9], [333, 40, 410, 1217])
    for step in detect(samples, rate=10, min_size="6 s", **choice).path:
        assert np.diff([0, *step.changepoints, 2000]).min() >= 60
    for step in detect(samples, resolution=10, **choice).path:
        assert all(index % 10 == 0 for index in step.changepoints)


def test_the_path_is_a_look_up_once_complete(choice, samples):
    result = detect(samples, **choice)
    result.complete(Progress())
    samples[:] = np.nan
    counts = [len(step.changepoints) for step in result.path]
    assert (counts[0], result.path[0].cost) == (0, result.no_change_cost)
    assert counts == sorted(set(counts))
    assert counts[-1] >= 10
    assert result.changes_at(result.chosen) == result.changes
    for number, step in enumerate(result.path):
        assert [change.index for change in result.changes_at(number)] == step.changepoints
        assert all(a < b for a, b in pairwise([0, *step.changepoints, 300]))


def test_its_effective_settings_repeat_the_run(choice, samples):
    result = detect(samples, **choice)
    assert detect(samples, **json.loads(json.dumps(result.settings))).path == result.path


@pytest.mark.parametrize("size", range(9))
def test_a_tiny_series_works_or_is_refused_in_words(choice, size):
    try:
        detect(steps([0], size), **choice).complete()
    except CpdError as error:
        assert size < 6
        assert "too few" in str(error)


class CancelsLate(Progress):
    """Sets the flag when the search begins, so that it is the kernels that must notice."""

    def part(self, start, end, text=""):
        meter = super().part(start, end, text)
        meter.__class__ = CancelsLate
        if text == "Searching":
            self.cancel()
        return meter


def test_a_cancel_stops_it(choice, samples):
    recording = recording_of(x=(RegularTime(300, 1), samples[:, 0]))
    with pytest.raises(Cancelled):
        pipeline.detect(recording, Settings(**choice), CancelsLate())
    result, progress = pipeline.detect(recording, Settings(**choice)), Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        result.complete(progress)
    assert result.changes_at(result.chosen)[0].index == 100
