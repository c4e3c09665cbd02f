"""E-Divisive and E-Agglo as James and Matteson write them, with nothing saved."""

from itertools import pairwise

import numpy as np
from scipy.spatial.distance import cdist


def distances(samples, alpha):
    rows = samples.reshape(len(samples), -1)
    return cdist(rows, rows) ** alpha


def statistic(d, start, split, end):
    """Their equation 1, times mn / (m + n)."""
    x, y, n, m = slice(start, split), slice(split, end), split - start, end - split
    pairs_x, pairs_y = np.triu(d[x, x], 1).sum(), np.triu(d[y, y], 1).sum()
    energy = 2 * d[x, y].mean() - pairs_x / (n * (n - 1) / 2) - pairs_y / (m * (m - 1) / 2)
    return m * n / (m + n) * energy


def best_split(d, changes, min_size):
    found = [
        (statistic(d, start, split, end), split)
        for start, stop in pairwise([0, *sorted(changes), len(d)])
        for split in range(start + min_size, stop - min_size + 1)
        for end in range(split + min_size, stop + 1)
    ]
    return max(found, key=lambda each: each[0])


def divisive(d, count, min_size):
    statistics, order = [], []
    for _ in range(count):
        value, split = best_split(d, order, min_size)
        statistics.append(value)
        order.append(split)
    return statistics, order


def p_value(d, changes, min_size, permutations):
    random, observed = np.random.default_rng(1), best_split(d, changes, min_size)[0]
    segments, as_great = np.split(np.arange(len(d)), sorted(changes)), 1
    for _ in range(permutations):
        order = np.concatenate([random.permutation(segment) for segment in segments])
        as_great += best_split(d[np.ix_(order, order)], changes, min_size)[0] >= observed
    return as_great / (permutations + 1)


class Ring:
    """A segment is a tuple of the numbers of its blocks."""

    def __init__(self, d, edges):
        self.edges, blocks = edges, [slice(*pair) for pair in pairwise(edges)]
        self.segments = [(i,) for i in range(len(blocks))]
        self.known = {
            ((i,), (j,)): 2 * d[x, y].mean() - d[x, x].mean() - d[y, y].mean()
            for i, x in enumerate(blocks)
            for j, y in enumerate(blocks)
        }

    def divergence(self, a, b):
        if (a, b) not in self.known:
            if len(a) == 1:
                return self.divergence(b, a)
            i, j = a[:1], a[1:]
            ni, nj, nk = (np.diff(self.edges)[list(each)].sum() for each in (i, j, b))
            total = (ni + nk) * self.divergence(i, b) + (nj + nk) * self.divergence(j, b)
            self.known[a, b] = (total - nk * self.divergence(i, j)) / (ni + nj + nk)
        return self.known[a, b]

    def fit(self, segments):
        return 2 * sum(self.divergence(a, b) for a, b in pairwise([*segments, segments[0]]))

    def stages(self):
        """The fit and the ring's boundaries, from all blocks down to two segments."""
        segments = self.segments
        while True:
            yield self.fit(segments), sorted(self.edges[segment[0]] for segment in segments)
            if len(segments) == 2:
                return
            turns = (segments[i:] + segments[:i] for i in range(len(segments)))
            segments = max(([a + b, *rest] for a, b, *rest in turns), key=self.fit)
