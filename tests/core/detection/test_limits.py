import pickle

import pytest

from core.detection import searched
from core.searches import base
from core.searches.base import TooLarge
from core.searches.pelt import Pelt
from cpdgui.detection import detect
from tests.core.references import steps


@pytest.mark.parametrize(
    ("module", "limit", "value", "method"),
    [
        (searched, "MOST_BYTES", 1e5, "pelt"),
        (base, "MOST_BYTES", 1e5, "segneigh"),
    ],
)
def test_a_refusal_offers_a_resolution_that_works(monkeypatch, module, limit, value, method):
    monkeypatch.setattr(module, limit, value)
    samples, given = steps([[0, 0], [9, 9]], 10_000), {"method": method, "cost": "meanvar"}
    with pytest.raises(TooLarge, match="set the resolution") as refusal:
        detect(samples, **given)
    resolution = pickle.loads(pickle.dumps(refusal.value)).resolution
    result = detect(samples, resolution=resolution, n_changes=1, **given)
    assert abs(result.changepoints[0] - 10_000) < resolution
    result.complete()


def test_auto_with_a_cost_coarsens_by_itself(monkeypatch):
    monkeypatch.setattr(searched, "MOST_BYTES", 1e5)
    result = detect(steps([0, 9], 10_000), cost="mean", n_changes=1)
    assert abs(result.changepoints[0] - 10_000) < result.settings["resolution"]


def test_a_penalty_costs_one_run_until_the_path_is_read(monkeypatch):
    runs, solve = [], Pelt.solve
    monkeypatch.setattr(Pelt, "solve", lambda *both: runs.append(1) or solve(*both))
    result = detect(steps([0, 5] * 300, 30), method="pelt", penalty=30)
    assert (len(result.changes), len(runs)) == (599, 1)
    counts = [len(step.changepoints) for step in result.path]
    assert len(runs) < 120
    assert (counts[0], counts[-1] > 850) == (0, True)
