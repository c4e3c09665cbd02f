import json

import numpy as np
import pytest

from core.errors import CpdError
from core.methods.energy import permutation, splits
from core.searches.base import TooLarge
from cpdgui.detection import detect
from tests.core.methods.energy import plain
from tests.core.references import steps


def divisive(samples, **settings):
    return detect(samples, method="e-divisive", **settings)


@pytest.mark.parametrize("most_stored", [0, 4000])
@pytest.mark.parametrize(("alpha", "width"), [(1, 1), (1, 9), (2, 3), (0.5, 2), (1.3, 2)])
def test_it_equals_the_plain_version(monkeypatch, most_stored, alpha, width):
    monkeypatch.setattr(splits, "MOST_STORED", most_stored)
    samples = steps(np.outer([0, 1, 0, 2], np.ones(width)), [11, 9, 13, 8], seed=width)
    statistics, order = plain.divisive(plain.distances(samples, alpha), 5, 3)
    result = divisive(samples, alpha=alpha, min_size=3, n_changes=5, scale="none")
    assert (result.order_found, result.changepoints) == (order, sorted(order))
    assert result.statistics == pytest.approx(statistics, rel=1e-10)


def test_at_a_resolution_whole_cells_are_compared():
    samples = steps([[0, 0], [1, 0], [1, 2]], [28, 40, 32])
    cells = plain.distances(samples, 1).reshape(25, 4, 25, 4).mean(axis=(1, 3))
    statistics, order = plain.divisive(cells, 3, 2)
    result = divisive(samples, resolution=4, min_size=8, n_changes=3, scale="none")
    assert result.order_found == [4 * cell for cell in order]
    assert result.statistics == pytest.approx(4 * np.array(statistics))


def test_p_values_agree_with_plain_shuffling_within_segments():
    samples = steps([0, 1, 9], [7, 7, 8], seed=3)
    given = {"min_size": 3, "scale": "none", "permutations": 1999, "significance": 1}
    result = divisive(samples, n_changes=2, **given)
    expected = plain.p_value(plain.distances(samples, 1), result.order_found[:1], 3, 299)
    assert 0.1 < expected < 0.9
    assert result.p_values[1] == pytest.approx(expected, abs=0.08)


def test_the_test_has_its_size_in_noise():
    given = {"permutations": 19, "significance": 0.2, "min_size": 5}
    alarms = [
        divisive(steps([0], 40, seed), seed=seed, **given).changepoints for seed in range(200)
    ]
    assert 25 <= sum(map(bool, alarms)) <= 55


def test_each_change_has_its_own_p_value():
    result = divisive(steps([0, 0.9, 20], [40, 40, 60], seed=2), permutations=999, min_size=10)
    weak, strong = result.changes
    assert strong.p_value == 1 / 1000 < weak.p_value <= 0.05
    assert result.p_values == [strong.p_value, weak.p_value]
    assert max(change.p_value for change in result.changes_at(result.chosen + 1)) > 0.05
    assert json.loads(json.dumps(result.details))["order_found"] == [80, weak.index]
    assert detect(steps([0, 9], 50), method="pelt").details == {}


def test_the_seed_decides_and_the_threads_do_not(monkeypatch):
    monkeypatch.setattr(permutation, "_WORTH_THREADS", 0)

    def p_values(threads, seed):
        monkeypatch.setattr(permutation, "THREADS", threads)
        return divisive(steps([0], 150), n_changes=4, seed=seed, significance=0.9).p_values

    assert p_values(1, 7) == p_values(2, 7) == p_values(5, 7) != p_values(2, 8)


def test_a_hopeless_test_stops_early(monkeypatch):
    scanned, best = [], splits.Splits.best

    def counted(self, start, orders, progress):
        scanned.append(len(orders))
        return best(self, start, orders, progress)

    monkeypatch.setattr(splits.Splits, "best", counted)
    result = divisive(steps([0], 200), permutations=999)
    shuffles = sum(scanned) - 1
    assert result.changepoints == []
    assert shuffles < 900
    # With the observed statistic, 50 as great make 51, which is more than 5% of 1000.
    assert 51 / result.changes_at(1)[0].p_value - 1 == pytest.approx(shuffles, abs=16)


def test_it_finds_a_change_that_no_channel_shows_alone():
    samples = steps([[0, 0]], 600)
    samples[:, 1] = np.where(np.arange(600) < 300, 1, -1) * samples[:, 0] + 0.1 * samples[:, 1]
    (change,) = divisive(samples).changepoints
    assert abs(change - 300) < 10


def test_a_long_series_is_refused_with_a_resolution_that_keeps_its_spread():
    samples = steps([0], 200_000) * np.repeat([1, 2], [120_000, 80_000])
    with pytest.raises(TooLarge) as refusal:
        divisive(samples)
    resolution = refusal.value.resolution
    result = divisive(samples, resolution=resolution, permutations=19)
    assert min(abs(change - 120_000) for change in result.changepoints) <= 3 * resolution
    assert "of the 200000 points" in result.warnings[0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"permutations": 9}, "at least 19 permutations"),
        ({"alpha": 2.5}, "alpha cannot be"),
        ({"select": "aic"}, "cannot take the rule"),
        ({"n_changes": 3, "min_size": 25}, "no segment is long enough"),
        ({"resolution": 40}, "too few"),
    ],
)
def test_what_cannot_work_is_refused_in_words(settings, words):
    with pytest.raises(CpdError, match=words):
        divisive(steps([0, 9], [40, 60]), **settings)
