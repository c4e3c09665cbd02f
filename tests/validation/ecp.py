"""Tables 1 to 3 of James and Matteson's ecp: `python -m tests.validation.ecp [REPLICATIONS]`.

The mean Rand index on simulated series, beside the paper's. It does not give its settings; these
are its package's defaults, with blocks of 10 and no penalty for E-Agglo as in its first example.
"""

import sys

import numpy as np

from cpdgui import detect
from cpdgui.metrics import rand_index
from cpdgui.simulation import simulate

METHODS = (
    {"method": "e-divisive", "min_size": 30, "permutations": 199, "significance": 0.05},
    {"method": "e-agglo", "block": 10, "penalty": 0},
)
STUDIES = (
    # title, model, fixed parameters, varied parameter, its values; by size, each value's two means
    ("1, mean", "ecp-mean", {}, "mean", (1, 2, 4), {
        150: (0.950, 0.964, 0.992, 0.991, 1.000, 1.000),
        300: (0.972, 0.953, 0.996, 0.994, 1.000, 1.000),
        600: (0.987, 0.970, 0.998, 0.997, 1.000, 1.000),
    }),
    ("1, variance", "ecp-variance", {}, "variance", (2, 5, 10), {
        150: (0.907, 0.914, 0.973, 0.961, 0.987, 0.978),
        300: (0.929, 0.948, 0.990, 0.976, 0.994, 0.988),
        600: (0.968, 0.551, 0.995, 0.983, 0.998, 0.992),
    }),
    ("1, variance squared", "ecp-variance", {}, "variance", (4, 25, 100), {
        150: (0.907, 0.914, 0.973, 0.961, 0.987, 0.978),
        300: (0.929, 0.948, 0.990, 0.976, 0.994, 0.988),
        600: (0.968, 0.551, 0.995, 0.983, 0.998, 0.992),
    }),
    ("2, tails", "ecp-tails", {}, "freedom", (16, 8, 2), {
        150: (0.835, 0.544, 0.836, 0.543, 0.841, 0.545),
        300: (0.791, 0.552, 0.729, 0.551, 0.815, 0.551),
        600: (0.735, 0.552, 0.743, 0.551, 0.817, 0.552),
    }),
    ("3, mean", "ecp-mean", {"channels": 2}, "mean", (1, 2, 3), {
        300: (0.987, 0.978, 0.992, 0.999, 1.000, 1.000),
        600: (0.994, 0.986, 1.000, 0.999, 1.000, 1.000),
        900: (0.996, 0.991, 1.000, 1.000, 1.000, 1.000),
    }),
    ("3, correlation", "ecp-correlation", {}, "correlation", (0.5, 0.7, 0.9), {
        300: (0.712, 0.551, 0.758, 0.552, 0.769, 0.550),
        600: (0.652, 0.553, 0.650, 0.553, 0.806, 0.553),
        900: (0.658, 0.554, 0.633, 0.554, 0.958, 0.553),
    }),
)  # fmt: skip


def cells(model, parameters, published, replications):
    indices, found = np.empty((2, 2, replications))
    for seed in range(replications):
        series = simulate(model, seed, **parameters)
        for row, settings in enumerate(METHODS):
            changes = detect(series.samples, scale="none", **settings).changepoints
            indices[row, seed] = rand_index(series.changepoints, changes, parameters["size"])
            found[row, seed] = bool(changes)
    errors = indices.std(axis=1, ddof=1) / np.sqrt(replications)
    divisive, agglo = (
        f"{mean:.3f} ± {error:.3f}" for mean, error in zip(indices.mean(1), errors, strict=True)
    )
    some = indices[0, found[0] > 0]
    where_found = f"{some.mean():.3f} ({len(some)})" if len(some) else "(0)"
    return divisive, where_found, f"{published[0]:.3f}", agglo, f"{published[1]:.3f}"


def main(replications=20):
    print("| Table | T | Value | E-Divisive | With a change (runs) | Paper | E-Agglo | Paper |")
    print("|---|---|---|---|---|---|---|---|")
    for title, model, fixed, varied, values, by_size in STUDIES:
        for size, published in by_size.items():
            for value, pair in zip(values, np.reshape(published, (3, 2)), strict=True):
                row = cells(model, {"size": size, varied: value, **fixed}, pair, replications)
                print("|", " | ".join(map(str, (title, size, value, *row))), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
