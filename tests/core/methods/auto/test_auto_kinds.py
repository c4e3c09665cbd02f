import numpy as np
import pytest
from scipy.signal import lfilter

from core.errors import CpdError
from core.methods.auto.model import FeatureModel, build_cost
from core.methods.auto.outliers import running_median, tamed
from core.methods.auto.seasons import cycles_in
from core.methods.auto.texture import Probe, Texture
from core.preprocessing.average import summarise
from core.progress import Progress
from core.recording.timebase import RegularTime
from core.series import Series
from cpdgui.detection import detect
from tests.core.methods.auto.families import NOISES, correlated, families, margin
from tests.core.references import steps
from tests.recordings import in_memory


@pytest.mark.parametrize("family", families(0, 10)[1])
def test_each_kind_of_change_is_found(family):
    size, hits, true, suggested = 6000, 0, 0, 0
    for seed in range(4):
        changes, series = families(seed, size)
        found = np.array(detect(series[family]).changepoints)
        hits += sum((np.abs(found - change) <= margin(family, size)).any() for change in changes)
        true, suggested = true + len(changes), suggested + len(found)
    assert hits >= 0.8 * max(true, suggested)


def test_at_most_one_in_twenty_series_of_noise_gets_a_suggestion():
    random, sizes = np.random.default_rng(0), [100, 200, 500, 1000] * 17
    alarms = [detect(noise(random, size)).times for noise in NOISES.values() for size in sizes]
    assert sum(map(bool, alarms)) <= 0.05 * len(alarms)


def test_the_cost_is_the_weighted_sum_of_plain_fits():
    random = np.random.default_rng(0)
    values = random.normal(size=(4, 40)).cumsum(axis=1)
    models = [
        FeatureModel(0.1),
        FeatureModel(0.2, True),
        FeatureModel(0.3, False, 0.5, 0.7),
        FeatureModel(1, True, 0.9, 1, 0.5),
    ]
    series = Series(values, tuple("abcd"), RegularTime(40, 1), np.arange(40))
    cost = build_cost(series, models, Progress())

    def plain(x, model, start, end):
        times = np.arange(start + (model.memory > 0), end)
        y = x[times] - model.memory * x[times - 1]
        left = y - np.polyval(np.polyfit(times, y, int(model.sloped)), times)
        fit = (end - start) * np.log(left @ left / (end - start) + model.floor)
        return model.weight * model.share * fit

    for start, split, end in [(0, 4, 40), (3, 20, 24), (11, 29, 38)]:
        expected = sum(plain(*each, start, end) for each in zip(values, models, strict=True))
        assert cost.segments([start], [end])[0] == pytest.approx(expected)
        assert cost.gains([start], [split], [end])[0] >= 0
        for row, model in enumerate(models):
            alone = build_cost(series.features([row]), [model], Progress())
            either_way = alone.segments([start, end], [end, start])
            assert either_way == pytest.approx([plain(values[row], model, start, end)] * 2)


def test_the_running_median_is_that_of_each_mirrored_window():
    values = np.random.default_rng(0).integers(0, 9, 30).astype(float)
    for size, reach in [(8, 7), (8, 3), (21, 10), (30, 7)]:
        padded = np.pad(values[:size], reach, mode="reflect")
        plain = [np.median(padded[i : i + 2 * reach + 1]) for i in range(size)]
        assert running_median(values[:size], reach).tolist() == plain


def test_the_textures_are_those_of_their_formulas():
    samples = np.random.default_rng(0).normal(size=(200, 2))
    samples[77, 0] = np.nan
    channels = in_memory(samples).channels
    edges = np.array([0, 90, 200])
    texture = Texture(channels, channels[0].time, edges, 4)
    summarise(channels, channels[0].time, edges, Progress(), texture.hear)
    x, times = samples[:, 0], np.arange(4, 90)
    a, b = x[times] - x[times - 4], x[times + 4] - x[times]
    each = 2 * a * b / (a**2 + b**2)
    assert texture.in_blocks(Probe(0, 0, 4), texture.cells_at(edges))[0] == pytest.approx(
        np.nanmean(each)
    )
    assert texture.at_samples(Probe(0, 0, 4), 4, 90) == pytest.approx(each, nan_ok=True)


