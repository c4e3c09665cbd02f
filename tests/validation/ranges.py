"""How often a suggestion's range holds the true change, on simulated series.

python -m tests.validation.ranges [REPLICATIONS]
"""

import sys

import numpy as np

import cpdgui
from core.evaluation.simulation.base import autoregression

SIZE = 1000
NOISES = ("white", "AR(1) 0.5", "AR(1) 0.9", "t(3)")
KINDS = {
    "step of 1": ("mean", lambda e, since: e() + (since >= 0)),
    "step of 3": ("mean", lambda e, since: e() + 3 * (since >= 0)),
    "slope of 0.02": ("line", lambda e, since: e() + 0.02 * np.maximum(since, 0)),
    "spread times 2": ("meanvar", lambda e, since: e() * (1 + (since >= 0))),
    "rhythm": ("ar", lambda e, since: e() + 2 * np.sin(since * np.where(since < 0, 0.75, 1.2))),
}


def noise(random, name):
    if name == "t(3)":
        return random.standard_t(3, SIZE) / np.sqrt(3)
    rho = 0.0 if name == "white" else float(name.split()[1])
    innovations = random.normal(size=SIZE) * np.sqrt(1 - rho**2)
    return autoregression(innovations, [rho], random.normal(size=1))


def coverage(kind, noise_name, replications):
    """The share of ranges that hold the change, and their median width in samples."""
    random, (cost, make) = np.random.default_rng(1), KINDS[kind]
    held, widths = [], []
    for truth in random.integers(300, 700, replications):
        samples = make(lambda: noise(random, noise_name), np.arange(SIZE) - truth)
        (change,) = cpdgui.detect(samples, method="binseg", cost=cost, n_changes=1).changes
        held.append(change.earliest <= truth <= change.latest)
        widths.append(change.latest - change.earliest)
    return np.mean(held), np.median(widths)


def main(replications=300):
    print("| change |", " | ".join(NOISES), "|")
    for kind in KINDS:
        cells = ("{:.0%}, {:.0f}".format(*coverage(kind, each, replications)) for each in NOISES)
        print(f"| {kind} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
