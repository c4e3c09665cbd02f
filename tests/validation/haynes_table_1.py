"""The NP-PELT+ columns of Table 1 in Haynes, Fearnhead and Eckley, on simulated series.

python -m tests.validation.haynes_table_1 [OPTIONS]
"""

import argparse
import math

import numpy as np
from scipy import stats

import cpdgui
from cpdgui.metrics import precision, recall
from cpdgui.simulation import simulate

PAPER_REPLICATIONS = 100
# The mean and the standard deviation of the true and of the false positive share.
PAPER = {
    ("haynes-1", "normal"): ((0.92, 0.07), (0.08, 0.07)),
    ("haynes-1", "t3"): ((0.79, 0.12), (0.21, 0.12)),
    ("haynes-1", "chi3"): ((0.90, 0.09), (0.10, 0.09)),
    ("haynes-1", "chi1"): ((0.90, 0.09), (0.10, 0.09)),
    ("haynes-1", "chi1-raw"): ((0.90, 0.09), (0.10, 0.09)),
    ("haynes-2", "normal"): ((0.57, 0.22), (0.43, 0.22)),
    ("haynes-2", "t3"): ((0.50, 0.21), (0.50, 0.21)),
    ("haynes-2", "chi3"): ((0.48, 0.22), (0.52, 0.22)),
    ("haynes-2", "chi1"): ((0.48, 0.22), (0.52, 0.22)),
    ("haynes-2", "chi1-raw"): ((0.48, 0.22), (0.52, 0.22)),
    ("haynes-3", None): ((0.45, 0.24), (0.55, 0.24)),
}


def shares(model, errors, seed, arguments):
    """Equation 4.1, in which a change counts only at its place; and the number found."""
    noise = {"errors": errors, "sigma": arguments.sigma} if errors else {}
    series = simulate(model, seed, **noise)
    truth = series.changepoints
    choice = {"n_changes": len(truth)} if arguments.true_count else {"penalty": arguments.penalty}
    found = cpdgui.detect(series.samples, method="pelt", cost="ecdf", **choice).changepoints
    return (
        recall(truth, found, arguments.margin),
        1 - precision(truth, found, arguments.margin),
        len(found) - len(truth),
    )


def known_densities(seed):
    """The share of model 3's changes that maximum likelihood places exactly, if it is told the
    four densities and the other changes. No method that must learn them can expect more."""
    series = simulate("haynes-3", seed)
    skewed = [stats.chi2(k, -k / math.sqrt(2 * k), 1 / math.sqrt(2 * k)) for k in (3, 1)]
    densities, bounds = [stats.norm, *skewed, stats.norm], [0, *series.changepoints, None]
    hits = []
    for i, change in enumerate(series.changepoints):
        x = np.ravel(series.samples)[bounds[i] : bounds[i + 2]]
        before, after = densities[i].logpdf(x), densities[i + 1].logpdf(x)
        likelihood = before.cumsum()[:-1] + after[::-1].cumsum()[::-1][1:]
        hits.append(bounds[i] + 1 + likelihood.argmax() == change)
    return np.mean(hits)


def compared(ours, theirs):
    """Ours, the paper's, and their difference in its standard errors."""
    mean, error = ours.mean(), ours.std(ddof=1) / math.sqrt(len(ours))
    their_error = theirs[1] / math.sqrt(PAPER_REPLICATIONS)
    z = (mean - theirs[0]) / math.hypot(error, their_error)
    return f"{mean:.3f} ± {error:.3f} | {theirs[0]:.2f} ± {their_error:.3f} | {z:+.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=200)
    parser.add_argument("--sigma", type=float, default=0.5)
    parser.add_argument("--penalty", type=float, help="the default is the rule bic")
    parser.add_argument("--true-count", action="store_true", help="give the number of changes")
    parser.add_argument(
        "--margin", type=int, default=0, help="samples by which a change may be off"
    )
    parser.add_argument("--rows", nargs="+", default=[], help="such as haynes-3 or chi1")
    parser.add_argument("--ceiling", action="store_true", help="the best possible on model 3")
    arguments = parser.parse_args()
    if arguments.ceiling:
        hits = np.array([known_densities(seed) for seed in range(arguments.replications)])
        print(f"{hits.mean():.3f} ± {hits.std(ddof=1) / math.sqrt(len(hits)):.3f}")
        return
    print("| Model | Errors | True, ours | Paper | z | False, ours | Paper | z | Extra changes |")
    print("|---" * 9 + "|")
    for (model, errors), (true, false) in PAPER.items():
        if arguments.rows and not {model, errors} & {*arguments.rows}:
            continue
        seeds = range(arguments.replications)
        ours = np.array([shares(model, errors, seed, arguments) for seed in seeds]).T
        cells = model[-1], errors or "", compared(ours[0], true), compared(ours[1], false)
        print("|", " | ".join(cells), f"| {ours[2].mean():+.2f} |", flush=True)


if __name__ == "__main__":
    main()
