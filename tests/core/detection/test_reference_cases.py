"""The answers of R's changepoint, changepoint.np and fpop, and of ruptures."""

import json

import numpy as np

from core.costs.registry import COSTS
from core.searches.registry import SEARCHES
from cpdgui.detection import detect


def test_every_case_for_a_registered_search_and_cost(shared_data):
    folder = shared_data / "reference"
    cases = [
        case
        for case in json.loads((folder / "cases.json").read_text())
        if case["settings"]["method"] in SEARCHES and case["settings"].get("cost") in COSTS
    ]
    assert len(cases) >= 29
    wrong = []
    for case in cases:
        samples = np.loadtxt(folder / case["input"], delimiter=",", skiprows=1)
        result = detect(samples, **case["settings"])
        if "path" in case:
            right = [step.changepoints for step in result.path] == sorted(case["path"], key=len)
        else:
            right = result.changepoints == case["changepoints"]
        if not right:
            wrong.append(case["id"])
    assert wrong == []
