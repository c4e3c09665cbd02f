"""The searches beside those of the last release, which is taken from git."""

import io
import json
import os
import subprocess
import sys
import tarfile
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE

from tests.benchmarks.processes import ROOT
from tests.benchmarks.release_work import WORKS
from tests.benchmarks.row import Row

RELEASE = "6ca2807"
PROCESSES, ROUNDS = 5, 4
"""Where its memory happens to lie can make one process a sixth slower than the next."""
MAY_DIFFER = "auto"


def released_source():
    """It stays in one place, so that its kernels are compiled only once."""
    folder = ROOT / "build" / f"release-{RELEASE}"
    if not (folder / "uv.lock").exists():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=PIPE, check=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as packed:
            packed.extraction_filter = getattr(tarfile, "data_filter", None)  # From Python 3.11.4.
            packed.extractall(folder)
    return folder


@contextmanager
def timer_in(source, program="release_work.py"):
    """Gives a function from the name of a work to what the program measures of it in a tree."""
    command = [sys.executable, "-P", Path(__file__).with_name(program)]
    variables = os.environ | {"PYTHONPATH": str(source)}
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, text=True, env=variables) as process:

        def timed(work):
            print(work, file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield timed


def rows():
    runs, ratios, differing = {work: [] for work in WORKS}, {}, []
    for _ in range(PROCESSES):
        with timer_in(ROOT) as now, timer_in(released_source()) as then:
            for work in WORKS:
                runs[work] += [(now(work), then(work)) for _ in range(ROUNDS)]
    for work in WORKS:
        (ours, found), (theirs, expected) = (min(side) for side in zip(*runs[work], strict=True))
        ratios[work] = ours, theirs
        differing += [work] * (found != expected and work != MAY_DIFFER)
        print(f"{work}: {theirs / ours:.2f}" + " and differs" * (work in differing))
    work = min(ratios, key=lambda each: ratios[each][1] / ratios[each][0])
    ours, theirs = ratios[work]
    answers = f"it is `{work}`; all but `{MAY_DIFFER}` give the same changes"
    name = f"Of {len(WORKS)} searches, the one that gained least"
    return [Row(name, ours, f"release {RELEASE}", theirs, 0.9, answers, not differing)]
