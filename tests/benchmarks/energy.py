"""E-Divisive beside its fastest peer, warm and through each package's public API."""

import shutil
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import numpy as np

import cpdgui
from tests.benchmarks.row import Row
from tests.benchmarks.signals import levels

ROOT = Path(__file__).resolve().parents[2]
PEER, PEER_VERSION = "signal-processing-algorithms", "2.1.6"
SIZE, CHANNELS, PERMUTATIONS, SIGNIFICANCE = 2000, 3, 199, 0.05
SEEDS = range(5)
"""A test accepts a false change in one series of 20, and then works longer, so time several."""
MOST_BY_CHANCE = 3
"""In all of them. Valid tests accept more about once in 2,000 times."""


def peer_function():
    """The peer pins numpy 1, so it gets a folder of its own and runs on the project's numpy."""
    folder = ROOT / "build" / "peers"
    if not (folder / PEER.replace("-", "_")).is_dir():
        sys.path.append(str(ROOT / "packaging"))
        uv = shutil.which("uv") or import_module("dev").private_uv()
        install = [uv, "pip", "install", "--python", sys.executable, "--no-deps"]
        packages = [f"{PEER}=={PEER_VERSION}", "more-itertools", "structlog"]
        subprocess.run([*install, "--target", folder, *packages], check=True)
    sys.path.append(str(folder))
    from signal_processing_algorithms.energy_statistics import energy_statistics

    return energy_statistics.e_divisive


def agreement(ours, theirs):
    """Both tests are random, so each may add changes that the other does not."""

    def true_changes(answers):
        return [min(found, key=lambda at: abs(at - SIZE // 2), default=0) for found in answers]

    extra = [sum(map(len, answers)) - len(SEEDS) for answers in (ours, theirs)]
    same = true_changes(ours) == true_changes(theirs)
    near = all(abs(at - SIZE // 2) <= 5 for at in true_changes(ours))
    text = (
        f"the same change in {len(SEEDS)} signals; by chance {extra[0]} more, the peer {extra[1]}"
    )
    return text, same and near and max(extra) <= MOST_BY_CHANCE


def rows():
    e_divisive = peer_function()
    settings = {"permutations": PERMUTATIONS, "significance": SIGNIFICANCE, "scale": "none"}

    def theirs(samples):
        np.random.seed(0)
        return list(map(int, e_divisive(samples, pvalue=SIGNIFICANCE, permutations=PERMUTATIONS)))

    def ours(samples):
        return cpdgui.detect(samples, method="e-divisive", **settings).changepoints

    answers, seconds = {ours: [], theirs: []}, {ours: 0, theirs: 0}
    for seed in SEEDS:
        samples = levels(SIZE, CHANNELS, seed=seed)
        for call in (ours, theirs):
            call(samples[:: SIZE // 200])
            start = time.perf_counter()
            answers[call].append(call(samples))
            seconds[call] += (time.perf_counter() - start) / len(SEEDS)
    work = f"`e-divisive`, n = {SIZE:,}, {CHANNELS} channels, {PERMUTATIONS} permutations"
    peer = f"{PEER} {PEER_VERSION}"
    return [Row(work, seconds[ours], peer, seconds[theirs], 20, *agreement(*answers.values()))]
