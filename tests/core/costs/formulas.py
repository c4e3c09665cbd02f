"""Each cost as its source states it, slowly: `FORMULAS[name](series, start, end, options)`."""

import math

import numpy as np
from scipy import linalg, optimize, stats
from scipy.spatial.distance import cdist

from core.costs import bands, huber, rbf
from core.costs.prefix import variance_floors
from core.noise import noise_scale
from core.progress import Progress


def by_channel(formula):
    """`formula(x, t, whole, floor, options)` gets one channel's present values."""

    def added(series, start, end, options):
        total = 0.0
        for whole, floor in zip(series.values, variance_floors(series, Progress()), strict=True):
            present = ~np.isnan(whole[start:end])
            if present.any():
                x, t = whole[start:end][present], series.times[start:end][present]
                total += formula(x, t, whole[~np.isnan(whole)], floor, options | {"n": len(whole)})
        return total

    return added


def residuals(inputs, y):
    design = np.column_stack([np.ones(len(y)), inputs - inputs.mean(axis=0)])
    y = y - y.mean(axis=0)
    return y - design @ np.linalg.lstsq(design, y, rcond=1e-10)[0]


def about_curve(x, t, degree):
    u = 2 * (t - t[0]) / max(t[-1] - t[0], 1) - 1
    return residuals(np.polynomial.legendre.legvander(u, degree)[:, 1:], x)


def about_trend(x, t, whole, degree, robust):
    """If robust, the clipped residuals of Huber's own slow iteration, enlarged to make up."""
    r = about_curve(x, t, degree)
    if not robust:
        return r
    powers = np.vander(t - t.mean(), degree + 1)
    projection, noise, scale = powers @ np.linalg.pinv(powers), noise_scale(whole), np.inf
    for _ in range(5000):
        clipped = np.clip(r, -huber.CLIP * scale, huber.CLIP * scale)
        r, old = r - projection @ clipped, scale
        scale = max(noise, math.sqrt(np.mean(clipped**2) / huber.CLIPPED_VARIANCE))
        if abs(scale - old) + np.abs(projection @ clipped).max() < 1e-8:
            break
    return clipped / math.sqrt(huber.CLIPPED_VARIANCE)


def curve(x, t, whole, floor, options):
    r = about_trend(x, t, whole, options.get("degree", 1), options.get("robust"))
    return r @ r if options["variance"] == "common" else len(x) * math.log(np.mean(r**2) + floor)


def mean_or_line(x, t, whole, floor, options):
    variances = [np.mean(about_trend(x, t, whole, k, options["robust"]) ** 2) for k in (0, 1)]
    costs = len(x) * np.log(np.add(variances, floor))
    return costs[np.argmin(costs + np.array([2, 3]) * math.log(len(x)))]


def ar_errors(x, t, whole, floor, options):
    r = about_trend(x, t, whole, int(options["trend"] == "line"), options["robust"])
    c = np.correlate(r, r, "full")[len(r) - 1 :][: options["order"] + 1] / len(r)
    c[0] += floor
    return len(r) * math.log(c[0] - c[1:] @ np.linalg.solve(linalg.toeplitz(c[:-1]), c[1:]))


def poisson(x, t, whole, floor, options):
    return 2 * x.sum() * (math.log(len(x)) - math.log(x.sum())) if x.sum() else 0


def ecdf(x, t, whole, floor, options):
    n, thresholds = len(whole), np.sort(whole)
    if options["all_points"]:
        k = np.arange(1, n + 1)
        weights = n / ((k - 0.5) * (n - k + 0.5))
    else:
        count = min(options["n"], options["quantiles"] or math.ceil(4 * math.log(options["n"])))
        shares = 1 / (1 + (2 * n - 1) ** (1 - (2 * np.arange(1, count + 1) - 1) / count))
        thresholds = thresholds[np.floor((n - 1) * shares).astype(int)]
        weights = 2 * math.log(2 * options["n"] - 1) / count
    below = np.mean(x[:, None] < thresholds, 0) + np.mean(x[:, None] == thresholds, 0) / 2
    return len(x) * np.sum(weights * stats.entropy([below, 1 - below]))


def histogram(x, t, whole, floor, options):
    count = options["classes"] or min(max(math.ceil(options["n"] ** (1 / 3)), 4), 20)
    edges = [np.sort(whole)[math.ceil(k * len(whole) / count) - 1] for k in range(1, count + 1)]
    classes = [(sum(v > edge for edge in edges), edges.count(v) > 1) for v in x]
    return -2 * sum(math.log(classes.count(each) / len(x)) for each in classes)


