"""SeqM1, SeqM2 and ASM on the simulated sets SIM1 to SIM3 of Sigmundsdóttir (2012, section 5.2).

python -m tests.validation.joint [--replications N]
"""

import argparse
from dataclasses import replace

import numpy as np

from core.costs.registry import COSTS
from core.detection.settings import Settings
from core.evaluation.metrics.joint import joint_rates
from core.methods.registry import METHODS
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import RegularTime
from core.selection.base import PenaltyInputs
from core.selection.registry import RULES
from cpdgui.simulation import simulate

SETS = {
    "sim1": ({"cost": "meanvar", "min_size": 10}, ("seqm1", "seqm2", "asm")),
    "sim2": ({"cost": "meanvar", "min_size": 5}, ("seqm1", "seqm2")),
    "sim3": ({"cost": "mean-or-line", "min_size": 5}, ("seqm1", "seqm2")),
}
THRESHOLDS = (0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.5)
# The first of each is the default.
LEVELS = {
    "seqm1": ({}, {"join_level": 0.05}),
    "seqm2": ({}, {"keep_level": 0.01}),
    "asm": ({},),
}
KINDS = ("all", "unique", "common_strict", "common_loose")
MOST_FALSE = 0.1


def penalty_inputs(samples, **given):
    """What a rule chooses from, so that one search serves every threshold."""
    options, time = Settings(select="elbow", **given).options, RegularTime(len(samples), 1)
    channels = [Channel.in_memory(str(f), "", time, x) for f, x in enumerate(samples.T)]
    analysis = METHODS[options["method"]].analyse(channels, options, Progress())
    return PenaltyInputs(
        solver=analysis.solver,
        series=analysis.series,
        model=COSTS[analysis.model],
        solver_for=None,
        options=options,
    )


def rates_of(simulation, inputs, rule, **options):
    inputs = replace(inputs, options={**inputs.options, **options})
    model = inputs.solver.by_rule(RULES[rule], inputs, Progress())
    found = {
        int(place): [str(f) for f in np.flatnonzero(model.members[row])]
        for row, place in enumerate(model.changes)
    }
    rates = joint_rates(simulation.changes, found)
    return np.array([getattr(rates, kind) for kind in KINDS])


def tuned(trials):
    """The thesis's choice: the most true points, with at most a tenth of the found ones false."""
    allowed = [rates for rates in trials if rates[0, 1] <= MOST_FALSE]
    if not allowed:
        return min(trials, key=lambda rates: rates[0, 1])
    return max(allowed, key=lambda rates: (rates[0, 0], -rates[0, 1]))


def replicate(name, seed):
    (given, methods), simulation, rows = SETS[name], simulate(name, seed=seed), {}
    for method in methods:
        subjects = [
            penalty_inputs(simulation.samples, method=method, **given, **level)
            for level in LEVELS[method]
        ]
        trials = [
            rates_of(simulation, s, "elbow", threshold=t) for s in subjects for t in THRESHOLDS
        ]
        rows[method, "tuned elbow"] = tuned(trials)
        rows[method, "default"] = rates_of(simulation, subjects[0], "bic")
    inputs = penalty_inputs(simulation.samples, method="seqm1", join_at="best", **given)
    rows["seqm1", "default, join_at=best"] = rates_of(simulation, inputs, "bic")
    return rows


def report(name, replications):
    runs = [replicate(name, seed) for seed in range(replications)]
    rates = {key: np.array([run[key] for run in runs]) for key in runs[0]}
    for method, choice in sorted(rates, key=lambda key: key[1] != "tuned elbow"):
        cells = (f"{true:.2f} / {false:.2f}" for true, false in rates[method, choice].mean(axis=0))
        print(f"| {name.upper()} | `{method}` | {choice} |", " | ".join(cells), "|")
    for choice in ("tuned elbow", "default"):
        lead = (rates["seqm1", choice] - rates["seqm2", choice])[:, :, 0]
        errors = lead.std(axis=0, ddof=1) / np.sqrt(replications)
        cells = (f"{m:+.3f} ± {e:.3f}" for m, e in zip(lead.mean(axis=0), errors, strict=True))
        print(
            f"| {name.upper()} | `seqm1` less `seqm2` | {choice} |",
            " | ".join(cells),
            "|",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=50)
    replications = parser.parse_args().replications
    print(f"Mean true / false positive rates over {replications} replications\n")
    print("| Set | Method | Choice | All | Unique | Common, strict | Common, loose |")
    print("|---" * 7 + "|")
    for name in SETS:
        report(name, replications)


if __name__ == "__main__":
    main()
