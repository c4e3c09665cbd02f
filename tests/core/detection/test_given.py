"""What a user gives, and what is said about it."""

from itertools import groupby

import numpy as np
import pytest

from core.detection.presets import load_preset
from core.detection.settings import Settings
from core.errors import CpdError
from core.methods.registry import METHODS
from cpdgui.detection import detect

STEP = np.random.default_rng(0).normal(np.repeat([0.0, 9.0], 100))


@pytest.mark.parametrize(
    "given",
    [
        {"min_size": "5 s"},
        {"resolution": "5 s"},
        {"method": "window", "window": "5 s"},
        {"steps": "average(period=5s)"},
        {"preset": "seizure"},
    ],
)
def test_a_length_of_time_needs_times(given):
    with pytest.raises(CpdError, match="cannot be 5 s; give a rate, or the length as a number"):
        detect(STEP, **given)
    assert detect(STEP, rate=2, **given).changepoints == [100]


def test_names_are_taken_in_any_case():
    given = {"method": "pelt", "cost": "line", "select": "elbow", "steps": "scale(by=minmax)"}
    loud = {name: value.upper().replace("BY", "by") for name, value in given.items()}
    assert Settings(**loud) == Settings().replace(**loud) == Settings(**given)
    assert load_preset("Seizure").name == "seizure"


@pytest.mark.parametrize(("window", "warned"), [(50, False), (201, True)])
def test_a_window_longer_than_the_recording_warns(window, warned):
    warnings = detect(STEP, method="window", window=window).warnings
    assert any("window is longer" in text for text in warnings) == warned


def test_a_column_that_is_not_numeric_is_named():
    rows = [[1.0, "open", 2.0]] * 9

    class Frame(list):
        columns = ("Flow", "Valve", "Level")

    for table, name in ((rows, "1"), (np.array(rows), "1"), (Frame(rows), "Valve")):
        with pytest.raises(CpdError, match=f"The column '{name}' does not hold"):
            detect(table)


def test_methods_come_group_by_group_with_labels_that_fit_the_form():
    groups = [group for group, _ in groupby(method.group for method in METHODS.values())]
    assert len(groups) == len(set(groups))
    assert max(len(method.label) for method in METHODS.values()) <= 26


def test_the_summary_uses_labels():
    found = detect(STEP, method="binseg", steps="average(period=2) fill scale", n_changes=1)
    assert found.summary == (
        "Looked in 1 channel for changes in level, after the steps Average, Fill forward and "
        "Scale, and chose 1 change as asked. Method: Binary segmentation."
    )
