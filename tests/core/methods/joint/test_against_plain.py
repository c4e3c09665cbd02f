"""The kernels and the three methods against the plain versions, on seeded random inputs."""

import numpy as np
import pytest
from scipy.stats import chi2

from core.methods.joint.backward import log_p_value
from core.methods.joint.joining import joined
from core.methods.joint.merge_point import Joining
from core.methods.joint.removal import removal_order
from core.methods.joint.stretches import StretchModels
from core.progress import Progress
from cpdgui.detection import detect
from tests.core.methods.joint.plain import Plain, as_arrays, as_lists, features_of, jittered

MODELS = [
    {"cost": "meanvar"},
    {"cost": "mean"},
    {"cost": "mean-or-line"},
    {"cost": "polynomial"},
    {"cost": "ar-errors"},
]


def by_channel(result, width):
    return [[c.index for c in result.changes if str(f) in c.channels] for f in range(width)]


def random_model(random, features, count):
    """Changes crowd around shared places, so that groups overlap and compete."""
    size, gap = features.whole.cost.size, features.whole.min_size
    model = []
    for _ in range(features.width):
        own = [0]
        wanted = np.linspace(0, size, count + 2)[1:-1] + random.integers(-6, 7, count)
        for place in features.whole.places[features.whole.places.searchsorted(wanted)].tolist():
            if random.random() < 0.8 and own[-1] + gap <= place <= size - gap:
                own.append(place)
        model.append(own[1:])
    return model


@pytest.mark.parametrize("freedom", [1, 2, 3, 7.5, 103, 2000])
def test_p_values_are_those_of_the_chi_square(freedom):
    for statistic in [-1, 0, *(freedom * np.array([0.01, 0.5, 1, 1.1, 2])), freedom + 2, 900]:
        expected = chi2.logsf(statistic, freedom)
        assert log_p_value(float(statistic), float(freedom)) == pytest.approx(expected, abs=1e-9)
    assert -np.inf < log_p_value(2e6, float(freedom)) < log_p_value(1e6, float(freedom))


def test_joins_and_removals_are_those_of_backward_selection():
    joins = 0
    for seed in range(30):
        random = np.random.default_rng(seed)
        samples = jittered(seed, 150, 2 + seed % 4, 7)
        # With holes in one feature, `mean` has two kernels.
        samples[:: 13 if seed % 5 == 1 else 1000, 0] = np.nan if seed % 5 == 1 else 0
        features = features_of(samples, 8, MODELS[seed % 5], every=1 + (seed % 7 == 0))
        radius, at_best, level = (3, 8, 20)[seed % 3], seed % 2 == 1, 10 ** random.uniform(-4, -1)
        model, plain = random_model(random, features, 7), Plain(features, radius, at_best)
        changes, members = as_arrays(model)

        joining = Joining(features.whole.places, radius, at_best)
        found = joined(features.bank, joining, changes, members, level, Progress())
        assert as_lists(*found) == plain.joined(model, level), seed
        joins += len(changes) - len(found[0])
        if seed < 10:
            order = removal_order(features.bank, changes, members, Progress())
            assert changes[order].tolist() == plain.removal_order(model), seed
    assert joins > 100


def test_seqm1_is_pelt_on_each_channel_and_then_the_joins():
    moved = 0
    for seed in range(10):
        samples, model = jittered(seed, 240, 4, 5), MODELS[seed % 5]
        given = {**model, "min_size": 12, "penalty": 14}
        own = [detect(column, method="pelt", **given).changepoints for column in samples.T]
        result = detect(samples, method="seqm1", join_within=6, join_level=0.02, **given)
        expected = Plain(features_of(samples, 12, model), radius=6).joined(own, 0.02)
        assert by_channel(result, 4) == expected, seed
        moved += expected != own
    assert moved > 5


@pytest.mark.parametrize("seed", range(10))
def test_seqm2_is_pelt_on_the_sum_and_then_the_removals(seed):
    samples, given = jittered(seed, 240, 4, 5), {**MODELS[seed % 5], "min_size": 12, "n_changes": 7}
    shared = detect(samples, method="pelt", **given).changepoints
    found = by_channel(detect(samples, method="seqm2", keep_level=0.01, **given), 4)
    plain = Plain(features_of(samples, 12, MODELS[seed % 5]))
    expected = plain.pruned([shared] * 4, 0.01)
    # A count is met, so a change that every channel lets go is still there.
    needed = plain.places(expected)
    assert [[t for t in own if t in needed] for own in found] == expected != [shared] * 4
    assert plain.places(found) == shared


@pytest.mark.parametrize("seed", range(15))
def test_asm_equals_exhaustive_search(seed):
    width, radius, at_best = 2 + seed % 3, (2, 4, 9)[seed // 5], seed % 2 == 1
    shortest = 6 if seed % 5 > 2 else 3
    samples = jittered(seed, 20 + 3 * shortest, width, 3, jitter=2)
    features = features_of(samples, shortest, MODELS[seed % 5], every=1 + (seed % 4 == 3))
    joining, plain = (
        Joining(features.whole.places, radius, at_best),
        Plain(features, radius, at_best),
    )
    search = StretchModels(features, joining, limit=3, combinations=0, repeats=1)
    models = search.models([0] * width, features.whole.places, 1.0, Progress())

    assert {size: model.cost for model, size in models.items()} == pytest.approx(
        plain.all_subsets(3)
    )
    for model in models:
        assert plain.cost(as_lists(model.changes, model.members)) == pytest.approx(model.cost)


@pytest.mark.parametrize("penalty", [3, 9, 40])
def test_asm_takes_the_model_with_the_least_penalised_cost(penalty):
    samples = jittered(1, 32, 3, 3, jitter=1)
    given = {"min_size": 4, "max_changes": 3, "join_within": 3, "scale": "none"}
    found = by_channel(detect(samples, method="asm", penalty=penalty, **given), 3)
    plain = Plain(features_of(samples, 4), radius=3)
    size = sum(plain.fitted(f, own) for f, own in enumerate(found)) + len(plain.places(found))
    least = min(cost + penalty * size / 3 for size, cost in plain.all_subsets(3).items())
    assert plain.cost(found) + penalty * size / 3 == pytest.approx(least)
