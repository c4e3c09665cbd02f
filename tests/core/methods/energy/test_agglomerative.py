import numpy as np
import pytest

from core.errors import CpdError
from core.searches.base import TooLarge
from cpdgui.detection import detect
from tests.core.methods.energy import plain
from tests.core.references import steps


def agglomerative(samples, **settings):
    return detect(samples, method="e-agglo", **settings)


@pytest.mark.parametrize("alpha", [0.7, 1, 2])
@pytest.mark.parametrize("levels", [(0, 2, 0), (0, 2, 5)], ids=["ends alike", "ends unlike"])
@pytest.mark.parametrize(("penalty_for", "penalty"), [("count", 0), ("count", 3), ("spacing", 0.4)])
def test_it_equals_the_plain_version(alpha, levels, penalty_for, penalty):
    samples, edges = steps(np.outer(levels, [1, 1]), [14, 21, 18]), [*range(0, 53, 7), 53]
    stages = list(plain.Ring(plain.distances(samples, alpha), edges).stages())
    charge = {"count": len, "spacing": lambda bounds: -np.mean(np.diff(bounds))}[penalty_for]
    fits = [fit - penalty * charge([*starts, 53]) for fit, starts in stages]
    given = {"alpha": alpha, "block": 7, "scale": "none", "penalty_for": penalty_for}
    result = agglomerative(samples, penalty=penalty, **given)
    assert result.fit[:-1] == pytest.approx(fits)
    fit, starts = stages[np.argmax(result.fit)]
    assert result.changepoints == [start for start in starts if start]
    assert result.path[result.chosen].cost == pytest.approx(-fit)


def test_the_path_has_one_change_even_where_the_ends_merge():
    samples = steps([0, 6, 0], [20, 30, 40])
    ring = plain.Ring(plain.distances(samples, 1), list(range(0, 91, 10)))
    fits = {10 * cut: ring.fit([tuple(range(cut)), tuple(range(cut, 9))]) for cut in (2, 5)}
    result = agglomerative(samples, block=10, scale="none")
    assert result.changepoints == [20, 50]
    assert [len(step.changepoints) for step in result.path] == list(range(9))
    assert result.path[1].changepoints == [max(fits, key=fits.get)]
    assert result.path[1].cost == pytest.approx(-max(fits.values()))


@pytest.mark.parametrize(("penalty_for", "high"), [("count", 9), ("spacing", 0.3)])
def test_a_range_holds_the_answer_for_every_penalty_in_it(penalty_for, high):
    samples, given = steps([0, 1, 0.3, 0.8], 60), {"penalty_for": penalty_for, "block": 10}
    penalties = high * np.linspace(0, 1, 60) ** 3
    each = {tuple(agglomerative(samples, penalty=p, **given).changepoints) for p in penalties}
    path = agglomerative(samples, penalty_range=(0, high), **given).path
    assert len(each) > 2
    assert each <= {tuple(step.changepoints) for step in path}
    assert len(path) <= len(each) + 2


def test_it_keeps_the_marks_that_are_changes():
    samples = steps([0, 4, 0], [133, 151, 116])
    marks = [28.4, 5, 13.32, 20, 20, 35.55, -3, 0, 900]
    result = agglomerative(samples, rate=10, start_from="marks", marks=marks)
    assert (result.changepoints, result.settings["marks"]) == ([133, 284], marks)
    assert result.path[-1].changepoints[:3] == [50, 133, 200]
    inside = agglomerative(samples, rate=10, start_from="marks", marks=marks, span=(10, 25))
    assert inside.changepoints == [133]


def test_a_mark_among_missing_values_goes_to_the_next_value():
    samples = steps([0, 5], 100)
    samples[90:130] = np.nan
    assert agglomerative(samples, start_from="marks", marks="40, 95").changepoints == [130]


def test_marks_are_neither_missed_nor_ignored_in_silence():
    with pytest.raises(CpdError, match="no mark"):
        agglomerative(steps([0], 50), start_from="marks", marks=[])
    assert "not used" in agglomerative(steps([0], 50), marks=[20]).warnings[0]


def test_a_remnant_of_a_default_block_joins_its_neighbour():
    assert agglomerative(steps([0], 101)).path[-1].changepoints[-1] == 90
    assert agglomerative(steps([0], 101), block=10).path[-1].changepoints[-1] == 100


@pytest.mark.parametrize(("size", "settings"), [(1_000_000, {}), (6000, {"block": 1})])
def test_a_refusal_offers_a_resolution_that_works(size, settings):
    samples = steps([0, 5], size // 2)
    with pytest.raises(TooLarge) as refusal:
        agglomerative(samples, **settings)
    result = agglomerative(samples, resolution=refusal.value.resolution, **settings)
    assert result.changepoints == [size // 2]
