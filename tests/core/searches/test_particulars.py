"""What only one search offers."""

from itertools import combinations

import numpy as np
import pytest

from core.errors import CpdError
from core.progress import Progress
from core.searches.heuristics.screening import screened
from cpdgui.detection import detect
from cpdgui.simulation import simulate
from tests.core.references import series_of, steps
from tests.core.searches.plain import cramer_von_mises


@pytest.mark.parametrize("count", [0, 1, 3])
def test_the_n_best_are_the_first_of_all_segmentations_and_give_the_votes(count):
    samples = steps([0, 4, 3, 1], 5)
    costs = {
        changes: sum(part.var() * len(part) for part in np.split(samples, changes))
        for changes in combinations(range(1, 20), count)
        if min(np.diff([0, *changes, 20])) >= 2
    }
    best = sorted(costs, key=costs.get)[:25]
    result = detect(samples, method="segneigh", scale="none", n_changes=count, n_best=25)
    result.complete()
    assert [tuple(step.changepoints) for step in result.alternatives] == best
    assert [step.cost for step in result.alternatives] == pytest.approx([costs[c] for c in best])
    for change in result.changes:
        assert change.votes == np.mean([change.index in changes for changes in best])
    assert all(0 < change.votes <= 1 for change in result.changes_at(5))


def test_without_n_best_there_are_no_votes():
    result = detect(steps([0, 9], 20), method="segneigh")
    assert result.alternatives == []
    assert {(change.votes, change.p_value) for change in result.changes} == {(None, None)}


def test_screening_keeps_the_peaks_of_the_cramer_von_mises_statistic():
    samples = steps([[0, 0], [2, 0], [2, 3]], 50)
    samples[:, 1] = samples[:, 1].round()
    samples[20:30, 0] = np.nan
    statistic = sum(cramer_von_mises(column, 7) for column in samples.T).round(9)
    peaks = [t for t in range(150) if 0 < statistic[t] == statistic[max(t - 7, 0) : t + 8].max()]
    assert screened(series_of(samples), 7, Progress()).tolist() == peaks
    result = detect(samples, method="nmcd", screening=True, screening_window=7)
    assert result.changepoints == pytest.approx([50, 100], abs=3)
    assert result.path[-1].changepoints == [t for t in peaks if t in result.path[-1].changepoints]
    assert len(result.path) <= len(peaks) + 1


def test_nmcd_compares_at_every_value():
    samples = simulate("haynes-3", size=120).samples
    full = detect(samples, method="segneigh", cost="ecdf", all_points=True, n_changes=3)
    assert detect(samples, method="nmcd", n_changes=3).path == full.path
    with pytest.raises(CpdError, match="sets quantiles itself"):
        detect(samples, method="nmcd", quantiles=5)


@pytest.mark.parametrize("method", ["fpop", "cusum", "nmcd"])
def test_a_refused_pair_gives_its_reason(method):
    with pytest.raises(CpdError, match=r"cannot take the cost line, because it \w+ .*; use"):
        detect(steps([0], 50), method=method, cost="line")


def test_bottom_up_from_a_grid_stays_on_it():
    result = detect(steps([0, 9, 0], [33, 47, 40]), rate=2, method="bottomup", grid="5 s")
    assert result.changepoints == [30, 40, 80]
    assert result.path[-1].changepoints == list(range(10, 120, 10))


def test_binary_segmentation_looks_past_a_first_cut_that_saves_little():
    samples = steps([0, 4, 0], [1000, 10, 1000])
    result = detect(samples, method="binseg")
    assert {*result.changepoints} >= {1000, 1010}
    assert result.path[0].cost - result.path[1].cost < 2 * np.log(len(samples))


def test_a_count_that_greedy_cuts_leave_no_room_for_is_refused():
    with pytest.raises(CpdError, match="room for only 1, not 2"):
        detect(steps([0, 9], 15), method="binseg", min_size=10, n_changes=2)


def test_a_segment_may_span_many_blocks():
    samples = steps([0, 3, 0], [95, 700, 205])
    exact = detect(samples, method="pelt").changepoints
    assert detect(samples, method="blockwise", block=100).changepoints == exact


def test_the_seed_decides_a_hurried_annealing():
    samples = steps([0], 300)
    found = [
        detect(samples, method="annealing", penalty=2, chains=1, sweeps=3, seed=seed).changepoints
        for seed in (1, 1, 2)
    ]
    assert found[0] == found[1] != found[2]
