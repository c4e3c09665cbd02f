"""The window's rows beside those of the last release. Each tree runs its own benchmarks."""

import json
import os
import subprocess
import sys

from tests.benchmarks.processes import ROOT
from tests.benchmarks.release import RELEASE, released_source
from tests.benchmarks.row import Row

ROUNDS = 2
FLOOR = 0.65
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
    return [
        Row(f"{work}; beside the release", ours, f"release {RELEASE}", theirs, 0.9, floor=FLOOR)
        for work, (ours, theirs) in times.items()
    ]
