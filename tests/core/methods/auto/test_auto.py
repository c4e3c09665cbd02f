import tracemalloc

import numpy as np
import pytest

from core.detection import pipeline
from core.detection.settings import Settings
from core.errors import Cancelled
from core.progress import Progress
from core.recording.model import Channel, Recording
from core.recording.timebase import RegularTime
from cpdgui.detection import detect
from tests.core.references import recording_of, steps


def test_ten_samples_are_enough():
    assert detect([0] * 5 + [1] * 5).changepoints == [5]
    assert detect(steps([0, 10], 5)).changepoints == [5]


@pytest.mark.parametrize("width", [1, 6])
def test_plain_noise_rarely_gets_a_suggestion(width):
    sizes = [30, 200, 1000, 4000] * 10
    alarms = [detect(steps([[0] * width], n, seed)).changepoints for seed, n in enumerate(sizes)]
    assert sum(map(bool, alarms)) <= 2


def test_copies_of_a_channel_are_not_more_evidence():
    assert detect(np.tile(steps([[0]], 500), 12) + steps([[0] * 12], 500, 1, 0.01)).times == []


def test_every_step_of_a_long_staircase_is_found_to_the_sample():
    random = np.random.default_rng(0)
    lengths = random.integers(2000, 8000, 201)
    result = detect(steps(np.cumsum(random.choice([-10, 10], 201)), lengths))
    assert result.changepoints == lengths.cumsum()[:-1].tolist()


def test_a_change_of_spread_in_one_of_many_channels_is_found():
    samples = steps([[0] * 20], 30_000)
    samples[17_777:, 13] *= 3
    (change,) = detect(samples).changes
    assert (abs(change.index - 17_777) < 10, change.channels) == (True, ("13",))


def test_drift_is_no_change_but_a_step_or_a_bend_in_it_is():
    time = np.arange(20_000)
    drift = time / 500 + steps([0], len(time))
    assert detect(drift).changepoints == []
    assert detect(drift - 10 * (time >= 12_345)).changepoints == [12_345]
    (bend,) = detect(drift - np.maximum(time - 9000, 0) / 200).changepoints
    assert abs(bend - 9000) < 300


def test_a_daily_cycle_and_outliers_are_no_changes():
    cycle = 3 * np.sin(np.arange(50_000) * 2 * np.pi / 144) + steps([0], 50_000)
    assert detect(cycle).changepoints == []
    spiky = steps([0], 500)
    spiky[[40, 222, 400]] = 50
    assert detect(spiky).changepoints == []


def test_a_mark_keeps_its_place_along_the_path():
    result = detect(steps([0, 9, 3, 20], [7001, 5003, 9007, 4001]))
    assert result.changepoints == [7001, 12004, 21011]
    assert 21011 in result.path[1].changepoints


def test_with_a_cost_it_is_the_exact_search():
    samples, given = steps([0, 1, 0], 90), {"cost": "mean", "penalty": 4, "scale": "none"}
    assert detect(samples, **given).times == detect(samples, method="pelt", **given).times


def test_a_trend_across_a_gap_is_one_trend():
    time = RegularTime(6000, 1, run_times=(0, 9000), run_starts=(0, 3333))
    recording = recording_of(x=(time, time.times() / 100 + steps([0], 6000)))
    assert pipeline.detect(recording, Settings()).times == []
    assert pipeline.detect(recording, Settings(method="pelt", cost="line")).times == []


def generated(size, width, on_read=lambda: None):
    def read(start, stop):
        on_read()
        noise = np.random.default_rng(start).random(stop - start)
        return noise + 9 * (np.arange(start, stop) >= 1_234_567)

    time = RegularTime(size, 256)
    return Recording(tuple(Channel(str(number), "", time, read) for number in range(width)))


def test_it_streams():
    detect(steps([0, 9], 5000))
    tracemalloc.start()
    found = pipeline.detect(generated(10_000_000, 2), Settings()).changepoints
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == [1_234_567]
    assert peak < 50e6


@pytest.mark.parametrize("method", ["auto", "pelt"])
def test_reading_stops_at_a_cancel(method):
    progress, reads = Progress(), []
    recording = generated(5_000_000, 2, lambda: reads.append(progress.cancel()))
    with pytest.raises(Cancelled):
        pipeline.detect(recording, Settings(method=method), progress)
    assert len(reads) == 1


def test_many_clear_steps_are_found_in_a_wandering_signal():
    wander = 0.01 * np.random.default_rng(1).normal(size=500_000).cumsum()
    found = detect(steps([0, 10] * 50, 5000) + wander).changepoints
    assert found == list(range(5000, 500_000, 5000))


def test_a_wild_stretch_does_not_hide_its_own_start():
    samples = np.random.default_rng(0).normal(size=60).cumsum() / 100
    samples[40:] += -5 + 5 * np.sin(np.arange(20) / 1.5 + 3)
    found = detect(samples).changepoints
    assert found
    assert abs(found[0] - 40) <= 1
