"""OTAWA beside Algorithm 1 of Serre (2019) in numpy, with a change every 100 samples."""

import numpy as np

import cpdgui
from tests.benchmarks.row import Row
from tests.benchmarks.timing import race

SIZE, MIN_SIZE, PENALTY, LEAST_RATIO = 500, 5, 6.0, 100


def algorithm_1(x, min_size, penalty):
    """Its two loops, with the maximum over r as array operations on prefix sums."""
    n = len(x)
    sums, squares = np.append(0, x.cumsum()), np.append(0, (x * x).cumsum())
    best, previous = np.full((n + 1, n + 1), -np.inf), np.zeros((n + 1, n + 1), int)
    best[0, min_size:] = 0
    for s in range(min_size, n - min_size + 1):
        for t in range(s + min_size, n + 1):
            r = np.arange(s - min_size + 1)
            mean = (sums[s] - sums[r]) / (s - r)
            score = (squares[t] - squares[s] - 2 * mean * (sums[t] - sums[s])) / (t - s) + mean**2
            values = best[r, s] + score - penalty
            previous[s, t] = values.argmax()
            best[s, t] = values[previous[s, t]]
    changes, s, t = [], int(best[:, n].argmax()), n
    while s:
        changes.append(s)
        s, t = int(previous[s, t]), s
    return changes[::-1]


def rows():
    samples = np.repeat([0.0, 4, 0, 4, 0], SIZE // 5) + np.random.default_rng(1).normal(size=SIZE)
    settings = {"penalty": PENALTY, "min_size": MIN_SIZE, "resolution": 1, "scale": "none"}

    def ours():
        return cpdgui.detect(samples, method="otawa", objective="forward", **settings).changepoints

    calls = [ours, lambda: algorithm_1(samples, MIN_SIZE, PENALTY)]
    (found, expected), (own, other) = race(calls)
    work, peer = f"`otawa`, mean, n = {SIZE}", f"Serre's Algorithm 1 in numpy {np.__version__}"
    answers = f"the same {len(found)} changes"
    return [Row(work, own, peer, other, LEAST_RATIO, answers, found == expected)]
