"""OTAWA's objective from the samples themselves (Serre 2019, section 3.1)."""

from functools import cache
from itertools import combinations, pairwise, product

import numpy as np


def lasso(gram, cross, bound):
    """Tries every pattern of signs."""
    candidates = []
    for signs in map(np.array, product((-1, 0, 1), repeat=len(cross))):
        on, b = signs != 0, np.zeros(len(cross))
        b[on] = np.linalg.solve(gram[np.ix_(on, on)], cross[on] - bound * signs[on])
        candidates.append(b)
    return min(candidates, key=lambda b: b @ gram @ b - 2 * b @ cross + 2 * bound * np.abs(b).sum())


class Objectives:
    def __init__(self, samples, score, margin=0, order=0, estimator=None, shrinkage=0):
        self.x, self.margin, self.order = samples, margin, order
        self.estimator, self.shrinkage = estimator, shrinkage
        self.predictor = cache(self.autoregression if score == "var" else self.level)
        self.error = cache(self._error)

    def level(self, start, end):
        return lambda t: self.x[start + self.margin : end].mean(axis=0)

    def lags(self, t):
        return np.hstack([self.x[t - lag] for lag in range(1, self.order + 1)])

    def autoregression(self, start, end):
        t = np.arange(start + self.order, end)
        z, y, weight = self.lags(t), self.x[t], len(t) * self.shrinkage
        centred = z - z.mean(axis=0)
        gram, cross = centred.T @ centred, centred.T @ y
        if self.estimator == "lasso":
            b = np.column_stack([lasso(gram, column, weight) for column in cross.T])
        else:
            b = np.linalg.solve(gram + weight * np.eye(len(gram)), cross)
        return lambda t: y.mean(axis=0) + (self.lags(t) - z.mean(axis=0)) @ b

    def _error(self, fitted, tried):
        t = np.arange(tried[0] + self.order, tried[1])
        return ((self.x[t] - self.predictor(*fitted)(t)) ** 2).sum() / (tried[1] - tried[0])

    def value(self, changes, objective, fit_weight):
        segments = list(pairwise([0, *changes, len(self.x)]))
        forward = sum(self.error(left, right) for left, right in pairwise(segments))
        backward = sum(self.error(right, left) for left, right in pairwise(segments))
        misfit = sum(self.error(each, each) * (each[1] - each[0]) for each in segments)
        return {
            "forward": forward,
            "backward": backward,
            "two-way": (forward + backward) / 2,
            "hybrid": forward - fit_weight * misfit,
        }[objective]


@cache
def segmentations(size, min_size, resolution):
    places = [place for place in range(min_size, size - min_size + 1) if place % resolution == 0]
    return [
        list(changes)
        for count in range(size // min_size)
        for changes in combinations(places, count)
        if all(b - a >= min_size for a, b in pairwise(changes))
    ]
