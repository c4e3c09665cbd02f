"""Does Refine help? Labels stand in for a person: python -m tests.benchmarks.learning [FOLDER]

FOLDER holds truth.json and its recordings; the default is ../shared/data/labelled. Without it only
the simulated sets run. docs/guides/learning.md describes the method.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import cpdgui
from core.evaluation.metrics.points import matches
from cpdgui.learning import refine

DECISIONS = (3, 5, 10)
SIMULATED_FILES = 8


@dataclass(frozen=True)
class Case:
    samples: np.ndarray
    rate: float | None
    truth: list[int]
    margin: int


def labelled(folder: Path) -> Iterator[tuple[str, Case]]:
    """Of several raters, the one with the median number of changes is the person."""
    for entry in json.loads((folder / "truth.json").read_text()):
        samples = np.genfromtxt(
            folder / entry["file"],
            delimiter=entry["delimiter"],
            skip_header=entry["header_rows"],
            usecols=entry["columns"],
        )
        raters = sorted(entry["raters"], key=len)
        yield entry["set"], Case(samples, entry["rate"], raters[len(raters) // 2], entry["margin"])


def simulated(kind: str, seed: int) -> Case:
    """30 steps in 4 channels of white noise, of which the person wants those that `kind` says."""
    random = np.random.default_rng(seed)
    places = np.cumsum(random.integers(60, 180, 31))
    samples, truth = random.normal(size=(places[-1], 4)), []
    for place in places[:-1].tolist():
        channel, large = random.integers(4), random.random() < 0.5
        size = {"large": 4 if large else 1.5, "faint": 0.9}.get(kind, 2) * random.uniform(0.8, 1.25)
        samples[place:, channel] += size * random.choice([-1, 1])
        if {"channels": channel < 2, "large": large}.get(kind, True):
            truth.append(place)
    return Case(samples * random.uniform(0.1, 10, 4), None, truth, 15)


def review(case: Case, suggested: list[int], count: int) -> tuple[list[int], list[int], list[int]]:
    """The accepted, the rejected and the labels left, after `count` decisions in time order.

    The person accepts or rejects each suggestion, and adds a mark at each missed change on the way.
    """
    hits = {int(found): int(true) for true, found in matches(case.truth, suggested, case.margin)}
    missed = set(case.truth) - set(hits.values())
    decided = sorted({*suggested, *missed})[:count]
    accepted = [place for place in decided if place in hits or place in missed]
    done = {hits.get(place, place) for place in accepted}
    rejected = [place for place in decided if place not in accepted]
    return accepted, rejected, [true for true in case.truth if true not in done]


def tally(truth: list[int], found: list[int], margin: int) -> np.ndarray:
    """The numerator and the denominator of F1, so that files can be pooled, and the labels."""
    return np.array([2 * len(matches(truth, found, margin)), len(truth) + len(found), len(truth)])


def measure(cases: list[Case]) -> dict[object, np.ndarray]:
    """For each column, the tallies without and with learning."""
    totals: dict[object, np.ndarray] = defaultdict(lambda: np.zeros((2, 3)))
    first = [cpdgui.detect(case.samples, case.rate).changepoints for case in cases]
    for number, (case, suggested) in enumerate(zip(cases, first, strict=True)):
        settings, last = {}, None
        for count in DECISIONS:
            accepted, rejected, left = review(case, suggested, count)
            refined = suggested
            if accepted or rejected:
                if last is None or last[0] != (accepted, rejected):
                    last = (
                        (accepted, rejected),
                        refine(case.samples, accepted, rejected, case.rate),
                    )
                refined, settings = last[1].result.changepoints, last[1].settings
            for row, found in enumerate((suggested, refined)):
                undecided = [place for place in found if place not in accepted + rejected]
                totals[count][row] += tally(left, undecided, case.margin)
        following = (number + 1) % len(cases)
        other = cases[following]
        taught = cpdgui.detect(other.samples, other.rate, **settings).changepoints
        for row, found in enumerate((first[following], taught)):
            totals["next"][row] += tally(other.truth, found, other.margin)
    return totals


def cell(tallies: np.ndarray) -> str:
    if not (labels := tallies[0, 2]):
        return " → ".join(f"{total:.0f}" for _, total, _ in tallies) + " false"
    return " → ".join(f"{hits / total:.2f}" for hits, total, _ in tallies) + f" ({labels:.0f})"


def load(folder: Path) -> dict[str, list[Case]]:
    sets: dict[str, list[Case]] = defaultdict(list)
    for name, case in labelled(folder) if folder.is_dir() else ():
        sets[name].append(case)
    for kind in ("channels", "large", "faint", "all"):
        sets[f"simulated: {kind}"] = [simulated(kind, seed) for seed in range(SIMULATED_FILES)]
    return sets


def main() -> None:
    default = Path(__file__).resolve().parents[3] / "shared/data/labelled"
    print("| set | files | after 3 | after 5 | after 10 | next file |\n" + "|---" * 6 + "|")
    for name, cases in load(Path(sys.argv[1]) if sys.argv[1:] else default).items():
        totals = measure(cases)
        cells = (cell(totals[column]) for column in (*DECISIONS, "next"))
        print(f"| {name} | {len(cases)} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
