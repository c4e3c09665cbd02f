"""The window's rows beside those of the last release. Each tree runs its own benchmarks."""

import json
import os
import subprocess
import sys

from tests.benchmarks.processes import ROOT
from tests.benchmarks.release import RELEASE, released_source
from tests.benchmarks.row import Row

ROUNDS = 2
_PROGRAM = """
import json
from tests.benchmarks.{} import rows

seconds = lambda row: row.pause.seconds if hasattr(row, "pause") else row.ours
print(json.dumps({{row.work: seconds(row) for row in rows()}}))
"""


def seconds_in(source, module):
    variables = os.environ | {"PYTHONPATH": str(source)}
    command = [sys.executable, "-c", _PROGRAM.format(module)]
    return json.loads(subprocess.check_output(command, cwd=source, env=variables).splitlines()[-1])


def times_of(module):
    """Our least seconds and the release's, for each work that both have."""
    runs = [
        [seconds_in(source, module) for source in (ROOT, released_source())] for _ in range(ROUNDS)
    ]
    shared = [work for work in runs[0][0] if work in runs[0][1]]
    return {w: [min(run[w] for run in side) for side in zip(*runs, strict=True)] for w in shared}


def rows():
    times = times_of("viewer") | times_of("annotations") | times_of("start")
    for work, (ours, theirs) in times.items():
        print(f"{work}: {theirs / ours:.2f}")
    work = min(times, key=lambda each: times[each][1] / times[each][0])
    name = f"Of {len(times)} frames, edits and starts, the one that gained least"
    return [Row(name, times[work][0], f"release {RELEASE}", times[work][1], 0.9, f"it is: {work}")]
