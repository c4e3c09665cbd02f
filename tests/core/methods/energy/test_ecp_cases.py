"""The answers of R's ecp, the package of the methods' authors."""

import json

import numpy as np
import pytest

from cpdgui.detection import detect


@pytest.mark.parametrize("method", ["e-divisive", "e-agglo"])
def test_every_case_with_its_statistics(shared_data, method):
    folder = shared_data / "reference"
    cases = json.loads((folder / "cases.json").read_text())
    cases = [case for case in cases if case["settings"]["method"] == method]
    assert len(cases) >= 10
    few = {"permutations": 1}
    for case in cases:
        samples = np.loadtxt(folder / case["input"], delimiter=",", skiprows=1)
        # With a given count, permutations serve only the p-values, which the cases lack.
        result = detect(samples, **(few if method == "e-divisive" else {}) | case["settings"])
        assert result.changepoints == case["changepoints"], case["id"]
        for name in ("fit",) if method == "e-agglo" else ("statistics", "order_found"):
            assert result.details[name] == pytest.approx(case[name], rel=1e-9), case["id"]
            assert getattr(result, name) == result.details[name]
