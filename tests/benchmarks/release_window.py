"""The window's rows beside those of the last release. The two windows take turns."""

from statistics import median

from tests.benchmarks.processes import ROOT
from tests.benchmarks.release import RELEASE, released_source, timer_in
from tests.benchmarks.release_window_work import ACTIONS, START
from tests.benchmarks.row import Row

PROCESSES, TURNS = 3, 10
_PROGRAM = "release_window_work.py"


def rows():
    times = {work: ([], []) for work in (START, *ACTIONS)}
    for _ in range(PROCESSES):
        with timer_in(ROOT, _PROGRAM) as now, timer_in(released_source(), _PROGRAM) as then:
            for work, (ours, theirs) in times.items():
                for _ in range(TURNS):
                    ours += now(work)
                    theirs += then(work)
    return [
        Row(f"{work}; beside the release", median(ours), f"release {RELEASE}", median(theirs), 0.9)
        for work, (ours, theirs) in times.items()
    ]
