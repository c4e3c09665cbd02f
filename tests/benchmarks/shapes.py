"""The automatic method beside claspy, on the recordings of tssb that `../shared` holds."""

import json
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import cpdgui
from tests.benchmarks.processes import ROOT
from tests.benchmarks.row import Row
from tests.benchmarks.timing import race

SHARED = ROOT.parent / "shared"
PEER = "claspy==0.2.8"
"""It needs an older numba than ours, so it gets an environment of its own."""


def by_claspy(signals):
    """Its seconds and its changes."""
    folders = [ROOT / ".tools" / name for name in ("bin", "Scripts")]
    uv = next(filter(None, (shutil.which("uv", path=each) for each in (*folders, None))))
    environment = uv, "run", "--quiet", "--no-project", "--isolated", "--python", sys.executable
    script = Path(__file__).with_name("shapes_peer.py")
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder) / "signals.npz", *signals)
        output = subprocess.check_output([*environment, "--with", PEER, "python", script, path])
    return json.loads(output)


def rows():
    folder = SHARED / "data" / "labelled-arrays"
    if not folder.exists():
        print(f"Skipped the benchmark on tssb, as there is no {folder}.")
        return []
    scorer = runpy.run_path(str(SHARED / "tools" / "score.py"))
    cases = json.loads((folder / "truth.json").read_text())
    cases = [each for each in cases if each["set"] == "tssb"]
    signals = [np.ravel(scorer["load"](folder, each)) for each in cases]

    def cover(found):
        scores = zip((each["raters"] for each in cases), found, map(len, signals), strict=True)
        return np.mean([scorer["cover"](*each) for each in scores])

    (ours,), (seconds,) = race([lambda: [cpdgui.detect(x).changepoints for x in signals]])
    their_seconds, theirs = by_claspy(signals)
    work = f"`auto`, the {len(cases)} recordings of tssb"
    answers = f"cover {cover(ours):.2f}, the peer's {cover(theirs):.2f}"
    return [Row(work, seconds, PEER.replace("==", " "), their_seconds, 20, answers, floor=18)]
