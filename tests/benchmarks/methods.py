"""How many samples each method takes on in about a second, with its default settings."""

import math
import time
from dataclasses import dataclass

import cpdgui
from core.methods.registry import METHODS
from tests.benchmarks.row import readable, table_line
from tests.benchmarks.signals import levels

SIZES = [first * 10**power for power in range(3, 7) for first in (1, 3)] + [10**7]
LONG_ENOUGH = 0.7
"""Seconds."""
NEEDS_EEG = "seizure"


@dataclass(frozen=True)
class Reach:
    HEADER = table_line("method", "samples", "time", "grows as", "note")
    passed = True
    """It has no target."""

    method: str
    seconds: dict[int, float]
    note: str

    @property
    def line(self):
        (smaller, quicker), *_, (size, seconds) = list(self.seconds.items())[-3:]
        power = math.log(seconds / quicker) / math.log(size / smaller)
        cells = f"{size:,}", readable(seconds), f"n^{power:.1f}", self.note
        return table_line(f"`{self.method}`", *cells)


def timed(method, size):
    samples = levels(size, 2, min(1000, size // 4))
    least = math.inf
    for _ in range(2):
        start = time.perf_counter()
        result = cpdgui.detect(samples, method=method)
        least = min(least, time.perf_counter() - start)
    return least, result.settings.get("resolution")


def reach(method):
    seconds, note = {}, ""
    for size in SIZES:
        try:
            seconds[size], resolution = timed(method, size)
        except cpdgui.CpdError:
            note = f"refuses {size:,}"
            break
        note = f"chose a resolution of {resolution}" if resolution not in (None, 1) else ""
        if seconds[size] > LONG_ENOUGH and len(seconds) > 1:
            break
    return Reach(method, seconds, note)


def rows():
    return [reach(method) for method in METHODS if method != NEEDS_EEG]
