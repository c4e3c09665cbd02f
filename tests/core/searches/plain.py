"""Plain, slow versions of the approximate searches. `c[s, t]` is a segment's cost, or infinite."""

from itertools import pairwise

import numpy as np

from core.noise import noise_scale


def cost_matrix(cost):
    c = np.full((cost.size + 1, cost.size + 1), np.inf)
    starts, ends = np.triu_indices(cost.size + 1, cost.shortest)
    c[starts, ends] = cost.segments(starts, ends)
    return c


def total(c, changes, problem):
    bounds = list(pairwise([0, *sorted(changes), len(c) - 1]))
    fits = all(b - a >= problem.min_size for a, b in bounds)
    return sum(c[bound] for bound in bounds) if fits else np.inf


def with_one_more(changes, problem):
    return [{*changes, t} for t in problem.places[1:-1].tolist() if t not in changes]


def with_one_fewer(changes):
    return [set(changes) - {t} for t in changes]


def discrepancy(c, t, width):
    a, b = max(t - width, 0), min(t + width, len(c) - 1)
    return c[a, b] - c[a, t] - c[t, b]


def peaks(c, problem, width, apart):
    """Each place that is kept, in order, with the height of its peak."""
    n = len(c) - 1
    places = [t for t in problem.places.tolist() if problem.min_size <= t <= n - problem.min_size]
    d = [discrepancy(c, t, width) for t in places]
    d = [*np.round(np.array(d) / problem.cost.usual_penalty, 6), -np.inf]
    summit = [d[i - 1] < d[i] >= d[i + 1] for i in range(len(places))]
    slack, kept = width - max(width // 4, problem.cost.shortest), {}
    for i in sorted(range(len(places)), key=lambda i: (not summit[i], -d[i])):
        t = places[i]
        free = [u for u in places if all(abs(u - other) >= apart for other in kept)]
        if t in free:
            a, b = max(t - width, 0), min(t + width, n)
            cuts = [u for u in free if abs(u - t) <= slack * summit[i]]
            costs = np.array([c[a, u] + c[u, b] for u in cuts]) / problem.cost.usual_penalty
            kept[cuts[np.argmax(costs <= costs.min() + 1e-6)]] = discrepancy(c, t, width)
    return kept


def partition(c, places, min_size, penalty):
    best = {places[0]: (0, [])}
    for t in places[1:]:
        options = [
            (value + c[s, t] + penalty, [*starts, s])
            for s, (value, starts) in best.items()
            if t - s >= min_size
        ]
        best[t] = min(options, default=(np.inf, []))
    return best[places[-1]][1][1:]


def blockwise(c, problem, penalty, block, overlap):
    n, changes, start = len(c) - 1, [0], 0
    while start < n:
        end = min(t for t in problem.places if t >= min(start + block, n))
        places = [changes[-1], *(t for t in problem.places.tolist() if start < t <= end)]
        start = n if end == n else end - overlap
        changes += [t for t in partition(c, places, problem.min_size, penalty) if t <= start]
    return changes[1:]


def cusum(c, problem, x, h, delta=1.0):
    n, sigma, changes = x.shape[1], [noise_scale(row) for row in x], [0]
    while True:
        start = changes[-1]
        g, onsets = np.zeros((2, len(x))), np.zeros((2, len(x)), int)
        for k in range(start + 1, n):
            m = k - start
            z = (x[:, k] - x[:, start:k].mean(axis=1)) / sigma / np.sqrt(1 + 1 / m)
            onsets[g == 0] = k
            g = np.maximum(g + delta * (np.array([z, -z]) - delta / 2), 0)
            if g.max(axis=0).sum() > h and m >= problem.min_size:
                break
        else:
            return changes[1:]
        end = min(min(t for t in problem.places if t >= k) + problem.min_size, n)
        size = problem.min_size
        fitting = [t for t in problem.places.tolist() if start + size <= t <= end - size]
        if not fitting:
            return changes[1:]
        first = max([t for t in fitting if t <= onsets.flat[g.argmax()]], default=0)
        changes.append(min((c[start, t] + c[t, end], t) for t in fitting if t >= first)[1])


def cramer_von_mises(x, window):
    statistic = np.zeros(len(x))
    for t in range(window, len(x) - window + 1):
        left, right = (part[~np.isnan(part)] for part in (x[t - window : t], x[t : t + window]))
        if len(left) and len(right):
            both = np.append(left, right)
            squares = sum((np.mean(left <= z) - np.mean(right <= z)) ** 2 for z in both)
            statistic[t] = len(left) * len(right) / len(both) ** 2 * squares
    return statistic
