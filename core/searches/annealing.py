"""Simulated annealing, and its limit at temperature 0, ICM (Lavielle 1998, section V)."""

from dataclasses import replace

import numpy as np

from core.parameters import Kind, Options, Parameter
from core.progress import Progress
from core.searches.base import SEED, MethodGroup, Problem, SearchEntry, Segmentation
from core.searches.heuristics.moves import chain, chain_seconds
from core.searches.pelt import Pelt
from core.searches.solvers.approximate import ApproximateSolver
from core.searches.solvers.runs import RUNS_FOR_A_PATH
from core.series import Series

_HOTTEST, _COLDEST = 0.15, 0.005
"""In penalties. At the first, changes come and go freely; below the last they only settle."""
_RUN_SECONDS = 0.3
"""Nominal. The default number of sweeps fills it."""
_FEWEST_SWEEPS, _MOST_SWEEPS = 30, 1000
_BESIDE = 5


class Annealing(ApproximateSolver):
    """Simulated annealing: several chains cool, and the best choice among their changes wins."""

    def __init__(self, problem: Problem, sweeps: int, chains: int, seed: int) -> None:
        seconds = chains * chain_seconds(problem, sweeps)
        problem.require_affordable(RUNS_FOR_A_PATH * seconds)
        super().__init__(problem, seconds)
        self._seconds = seconds
        self._cooling = np.geomspace(_HOTTEST, _COLDEST, sweeps)
        self._seeds = np.random.SeedSequence(seed).generate_state(chains).tolist()

    def solve(self, penalty: float, progress: Progress) -> Segmentation:
        self.problem.budget.require(self._seconds)
        heat, seeds = penalty * self._cooling, progress.over(self._seeds)
        found = [chain(self.problem, penalty, heat, seed, meter) for seed, meter in seeds]
        if len(found) > 1:
            found += self._recombined(found, penalty, progress.aside())
        return min(found, key=lambda each: each.cost + penalty * each.count)

    def _recombined(
        self, found: list[Segmentation], penalty: float, progress: Progress
    ) -> list[Segmentation]:
        """The best choice among the places at and beside the chains' changes, if that is quick.

        Where many segmentations cost nearly the same, each chain gets other stretches right.
        """
        places, last = self.problem.places, len(self.problem.places) - 1
        reached = places.searchsorted(np.concatenate([solution.changes for solution in found]))
        near = np.add.outer(reached, np.arange(-_BESIDE, _BESIDE + 1)).clip(0, last)
        places = places[np.union1d(near, [0, last])]
        if len(places) ** 2 * self.problem.cost.work * 1e-9 > self._seconds:
            return []
        among_them = Pelt(replace(self.problem, places=places, swept_often=False))
        return [among_them.for_penalty(penalty, progress)]


def _annealing(problem: Problem, series: Series, options: Options) -> Annealing:
    chains = options["chains"]
    sweep = chains * (chain_seconds(problem, 1) - chain_seconds(problem, 0))
    # A short time limit lowers the default, or a coarser resolution would buy only more sweeps.
    seconds = min(_RUN_SECONDS, problem.time_limit / 100)
    default = min(max(int(seconds / sweep), _FEWEST_SWEEPS), _MOST_SWEEPS)
    return Annealing(problem, options["sweeps"] or default, chains, options["seed"])


ANNEALING = SearchEntry(
    name="annealing",
    label="Simulated annealing",
    help="For short series and costs that make exact searches slow: adds, removes and moves "
    "changes at random, ever more choosily. Approximate, but often the optimum.",
    group=MethodGroup.BY_TRIAL,
    parameters=(
        Parameter(
            "sweeps",
            "Cooling steps",
            Kind.INTEGER,
            "Passes over the series while the temperature falls. More is slower and surer. The "
            "default is from 30 to 1000, by the length.",
            minimum=1,
            maximum=10**7,
            rare=True,
        ),
        Parameter(
            "chains",
            "Attempts",
            Kind.INTEGER,
            "How often it cools from the start; the best of all their changes are kept.",
            default=12,
            minimum=1,
            maximum=10**4,
            rare=True,
        ),
        SEED,
    ),
    solver=_annealing,
)
ICM = SearchEntry(
    name="icm",
    label="Local improvement (ICM)",
    help="A fast form of annealing: adds, removes and moves changes while that lowers the cost. "
    "Approximate; it stops at a local optimum.",
    group=MethodGroup.BY_TRIAL,
    parameters=(SEED,),
    solver=lambda problem, series, options: Annealing(problem, 0, 1, options["seed"]),
)
