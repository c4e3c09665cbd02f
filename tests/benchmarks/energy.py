"""E-Divisive beside its fastest peer, warm and through each package's public API."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import cpdgui
from tests.benchmarks.row import Row
from tests.benchmarks.signals import levels
from tests.benchmarks.timing import race

ROOT = Path(__file__).resolve().parents[2]
PEER, PEER_VERSION = "signal-processing-algorithms", "2.1.6"
SIZE, CHANNELS, PERMUTATIONS, SIGNIFICANCE = 2000, 3, 199, 0.05
MOST_BY_CHANCE = 2
"""A valid test accepts more false changes in one series of 8,000."""


def peer_function():
    """The peer pins numpy 1, so it gets a folder of its own and runs on the project's numpy."""
    folder = ROOT / "build" / "peers"
    if not (folder / PEER.replace("-", "_")).is_dir():
        uv = shutil.which("uv") or runpy.run_path(ROOT / "packaging" / "dev.py")["private_uv"]()
        install = [uv, "pip", "install", "--python", sys.executable, "--no-deps"]
        packages = [f"{PEER}=={PEER_VERSION}", "more-itertools", "structlog"]
        subprocess.run([*install, "--target", folder, *packages], check=True)
    sys.path.append(str(folder))
    from signal_processing_algorithms.energy_statistics import energy_statistics

    return energy_statistics.e_divisive


def agreement(ours, theirs):
    """Both tests are random, so each may add changes that the other does not."""
    true = [min(found, key=lambda at: abs(at - SIZE // 2), default=0) for found in (ours, theirs)]
    extra = len(ours) - 1, len(theirs) - 1
    agree = true[0] == true[1] and abs(true[0] - SIZE // 2) <= 5 and max(extra) <= MOST_BY_CHANCE
    by_chance = "; by chance {} more, and the peer {}".format(*extra) if any(extra) else ""
    return f"the same change{by_chance}", agree


def rows():
    samples, e_divisive = levels(SIZE, CHANNELS), peer_function()
    settings = {"permutations": PERMUTATIONS, "significance": SIGNIFICANCE, "scale": "none"}

    def theirs():
        np.random.seed(0)
        return list(map(int, e_divisive(samples, pvalue=SIGNIFICANCE, permutations=PERMUTATIONS)))

    def ours():
        return cpdgui.detect(samples, method="e-divisive", **settings).changepoints

    answers, (own, other) = race([ours, theirs])
    work = f"`e-divisive`, n = {SIZE:,}, {CHANNELS} channels, {PERMUTATIONS} permutations"
    return [Row(work, own, f"{PEER} {PEER_VERSION}", other, 20, *agreement(*answers))]
