"""Shapes, tones, cycles and floods, on simulated signals."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import sawtooth

from core.methods.auto import model, shapes
from core.methods.auto.cycles import autocorrelation
from core.methods.auto.excerpts import Excerpt
from core.methods.auto.neighbours import ShapeLinks, nearest
from core.methods.auto.shape_placing import best_split
from core.methods.auto.texture_features import contrast
from core.methods.auto.tones import prominences
from core.methods.auto.windows import ShapeWindows, WindowMetric, WindowSource
from core.progress import Progress
from core.recording.timebase import RegularTime
from core.series import Series
from cpdgui.detection import detect
from tests.core.methods.auto.families import families


def noise(size, scale=1.0, seed=0):
    return np.random.default_rng(seed).normal(0, scale, size)


def turned_harmonic(size=3000, at=1900):
    """Its level, spread and spectrum stay the same throughout."""
    time = np.arange(size)
    phase = 2 * np.pi * time / 50
    return np.sin(phase) + 0.5 * np.sin(2 * phase + 1.5 * (time >= at)) + noise(size, 0.15)


def days(count, per_day):
    hours = np.arange(count * per_day) % per_day * 24 / per_day
    return 5 * np.exp(-(((hours - 8) / 2) ** 2)) + 7 * np.exp(-(((hours - 19) / 2.5) ** 2))


def beats(lengths):
    phase = np.concatenate([np.arange(each) / each for each in np.rint(lengths)])
    waves = np.exp(-(((phase - 0.3) / 0.02) ** 2)) + 0.25 * np.exp(-(((phase - 0.6) / 0.06) ** 2))
    return waves + noise(len(phase), 0.02)


def switching():
    """On and off 400 times, and 2 higher from sample 12,000."""
    lengths = np.random.default_rng(0).integers(25, 75, 401)
    states = np.repeat(np.resize([0, 5], 401), lengths)
    return states + noise(len(states), 0.3) + 2 * (np.arange(len(states)) >= 12_000)


def seen_as(windows, metric):
    points = np.diff(windows.points.T) if metric is WindowMetric.OUTLINE else windows.points.T
    if metric is not WindowMetric.VALUES:
        points = points - points.mean(axis=1, keepdims=True)
    size = np.linalg.norm(points, axis=1, keepdims=True)
    return points / size if metric is WindowMetric.OUTLINE else points


@pytest.mark.parametrize("metric", WindowMetric)
def test_the_neighbours_are_those_of_a_plain_search(metric):
    random = np.random.default_rng(0)
    queries = ShapeWindows(np.arange(0, 1070, 16), random.normal(size=(12, 67)))
    references = ShapeWindows(np.arange(1100), random.normal(size=(12, 1100)))
    (found,) = nearest(queries, references, [metric], 10)
    for middle, query, rows in zip(queries.middles, seen_as(queries, metric), found, strict=True):
        distances = np.linalg.norm(seen_as(references, metric) - query, axis=1)
        distances[np.abs(references.middles - middle) < 10] = np.inf
        for row in rows:
            assert distances[row] == pytest.approx(distances.min(), rel=1e-4)
            distances[np.abs(references.middles - row) < 5] = np.inf


def some_shapes(jump=1500):
    """Links between 3,000 samples that stay on their side of the `jump`."""
    random, candidates = np.random.default_rng(0), np.arange(0, 3000, 3)
    sources = np.sort(random.integers(3000, size=4000))
    later = int(candidates.searchsorted(jump))
    chosen = random.integers(later * (sources >= jump), np.where(sources < jump, later, 1000))
    links = [ShapeLinks(length, sources, chosen, candidates) for length in (45, 120)]
    return shapes.Shapes(0, links, np.arange(0, 3001, 50))


def test_the_surplus_is_the_share_of_the_links_less_that_of_chance():
    own, plain = some_shapes(), np.zeros((60, 60))
    for links in own.links:
        share = links.length**-0.5 / len(links.sources)
        for source, chosen in zip(links.sources // 50, links.chosen, strict=True):
            plain[source, links.candidates[chosen] // 50] += share
            beyond = np.clip(abs(np.arange(60) - source) - (links.length / 50 - 0.5), 0, 1)
            chances = beyond * np.bincount(links.candidates // 50)
            plain[source] -= share * chances / chances.sum()
    assert own.surplus == pytest.approx(plain / (45**-0.5 + 120**-0.5), abs=1e-12)


def test_a_surplus_that_only_fades_with_distance_is_taken_out():
    distances = abs(np.arange(60) - np.arange(60)[:, None])
    assert shapes._without_gradual_change(np.exp(-distances / 9)) == pytest.approx(0, abs=1e-12)


def test_a_change_of_shape_is_placed_where_the_links_turn():
    assert best_split([some_shapes(1523)], 0, 1500, 3000, 100) == pytest.approx(1523, abs=3)


def test_the_contrast_is_the_largest_plain_difference_of_neighbouring_sums():
    for size in (0, 7, 8, 9, 100):
        values = noise(size, seed=size)
        steps = [
            abs(values[at - n : at].sum() - values[at : at + n].sum()) / (2 * n) ** 0.5
            for n in (4, 8, 16, 32)
            for at in range(n, size - n + 1)
        ]
        plain = max(steps) / (np.mean(np.diff(values) ** 2) / 2 + 0.01) ** 0.5 if steps else 0
        assert contrast(np.append(values, np.nan), 0.1) == pytest.approx(plain)


@pytest.mark.parametrize("seed", range(12))
def test_the_least_cost_of_a_point_prunes_no_best_start(seed):
    random = np.random.default_rng(seed)
    values = np.repeat(random.normal(0, 3, (2, 30)), 7, axis=1) + noise((2, 210), seed % 3, seed)
    values[1, random.random(210) < 0.3 * (seed % 2)] = np.nan
    series = Series(values, ("a", "b"), RegularTime(210, 1), np.arange(210))
    floors = 10 ** random.uniform(-2, 1, 2)
    models = [model.FeatureModel(floors[0], True, crowd=20), model.FeatureModel(floors[1])]
    cost = model.build_cost(series, models, Progress())
    ends, starts = np.tril_indices(211, -cost.shortest)
    assert np.all(cost.segments(starts, ends) >= cost.least_rate * (ends - starts) - 1e-9)
    pruned, plain = (model._fit(c, Progress())[1] for c in (cost, replace(cost, prunable=False)))
    assert pruned == pytest.approx(plain)


def test_the_cost_of_a_shape_is_the_plain_sum_over_its_square():
    surplus = noise((40, 40))
    for start, end in [(0, 40), (3, 17), (30, 33)]:
        plain = -surplus[start:end, start:end].sum() / ((end - start) / 40) ** 0.75
        assert shapes.segment_costs(surplus)[end, start] == pytest.approx(plain)


def test_the_autocorrelation_is_that_of_its_formula():
    values, time = noise(50).cumsum(), np.arange(50)
    left = values - np.polyval(np.polyfit(time, values, 1), time)
    plain = [np.mean(left[lag:] * left[: 50 - lag]) for lag in range(9)]
    assert autocorrelation(values, 9) == pytest.approx(plain)


def test_only_the_band_of_a_tone_is_prominent_however_loud_the_frame():
    frames = noise((200, 64)) + np.sin(2 * np.pi * 14.5 * np.arange(64) / 64)
    means = prominences(frames).mean(axis=0)
    assert (means.argmax(), means.max() > 1.5) == (6, True)
    assert np.delete(means, [5, 6, 7]) == pytest.approx(1, abs=0.15)
    assert prominences(1e6 * frames) == pytest.approx(prominences(frames))


def test_a_change_of_shape_alone_is_found_whatever_the_unit():
    result = detect(turned_harmonic())
    assert result.changepoints == [pytest.approx(1900, abs=15)]
    assert "shape" in result.summary
    assert detect(1e5 - 1e-3 * turned_harmonic()).changepoints == [pytest.approx(1900, abs=15)]
    assert detect(turned_harmonic(), **result.customised).changepoints == [
        pytest.approx(1900, abs=15)
    ]


def test_a_shape_is_found_in_one_of_several_channels_and_on_a_drift():
    drifting = turned_harmonic() + np.arange(3000) / 400
    samples = np.column_stack([noise(3000, seed=1), drifting, noise(3000, seed=2)])
    (change,) = detect(samples).changes
    assert (change.index, change.channels) == (pytest.approx(1900, abs=30), ("1",))
    assert detect(samples, weights={"1": 0}).changepoints == []


def test_a_view_can_be_asked_for():
    time = np.arange(3000)
    flipped = sawtooth(2 * np.pi * time / 30, time < 1200) + noise(3000, 0.1)
    assert detect(flipped, view="shape").changepoints == [pytest.approx(1200, abs=30)]
    stepped = noise(3000) + 3 * (time >= 1200)
    assert detect(stepped, view="level").changepoints == [pytest.approx(1200, abs=3)]
    assert detect(stepped, view="spectrum").changepoints == []


def test_a_hole_in_a_repeating_signal_is_no_change():
    samples = turned_harmonic(at=0)
    samples[1000:1400] = np.nan
    assert detect(samples).changepoints == []


def test_a_tone_below_the_noise_is_found():
    time = np.arange(76_800)
    samples = noise(len(time)) + 0.3 * np.sin(0.9 * time) * (time >= 50_000)
    assert detect(samples).changepoints == [pytest.approx(50_000, abs=768)]


@pytest.mark.parametrize(("count", "per_day"), [(90, 24), (20, 288)])
def test_a_daily_cycle_is_normal_and_a_step_beneath_it_is_found_to_the_sample(count, per_day):
    usual = days(count, per_day) + noise(count * per_day, 0.3)
    assert detect(usual, rate=per_day / 86400).changepoints == []
    usual[1301:] += 2
    assert detect(usual, rate=per_day / 86400).changepoints == [1301]


def test_a_daily_timetable_is_normal_but_the_elbow_reaches_its_switches():
    minutes = np.arange(12 * 720) % 720
    samples = 5.0 * ((minutes > 240) & (minutes < 540)) + noise(len(minutes), 0.3)
    result = detect(samples, rate=1 / 120)
    assert result.changepoints == []
    assert len(detect(samples, rate=1 / 120, allow_cycles=False).changepoints) == 24
    assert 24 in [len(step.changepoints) for step in result.path]


def test_beats_are_normal_and_a_new_heart_rate_is_a_change():
    slow, fast = 100 + noise(80, 5), 70 + noise(90, 3)
    assert detect(beats(slow)).changepoints == []
    found = detect(beats(np.append(slow, fast))).changepoints
    assert found == [pytest.approx(slow.sum(), abs=150)]


def test_a_flood_gives_way_to_a_coarser_view_and_the_elbow_still_reaches_it():
    result = detect(switching())
    assert result.changepoints == [pytest.approx(12_000, abs=120)]
    assert "too many to review" in result.summary
    result.complete()
    counts = [len(step.changepoints) for step in result.path]
    assert counts == sorted(set(counts))
    assert np.all(np.diff([step.cost for step in result.path]) < 0)
    assert len(result.changes_at(len(counts) - 1)) == counts[-1] == pytest.approx(400, abs=2)
    assert len(detect(switching(), n_changes=400).changepoints) == 400


def test_the_finer_view_counts_samples_of_the_recording_within_a_span():
    samples = switching()
    finest = np.array(detect(samples, rate=1, span=(5000, 19_000)).path[-1].changepoints)
    assert len(finest) > 250
    assert np.mean(np.abs(samples[finest] - samples[finest - 1]) > 3) > 0.95


@pytest.mark.parametrize(("period", "noise"), [(520.6, 1), (270.5, 1), (38.8, 0), (22.4, 0)])
def test_a_plain_cycle_is_no_change_however_noisy_or_exact(period, noise):
    wave = np.sin(np.arange(5000) * 2 * np.pi / period)
    assert detect(wave + noise * np.random.default_rng(13).normal(size=5000)).changepoints == []


@pytest.mark.parametrize("seed", [1009, 1014, 1016])
def test_steps_in_correlated_noise_are_not_taken_for_a_random_walk(seed):
    changes, series = families(seed, 5000)
    assert detect(series["level, correlated noise"]).changepoints == pytest.approx(changes, abs=50)


def test_the_penalty_of_many_features_is_that_in_full_precision(monkeypatch):
    values = noise((320, 200)) + noise(200, seed=1)
    series = Series(values, ("x",) * 320, RegularTime(200, 1), np.arange(200))
    models = [model.FeatureModel(1.0, share=1 / (1 + n % 3)) for n in range(320)]
    quick = model._penalty(series, models, 1)
    monkeypatch.setattr(model, "_MOST_FOR_ALL_EIGENVALUES", 320)
    assert quick == pytest.approx(model._penalty(series, models, 1), rel=1e-5)


def test_the_largest_eigenvalue_of_many_features_is_the_plain_one():
    matrix = np.corrcoef(np.random.default_rng(0).normal(size=(320, 200)))
    assert model._largest_eigenvalue(matrix) == pytest.approx(np.linalg.eigvalsh(matrix)[-1])


def test_windows_hold_the_means_of_their_samples_and_avoid_holes():
    values = np.random.default_rng(0).normal(size=(1, 3, 200))
    known = np.ones(values.shape, bool)
    known[0, 1, 100] = False
    source = WindowSource(Excerpt(values, known, np.arange(600).reshape(3, 200), 1), 0)
    every, some = source.windows(4, 1, 7.5)
    assert len(every.middles) == 3 * (200 - 47) - 48 > 5 * len(some.middles) > 0
    for windows in (every, some):
        samples = windows.middles[:, None] + np.arange(-24, 24)
        assert known.ravel()[samples].all()
        means = values.ravel()[samples].reshape(-1, 12, 4).mean(axis=2)
        np.testing.assert_allclose(windows.points.T, means, atol=0.005)
