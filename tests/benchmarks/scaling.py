"""How the time and memory of the pruned searches grow with ten times the samples."""

import tracemalloc
from dataclasses import dataclass
from itertools import pairwise

import cpdgui
from tests.benchmarks.row import readable, table_line
from tests.benchmarks.signals import levels
from tests.benchmarks.timing import race

SIZES = (100_000, 1_000_000, 10_000_000)
MOST_TIME, MOST_MEMORY = 13, 11
CASES = (
    # work, channels, changes if not one every 1,000 samples, settings
    ("`pelt`, `mean`", 1, None, {"method": "pelt", "cost": "mean"}),
    ("`pelt`, `mean`, 4 changes", 1, 4, {"method": "pelt", "cost": "mean"}),
    ("`pelt`, `mean`, 4 channels", 4, None, {"method": "pelt", "cost": "mean"}),
    ("`pelt`, `meanvar`", 1, None, {"method": "pelt", "cost": "meanvar"}),
    ("`pelt`, `line`", 1, None, {"method": "pelt", "cost": "line"}),
    ("`fpop`", 1, None, {"method": "fpop"}),
    ("`segneigh`, 4 changes", 1, 4, {"method": "segneigh", "cost": "mean", "n_changes": 4}),
)


@dataclass(frozen=True)
class Growth:
    HEADER = table_line("work", "n = 1e5", "n = 1e6", "n = 1e7", "time grows", "memory grows")

    work: str
    seconds: list[float]
    megabytes: list[float]

    @property
    def passed(self):
        return (
            max(factors(self.seconds)) <= MOST_TIME and max(factors(self.megabytes)) <= MOST_MEMORY
        )

    @property
    def line(self):
        sizes = zip(self.seconds, self.megabytes, strict=True)
        return table_line(
            self.work,
            *(f"{readable(seconds)}, {megabytes:,.0f} MB" for seconds, megabytes in sizes),
            *(growth(self.seconds, MOST_TIME), growth(self.megabytes, MOST_MEMORY)),
        )


def factors(values):
    return [larger / smaller for smaller, larger in pairwise(values)]


def growth(values, most):
    missed = ", **missed**" if max(factors(values)) > most else ""
    return ", ".join(f"{factor:.1f}" for factor in factors(values)) + missed


def allocated_megabytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measured(work, channels, changes, settings):
    def call_for(size):
        samples = levels(size, channels, size // (changes + 1) if changes else 1000)
        return lambda: cpdgui.detect(samples, **settings).changepoints

    calls = [call_for(size) for size in SIZES]
    _, seconds = race(calls, patience=8)
    return Growth(work, seconds, [allocated_megabytes(call) for call in calls])


def rows():
    return [measured(*case) for case in CASES]
