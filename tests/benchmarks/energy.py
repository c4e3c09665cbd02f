"""E-Divisive against its fastest peer: `python -m tests.benchmarks.energy`.

Warm, through each package's public API, on simulated unit noise with one change. The exit status is
1 if the answers differ or the ratio is under its target.
"""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import cpdgui
from tests.benchmarks.timing import hardware, race

ROOT = Path(__file__).resolve().parents[2]
PEER, PEER_VERSION = "signal-processing-algorithms", "2.1.6"
SIZE, CHANNELS, PERMUTATIONS, LEAST_RATIO = 2000, 3, 199, 10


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


def main():
    # Either test accepts a false change in one series of 20, and the two then do unequal work.
    samples = np.random.default_rng(0).normal(size=(SIZE, CHANNELS))
    samples[SIZE // 2 :] += 1.5
    e_divisive = peer_function()
    settings = {"permutations": PERMUTATIONS, "significance": 0.05, "scale": "none"}

    def theirs():
        np.random.seed(0)
        return sorted(map(int, e_divisive(samples, pvalue=0.05, permutations=PERMUTATIONS)))

    def ours():
        return cpdgui.detect(samples, method="e-divisive", **settings).changepoints

    (found, expected), (own, other) = race([ours, theirs], rounds=2)
    print(hardware())
    print(f"e-divisive, n = {SIZE}, {CHANNELS} channels, {PERMUTATIONS} permutations")
    print(f"cpdgui {own:.3f} s, changes {found}")
    print(f"{PEER} {PEER_VERSION} {other:.1f} s, changes {expected}")
    print(f"ratio {other / own:.0f} (target {LEAST_RATIO})")
    return found != expected or other / own < LEAST_RATIO


if __name__ == "__main__":
    sys.exit(main())
