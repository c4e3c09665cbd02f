"""OTAWA against PELT and sliding windows: `python -m tests.validation.otawa`.

After Serre (2019, chapter 4), on the public data in ../shared/data. Every method gets the steps,
model, shortest segment and resolution of the preset. The detection radius for HASC is half the
thesis's, because these activities are shorter.
"""

import json
from pathlib import Path

import numpy as np

import cpdgui
from core.detection.presets import load_preset
from cpdgui.metrics import scores

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
METRICS = ("f1", "precision", "recall", "rand_index", "hausdorff")
DAY, HOP = 86400, 128


def contenders(preset, model, window):
    values = load_preset(preset).values
    values.pop("select", None)
    shared = {name: values[name] for name in ("steps", "scale", "min_size", "resolution")} | model
    return {
        "OTAWA": values,
        "OTAWA, constrained": values | {"form": "constrained"},
        "OTAWA, two-way": values | {"objective": "two-way"},
        "OTAWA, hybrid": values | {"objective": "hybrid"},
        "PELT": shared | {"method": "pelt"},
        "Sliding windows": shared | {"method": "window", "window": window},
    }


def table(title, methods, trials, **overrides):
    """A trial is its number of true changes, and a function from settings to count and scores."""
    print(f"\n{title}\n")
    print("| Method | Chosen by | Changes | F1 | Precision | Recall | Rand | Hausdorff |")
    print("|---|---|---|---|---|---|---|---|")
    for rule in ("bic", "elbow", "true count"):
        for name, settings in methods.items():
            if name == "OTAWA, constrained" and rule != "bic":
                continue
            rows = []
            for count, run in trials:
                choice = {"n_changes": count} if rule == "true count" else {"select": rule}
                try:
                    rows.append(run(settings | choice | overrides))
                except cpdgui.CpdError:
                    continue
            if rows:
                count, *rates, distance = np.mean(rows, axis=0)
                runs = f" ({len(rows)} of {len(trials)})" if len(rows) < len(trials) else ""
                figures = " | ".join([f"{count:.3g}", *(f"{rate:.2f}" for rate in rates)])
                print(f"| {name} | {rule}{runs} | {figures} | {distance:.0f} |", flush=True)


def trial(source, truth, size, radius, to_points, **given):
    def run(settings):
        found = to_points(cpdgui.detect(source, **settings, **given))
        each = scores(truth, found, size, radius - 1)
        return [len(found), *(each[name] for name in METRICS)]

    return len(truth), run


def hydraulic():
    recording = cpdgui.open_recording(DATA / "hydraulic" / "dataset.csv")
    dates = (DATA / "hydraulic" / "change_points.csv").read_text().splitlines()[1:]
    elapsed = np.array(dates, "datetime64[us]") - np.datetime64(
        recording.start.replace(tzinfo=None)
    )
    truth = (elapsed // np.timedelta64(1, "D")).tolist()
    only = trial(recording, truth, 716, 10, lambda found: [int(t // DAY) for t in found.times])
    model = {"cost": "var", "order": 3, "estimator": "lasso", "shrinkage": 0.01}
    table("Hydraulic, in days", contenders("hydraulic", model, 20), [only])


def activity():
    files = json.loads((DATA / "labelled" / "truth.json").read_text())
    trials = []
    for entry in (entry for entry in files if entry["set"] == "hasc"):
        samples = np.loadtxt(DATA / "labelled" / entry["file"], delimiter=",")
        truth, size = [round(mark / HOP) for mark in entry["raters"][0]], len(samples) // HOP + 1

        def in_hops(found):
            return [round(index / HOP) for index in found.changepoints]

        for column in entry["columns"]:
            trials.append(trial(samples[:, column], truth, size, 3, in_hops, rate=entry["rate"]))
    for min_size, window in ((8, 10), (4, 5)):
        methods = contenders("activity", {"cost": "mean"}, window)
        table(f"HASC, in hops, min_size {min_size}", methods, trials, min_size=min_size)


if __name__ == "__main__":
    hydraulic()
    activity()
