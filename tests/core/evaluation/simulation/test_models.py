from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from core.evaluation.simulation.registry import MODELS
from cpdgui import CpdError, simulate


def segments(name, **parameters):
    simulated = simulate(name, **parameters)
    return np.split(simulated.samples, simulated.changepoints)


@pytest.mark.parametrize("name", MODELS)
def test_every_model_is_seeded_and_has_changes_inside_its_samples(name):
    smallest = {p.name: p.minimum for p in MODELS[name].parameters if p.name == "size"}
    for parameters in ({}, smallest):
        one, again, other = (simulate(name, seed, **parameters) for seed in (1, 1, 2))
        assert np.array_equal(one.samples, again.samples) and one.changes == again.changes
        assert not np.array_equal(one.samples, other.samples)
        assert np.isfinite(one.samples).all()
        assert one.changepoints and all(type(index) is int for index in one.changepoints)
        assert (np.diff([0, *one.changepoints, len(one.samples)]) > 0).all()
        names = set(map(str, range(one.samples[0].size)))
        assert all(channels and set(channels) <= names for channels in one.changes.values())


def test_haynes_model_1_jumps_exactly_at_its_changes():
    simulated = simulate("haynes-1", sigma=0)
    assert simulated.changepoints == [100, 130, 150, 230, 250, 400, 440, 650, 760, 780, 810]
    jumps = np.diff(simulated.samples, prepend=0)
    assert np.flatnonzero(jumps).tolist() == simulated.changepoints
    assert jumps[[100, 130, 810]] == pytest.approx([2.01, -2.51, -2.11])


@pytest.mark.parametrize(
    ("errors", "distribution"),
    [
        ("normal", stats.norm()),
        ("t3", stats.t(3)),
        ("chi1", stats.chi2(1, -(0.5**0.5), 0.5**0.5)),
        ("chi3", stats.chi2(3, -3 / 6**0.5, 1 / 6**0.5)),
    ],
)
def test_haynes_model_2_has_the_papers_levels_scales_and_errors(errors, distribution):
    parts = segments("haynes-2", size=20000, errors=errors)
    for part, level, scale in zip(parts, [0, 3, 3, 1, 1], [0.5, 0.5, 2.5, 2.5, 0.625], strict=True):
        assert stats.kstest((part - level) / scale, distribution.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("name", "moment", "expected"),
    [
        ("haynes-3", stats.skew, [0, (8 / 3) ** 0.5, 8**0.5, 0]),
        ("haynes-3", np.var, [1, 1, 1, 1]),
        ("lavielle-distribution", stats.kurtosis, [0, -1.2, 0]),
        ("lavielle-distribution", np.var, [1, 1, 1]),
        ("lavielle-meanvar", np.std, [1, 1, 3, 1, 0.3]),
        ("ecp-normal", np.mean, [0, 0, 2, 2]),
        ("ecp-normal", np.std, [1, 3, 1, 4]),
        ("ecp-mean", np.mean, [0, 2, 0]),
        ("ecp-variance", np.var, [1, 5, 1]),
        ("ecp-covariance", np.var, [1, 1, 1]),
        ("ecp-covariance", lambda x: np.corrcoef(x.T)[0, 2], [0, 0.9, 0]),
        ("ecp-correlation", lambda x: np.corrcoef(x.T)[0, 1], [0, 0.9, 0]),
        ("ecp-tails", lambda x: np.quantile(x, 0.95), [1.645, 2.92, 1.645]),
    ],
)
def test_segments_have_the_stated_moments(name, moment, expected):
    measured = [moment(part) for part in segments(name, size=400_000)]
    assert measured == pytest.approx(expected, abs=0.06, rel=0.03)


def test_the_bivariate_t_has_one_divisor_for_both_channels():
    middle = segments("ecp-bivariate-tails", size=30000)[1]
    assert stats.kstest((middle**2).mean(axis=1), stats.f(2, 2).cdf).pvalue > 1e-3


def test_the_autoregression_changes_its_rhythm():
    for part, frequency in zip(segments("lavielle-ar", size=60000), [0.1, 0.04, 0.1], strict=True):
        first, second = np.linalg.lstsq(np.c_[part[1:-1], part[:-2]], part[2:], rcond=None)[0]
        pole = np.roots([1, -first, -second])[0]
        assert abs(np.angle(pole)) / (2 * np.pi) == pytest.approx(frequency, abs=0.003)


def test_the_point_process_changes_at_the_papers_times():
    simulated = simulate("ecp-point-process")
    assert simulated.times[simulated.changepoints] == pytest.approx([1, 3, 4.5], abs=0.01)
    assert len(simulated.samples) == pytest.approx(10500, abs=400)
    means = [part[:, 0].mean() for part in segments("ecp-point-process", arrivals=50000)]
    assert means == pytest.approx([-0.5, 0.25, -0.525, 1.35], abs=0.1)


@pytest.mark.parametrize(
    ("name", "lengths", "widths"),
    [("sim1", (20, 50), {3}), ("sim2", (5, 40), {3, 4}), ("sim3", (5, 40), {3, 4})],
)
def test_the_joint_sets_keep_to_their_ranges_and_jump_in_their_own_channels(name, lengths, widths):
    seen = set()
    for seed in range(30):
        simulated = simulate(name, seed, variance=0)
        size, width = simulated.samples.shape
        seen.add(width)
        assert 9 <= len(simulated.changes) <= 25
        edges = pairwise([0, *simulated.changes, size])
        assert all(lengths[0] <= stop - start <= lengths[1] for start, stop in edges)
        jumps = np.abs(np.diff(simulated.samples, axis=0))
        assert jumps.max() <= 10
        assert ((jumps > 0) & (jumps < 2)).any() == (name == "sim3")
        marked = {(i - 1, int(c)) for i, channels in simulated.changes.items() for c in channels}
        assert set(map(tuple, np.argwhere(jumps >= 2).tolist())) == marked
    assert seen == widths


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("haynes-4", {}, "choose from haynes-1"),
        ("haynes-3", {"sigma": 1}, "it takes size"),
        ("haynes-1", {"size": 5}, "size cannot be 5"),
        ("haynes-1", {"seed": -1}, "seed cannot be -1"),
    ],
)
def test_bad_requests_are_named(name, parameters, cause):
    with pytest.raises(CpdError, match=cause):
        simulate(name, **parameters)
