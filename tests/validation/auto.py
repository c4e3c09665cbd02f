"""The automatic method's tables. Usage: python -m tests.validation.auto [simulated] [labelled]"""

import json
import runpy
import sys
from pathlib import Path
from unittest import mock

import numpy as np

import cpdgui
from core.methods.auto import ensemble, fitting
from tests.core.methods.auto.families import HARDER, NOISES, families, margin

SHARED = Path(__file__).resolve().parents[3] / "shared"
SIZES = (200, 1000, 5000)
FIRST_SEED = 1000
RIVALS = [
    (fitting, "_VISIBLE", 0.002),
    (fitting, "_VISIBLE", 0.008),
    (fitting, "_ACCUMULATION", 0.25),
    (fitting, "_ACCUMULATION", 0.75),
    (ensemble, "_MOST_IDLE", 4),
    (ensemble, "_POINTS_PER_PARAMETER", 0),
    (ensemble, "_POINTS_PER_PARAMETER", 5),
]


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def simulated(scorer):
    random = np.random.default_rng(FIRST_SEED)
    for name, noise in (NOISES | HARDER).items():
        alarms = (
            sum(bool(cpdgui.detect(noise(random, size)).changepoints) for _ in range(100))
            for size in SIZES
        )
        row(name, *alarms)
    scores = {}
    for size in SIZES:
        for seed in range(FIRST_SEED, FIRST_SEED + 20):
            changes, series = families(seed, size)
            for name, samples in series.items():
                found = cpdgui.detect(samples).changepoints
                f1 = scorer["f1"]([changes], found, margin(name, size), False)
                scores.setdefault(name, {}).setdefault(size, []).append(f1)
    for name, by_size in scores.items():
        row(name, *(f"{np.mean(each):.2f}" for each in by_size.values()))


def labelled(scorer):
    """Beside each set's score, that of the variant that does best on the other three."""
    folder = SHARED / "data" / "labelled"
    sets = [case["set"] for case in json.loads((folder / "truth.json").read_text())]
    variants = [scorer["score"](folder, scorer["default_detector"])]
    for rival in RIVALS:
        with mock.patch.object(*rival):
            variants.append(scorer["score"](folder, scorer["default_detector"]))
    for name, (f1, cover, count) in variants[0].items():
        merits = [sum(sum(each[other][:2]) for other in each if other != name) for each in variants]
        left_out = variants[int(np.argmax(merits))][name]
        f1s = [each[name][0] for each in variants]
        row(
            *(name, sets.count(name), f"{f1:.3f} / {cover:.3f}", f"{count:.1f}"),
            *(f"{left_out[0]:.2f} / {left_out[1]:.2f}", f"{min(f1s):.2f} to {max(f1s):.2f}"),
        )


if __name__ == "__main__":
    for part in (simulated, labelled):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part(runpy.run_path(str(SHARED / "tools" / "score.py")))
