"""The answers of R's changepoint, changepoint.np and fpop, and of ruptures."""

import json

import numpy as np

from cpdgui.detection import detect
from tests.core.references import built, series_of


def equally_good(samples, case, found):
    cost, _ = built(series_of(samples), {"cost": case["settings"]["cost"]})
    ours, theirs = cost.total(found), cost.total(case["changepoints"])
    return len(found) == len(case["changepoints"]) and abs(ours - theirs) < 1e-9


def test_every_case_of_a_search_with_a_cost(shared_data):
    folder = shared_data / "reference"
    cases = [
        case
        for case in json.loads((folder / "cases.json").read_text())
        if not case["settings"]["method"].startswith("e-")
    ]
    assert len(cases) >= 57
    wrong = []
    for case in cases:
        samples = np.loadtxt(folder / case["input"], delimiter=",", skiprows=1)
        result = detect(samples, **case["settings"])
        if "path" in case:
            right = [step.changepoints for step in result.path] == sorted(case["path"], key=len)
        else:
            right = result.changepoints == case["changepoints"]
            if case.get("ties"):
                right = equally_good(samples, case, result.changepoints)
        if not right:
            wrong.append(case["id"])
    assert wrong == []