def test_a_steady_cycle_is_taken_out_and_one_that_starts_is_not():
    wave, noise = 3 * np.sin(np.arange(300) / 2.1), steps([0], 300)
    cycles, _ = cycles_in(wave + noise + np.arange(300) / 20)
    assert (cycles - wave).std() < 0.4
    assert cycles_in(noise) is None
    assert cycles_in(np.where(np.arange(300) < 150, 0, wave) + noise) is None


def test_runs_of_up_to_three_outliers_go_and_steps_stay():
    clean = steps([0, 20], 50, 0, 0.5)
    spoilt = clean.copy()
    spoilt[[10, 30, 31, 70, 71, 72]] += 30
    assert np.abs(tamed(spoilt) - clean).max() < 3


def test_the_edges_of_a_quick_rhythm_are_no_changes():
    assert detect(steps([0, 10] * 150, 20)).times == []


def test_the_beats_of_an_uneven_pulse_are_no_changes():
    random = np.random.default_rng(0)
    phase = np.cumsum(np.repeat(random.uniform(0.6, 1.4, 150), 24)) * 2 * np.pi / 24
    pulse = 3 * np.exp(8 * np.cos(phase) - 8) + random.normal(0, 0.3, len(phase))
    assert len(detect(pulse).times) < 3


@pytest.mark.parametrize("seed", [1016, 1017])
def test_a_slope_is_no_crowd_of_steps(seed):
    changes, series = families(seed, 1000)
    assert len(detect(series["level, on a slope"]).times) == len(changes)


def test_regular_steps_are_no_cycle():
    assert detect(steps([0, 6] * 4, 200)).changepoints == list(range(200, 1600, 200))


def test_many_steps_are_not_taken_for_wandering():
    random = np.random.default_rng(0)
    levels = np.repeat(np.cumsum(random.choice([-4, 4], 16)), 100)
    found = np.array(detect(levels + correlated(random, 1600, 0.6)).changepoints)
    assert len(found) >= 12
    assert np.abs((found + 50) % 100 - 50).max() <= 4


@pytest.mark.parametrize("kind", ["spread", "level in correlated noise"])
def test_close_changes_do_not_hide_each_other(kind):
    shares = []
    for seed in range(100, 104):
        random = np.random.default_rng(seed)
        lengths = random.integers(70, 200, 31) * (1 if kind == "spread" else 4)
        noise = random.normal(size=lengths.sum())
        if kind == "spread":
            samples = noise * np.repeat(np.resize([1, 2.5], 31), lengths)
        else:
            levels = np.cumsum(random.choice([-3, 3], 31))
            samples = np.repeat(levels, lengths) + lfilter([0.19**0.5], [1, -0.9], noise)
        found = np.array([-1000, *detect(samples).changepoints])
        misses = np.abs(found[:, None] - lengths.cumsum()[:-1]).min(axis=0)
        shares.append(np.mean(misses <= lengths.mean() / 8))
        assert len(found) <= 33
    assert np.mean(shares) > 0.8


@pytest.mark.parametrize("seed", [6, 11])
def test_chance_bursts_of_heavy_tailed_noise_are_no_crowd_of_changes(seed):
    assert len(detect(np.random.default_rng(seed).standard_cauchy(6000)).changepoints) < 10


def test_a_weak_step_that_many_channels_share_is_found():
    found = detect(steps([[0] * 40, [0.25] * 40], [333, 267])).changepoints
    assert found == [pytest.approx(333, abs=10)]


def test_a_change_of_correlation_names_both_channels():
    changes, series = families(0, 6000)
    samples = np.column_stack([series["correlation"], steps([0], 6000, 9)])
    assert [set(each.channels) for each in detect(samples).changes] == [{"0", "1"}] * len(changes)


def test_the_summary_says_what_it_chose_and_its_settings_overrule_that():
    changes, series = families(0, 6000)
    result = detect(series["frequency"])
    assert "rhythm" in result.summary
    assert "blocks of 20 samples" in result.summary
    assert len(detect(series["frequency"], **result.customised).times) == len(changes)
    assert "blocks of 10 samples" in detect(series["frequency"], time_scale=10).summary
    assert detect(series["correlation"], find_correlation=False).times == []
    nothing = dict.fromkeys(["find_level", "find_spread", "find_rhythm", "find_correlation"], False)
    with pytest.raises(CpdError, match="nothing to look for"):
        detect(series["level"], **nothing)


def test_without_drift_a_slope_is_a_staircase():
    slope = np.arange(3000) / 100 + steps([0], 3000)
    assert detect(slope).times == []
    assert len(detect(slope, allow_drift=False, allow_wander=False).times) > 5