def rank(series, start, end, options):
    ranks = stats.rankdata(series.values, axis=1) - (series.size + 1) / 2
    r = ranks[:, start:end].mean(axis=1)
    return -(end - start) * r @ np.linalg.pinv(np.atleast_2d(np.cov(ranks, bias=True)), 1e-12) @ r


def covariance(series, start, end, options):
    floors = np.diag(variance_floors(series, Progress()))
    return (end - start) * np.linalg.slogdet(
        np.cov(series.values[:, start:end], bias=True) + floors
    )[1]


def shrunk(x, y, options):
    """The least of RSS plus the ridge or lasso term."""
    if options.get("estimator", "least-squares") == "least-squares":
        return np.sum(residuals(x, y) ** 2)
    x, y, weight = x - x.mean(axis=0), y - y.mean(), options["shrinkage"] * len(y)
    if options["estimator"] == "ridge":
        b = np.linalg.solve(x.T @ x + weight * np.eye(x.shape[1]), x.T @ y)
        return np.sum((y - x @ b) ** 2) + weight * b @ b
    both = np.hstack([x, -x])

    def objective(b):
        r = y - both @ b
        return r @ r + 2 * weight * b.sum(), 2 * (weight - both.T @ r)

    first, stops = np.zeros(both.shape[1]), {"ftol": 1e-14, "gtol": 1e-9}
    bounds = [(0, None)] * len(first)
    return optimize.minimize(objective, first, jac=True, bounds=bounds, options=stops).fun


def var(values, start, end, options):
    now = np.arange(max(start, options["order"]), end)
    if not len(now):
        return 0
    past = np.hstack([values[:, now - lag].T for lag in range(1, options["order"] + 1)])
    return sum(shrunk(past, y, options) for y in values[:, now])


def regression(series, start, end, options):
    values = (series.values - series.values.mean(axis=1, keepdims=True))[:, start:end]
    target = int((options["target"] or "0")[0])
    x, y = np.delete(values, target, axis=0).T, values[target]
    if options["residuals"] == "squared":
        return np.sum(residuals(x, y) ** 2)
    # The dual of the linear programme.
    design = np.vstack([np.ones(len(y)), x.T])
    return -optimize.linprog(-y, A_eq=design, b_eq=np.zeros(len(design)), bounds=(-1, 1)).fun


def spectral(series, start, end, options):
    edges = bands.bands_of(series, options["bands"])
    widths, total = np.ptp(edges, axis=1), 0.0
    taps = bands.filters(edges, min(math.ceil(4 / widths.min()), series.size))
    for x, floor in zip(series.values, variance_floors(series, Progress()), strict=True):
        mirrored = np.pad(x - x.mean(), taps.shape[1] // 2, "symmetric")
        squares = np.array([np.convolve(mirrored, each, "valid") for each in taps]) ** 2
        power = squares[:, start:end].mean(axis=1)
        if options["contrast"] == "squared":
            total -= np.sum((np.pi * power) ** 2)
        else:
            total += widths @ np.log(power + floor * widths + 1e-3 * squares.mean(axis=1))
    return (end - start) * total


def kernel(series, start, end, options):
    x = series.values[:, start:end].T
    if options["kernel"] == "rbf":
        gamma = options["gamma"] or rbf.usual_gamma(series.values)
        gram = np.exp(-gamma * cdist(x, x, "sqeuclidean"))
    elif options["kernel"] == "cosine":
        x = x / np.maximum(np.linalg.norm(x, axis=1, keepdims=True), 1e-300)
        return len(x) - np.sum(x @ x.T) / len(x)
    else:
        gram = (x - x[0]) @ (x - x[0]).T
    return np.trace(gram) - gram.sum() / len(x)


FORMULAS = {
    "mean": by_channel(lambda x, *_: np.sum((x - x.mean()) ** 2)),
    "median": by_channel(lambda x, *_: np.sum(np.abs(x - np.median(x)))),
    "rank": rank,
    "poisson": by_channel(poisson),
    "variance": by_channel(
        lambda x, t, whole, floor, _: len(x) * math.log(np.mean((x - whole.mean()) ** 2) + floor)
    ),
    "meanvar": by_channel(lambda x, t, whole, floor, _: len(x) * math.log(x.var() + floor)),
    "line": by_channel(curve),
    "mean-or-line": by_channel(mean_or_line),
    "polynomial": by_channel(curve),
    "ar-errors": by_channel(ar_errors),
    "spectral": spectral,
    "ar": lambda series, *rest: sum(var(row[None], *rest) for row in series.values),
    "covariance": covariance,
    "regression": regression,
    "var": lambda series, *rest: var(series.values, *rest),
    "ecdf": by_channel(ecdf),
    "histogram": by_channel(histogram),
    "kernel": kernel,
}
