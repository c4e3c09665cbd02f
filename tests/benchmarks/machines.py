"""What a condition with formulas, and what many channels, add to the automatic method's time."""

import numpy as np

import cpdgui
from tests.benchmarks.row import Row
from tests.benchmarks.signals import levels
from tests.benchmarks.timing import race

FORMULAS = {"dP": "`2` - `1`", "smooth": "rolling_mean(`3`, 60 s)", "ratio": "`4` / (abs(`5`) + 1)"}


def with_formulas():
    """Both search the same machine, which rests for a quarter of each 4,000 samples."""
    size = 10_000_000
    samples = levels(size, 8, size // 10)
    samples[:, 0] = 100.0 * (np.arange(size) % 4000 < 3000)
    samples = np.asfortranarray(samples)

    def search(**settings):
        return lambda: cpdgui.detect(samples, rate=1, **settings).changepoints

    calls = search(where="`0` > 50", calculate=FORMULAS), search(where="none")
    (found, _), (ours, plain) = race(calls, 3)
    work, peer = "`auto` with a condition and three formulas, 8 channels, n = 1e7", "`auto` alone"
    return [Row(work, ours, peer, plain, 0.5, f"{len(found)} of 9 changes", len(found) == 9)]


def with_many_channels():
    wide, narrow = levels(5000, 3000), levels(5000, 300)
    found, (ours, few) = race(
        [lambda x=x: cpdgui.detect(x).changepoints for x in (wide, narrow)], 2
    )
    work, peer = "`auto`, 3,000 channels, n = 5,000", "ten times `auto` on 300"
    return [Row(work, ours, peer, 10 * few, 0.833, "the same 4 changes", found[0] == found[1])]
