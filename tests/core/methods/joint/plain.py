"""Slow versions of the joint methods that follow the thesis step by step, and small inputs.

A model is a list with a sorted list of changes for each feature.
"""

from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
from scipy.stats import chi2

from core.methods.joint.features import Features, pooled
from core.searches.base import Problem
from tests.core.references import built, series_of


def features_of(samples, min_size, variant=None, every=1):
    series, variant = series_of(samples), variant or {"cost": "meanvar"}
    places = np.unique([*range(0, series.size, every), series.size])
    whole = Problem(built(series, variant)[0], min_size, places)
    costs = [built(series.features([f]), variant)[0] for f in range(series.width)]
    return Features(whole, costs, series.channels)


def jittered(seed, size, width, changes, jitter=3):
    """Steps of all sizes, in random features, each a little before or after a shared place."""
    random = np.random.default_rng(seed)
    samples = random.normal(size=(size, width))
    for place in np.linspace(0, size, changes + 2)[1:-1].astype(int):
        for f in np.flatnonzero(random.random(width) < 0.75):
            samples[place + random.integers(-jitter, jitter + 1) :, f] += random.normal(0, 2.5)
    return samples


def as_arrays(model):
    return pooled([np.array(own, np.int64) for own in model])


def as_lists(changes, members):
    return [changes[own].tolist() for own in members.T]


class Plain:
    def __init__(self, features, radius=0, at_best=False):
        self.costs, self.whole = features.costs, features.whole
        self.size, self.radius, self.at_best = features.whole.cost.size, radius, at_best
        self.segment = cache(self._segment)

    def _segment(self, f, start, end):
        if end - start < self.whole.min_size:
            return np.inf
        return self.costs[f].segments([start], [end])[0]

    def own_cost(self, f, own):
        return sum(self.segment(f, *ends) for ends in pairwise([0, *own, self.size]))

    def cost(self, model):
        return sum(self.own_cost(f, own) for f, own in enumerate(model))

    def ratio(self, null, alternative):
        return sum(
            (self.own_cost(f, null[f]) - self.own_cost(f, alternative[f])) / cost.unit
            for f, cost in enumerate(self.costs)
        )

    def fitted(self, f, own):
        bounds = np.array([0, *own, self.size])
        return self.costs[f].parameter_counts(bounds[:-1], bounds[1:]).sum()

    def owners(self, model, place):
        return {f for f, own in enumerate(model) if place in own}

    def places(self, model):
        return sorted(set().union(*model))

    def moved(self, model, group, place):
        return [[place if t in group else t for t in own] for own in model]

    def meeting(self, model, group):
        each = [t for own in model for t in own if t in group]
        allowed, mean = self.whole.places, np.mean(each)
        trials = [allowed[allowed <= mean][-1], allowed[allowed >= mean][0], *each * self.at_best]
        return int(min(trials, key=lambda t: self.ratio(self.moved(model, group, t), model)))

    def neighbours(self, model, centre):
        group, taken, closed = [], set(), set()
        for place in sorted(self.places(model), key=lambda t: (abs(t - centre), t)):
            side = np.sign(place - centre)
            if abs(place - centre) > self.radius or taken & self.owners(model, place):
                closed.add(side)
            if side not in closed:
                group.append(place)
                taken |= self.owners(model, place)
        return group

    def joined(self, model, level):
        while True:
            best, highest = None, level
            for centre in self.places(model):
                group = self.neighbours(model, centre)
                while len(group) > 1:
                    null = self.moved(model, group, self.meeting(model, group))
                    p_value = chi2.sf(self.ratio(null, model), len(group) - 1)
                    if p_value > level:
                        best, highest = (null, p_value) if p_value > highest else (best, highest)
                        break
                    group.pop()
            if best is None:
                return model
            model = best

    def without(self, model, place, features, own_place):
        """The null model and its log p-value."""
        null = [[t for t in own if t != place or f not in features] for f, own in enumerate(model)]
        dropped = sum(max(self.fitted(f, model[f]) - self.fitted(f, null[f]), 1) for f in features)
        return null, chi2.logsf(self.ratio(null, model), dropped + own_place)

    def pruned(self, model, level):
        """One backward selection over every pair of a change and a feature."""
        while True:
            tests = [self.without(model, t, {f}, 0) for f, own in enumerate(model) for t in own]
            null, score = max(tests, key=lambda test: test[1], default=(None, -np.inf))
            if score <= np.log(level):
                return model
            model = null

    def removal_order(self, model):
        order = []
        while places := self.places(model):
            tests = {t: self.without(model, t, self.owners(model, t), 1) for t in places}
            order.append(max(places, key=lambda t: tests[t][1]))
            model = tests[order[-1]][0]
        return order

    def optimum(self, f, count):
        inner = self.whole.places[1:-1].tolist()
        return list(min(combinations(inner, count), key=lambda own: self.own_cost(f, own)))

    def groups(self, model):
        groups, taken = [], set()
        for place in self.places(model):
            if (
                not groups
                or place - groups[-1][0] > self.radius
                or taken & self.owners(model, place)
            ):
                groups.append([])
                taken = set()
            groups[-1].append(place)
            taken |= self.owners(model, place)
        return [group for group in groups if len(group) > 1]

    def all_subsets(self, most):
        """The least cost for each number of parameters."""
        optima = [[self.optimum(f, k) for k in range(most + 1)] for f in range(len(self.costs))]
        least = {}
        for apart in product(*optima):
            groups = self.groups(apart)
            meets = [self.meeting(apart, group) for group in groups]
            fitted = sum(self.fitted(f, own) for f, own in enumerate(apart))
            for joins in product([False, True], repeat=len(groups)):
                model = apart
                for group, place, joins_it in zip(groups, meets, joins, strict=True):
                    model = self.moved(model, group, place) if joins_it else model
                size = round(fitted) + len(self.places(model))
                least[size] = min(least.get(size, np.inf), self.cost(model))
        return {size: cost for size, cost in least.items() if cost < np.inf}
