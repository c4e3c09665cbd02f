import doctest

import numpy as np
import pytest

from core.detection.presets import save_preset
from cpdgui import CpdError, detection, open_recording
from cpdgui.detection import detect
from tests.core.references import steps

SAMPLES = steps([[0, 0], [20, 0], [20, 20]], 40)


def test_the_docstring_is_true():
    assert doctest.testmod(detection) == (0, 1)


@pytest.mark.parametrize("method", ["auto", "pelt"])
@pytest.mark.parametrize(
    "convert",
    [np.ndarray.tolist, np.float32, np.int16, np.asfortranarray, lambda x: x > 10, np.ma.array],
)
def test_any_kind_of_numbers_will_do(convert, method):
    assert detect(convert(SAMPLES), method=method, min_size=10).changepoints == [40, 80]


def test_the_array_is_never_written_to():
    samples = SAMPLES.copy()
    samples[3] = np.inf
    samples.flags.writeable = False
    for method in ("auto", "pelt"):
        assert detect(samples, method=method).changes_at(0) == []


def test_masked_values_and_none_are_missing():
    values = np.repeat([0.0, 99, 0], 20) + steps([0], 60)
    assert detect(np.ma.masked_greater(values, 50)).changepoints == []
    assert detect([None if x > 50 else x for x in values]).changepoints == []


@pytest.mark.parametrize("channels", [[1], 1, "1"])
def test_channels_by_column_number(channels):
    assert detect(SAMPLES, rate=4, channels=channels).times == [20]


def test_a_path_or_a_recording(tmp_path):
    path = tmp_path / "log.csv"
    np.savetxt(path, SAMPLES, delimiter=",", header="flow,heat", comments="")
    result = detect(path, rate=2)
    assert [(c.time, c.channels) for c in result.changes] == [(20, ("flow",)), (40, ("heat",))]
    with open_recording(path) as recording:
        assert detect(recording, channels="heat").changepoints == [80]


def test_only_a_method_that_was_written_overrides_a_preset(tmp_path):
    preset = tmp_path / "p.json"
    save_preset(preset, "p", {"method": "segneigh", "n_changes": 1, "min_size": 10})
    assert detect(SAMPLES, preset=preset).settings["method"] == "segneigh"
    assert detect(SAMPLES, preset=preset, method="auto").settings["method"] == "auto"
    assert detect(SAMPLES, preset=preset, select="bic").changepoints == [40, 80]


def test_without_scaling_costs_are_in_the_signals_units():
    values = [0, 0, 0, 1000, 1000, 1000]
    for penalty, expected in ((1.49e6, [3]), (1.51e6, [])):
        result = detect(values, method="pelt", scale="none", penalty=penalty)
        assert (result.changepoints, result.no_change_cost) == (expected, pytest.approx(1.5e6))


def test_averaging_maps_back_without_a_shift():
    assert detect(SAMPLES, rate=2, method="pelt", steps="average(period=4s)").times == [20, 40]


@pytest.mark.parametrize(
    ("data", "given", "words"),
    [
        (["a", "b"], {}, "real numbers"),
        ([[1, 2], [3]], {}, "equal length"),
        ([1j] * 9, {}, "real numbers"),
        (np.zeros((9, 2, 2)), {}, "shape"),
        (np.zeros((9, 0)), {}, "shape"),
        (5, {}, "shape"),
        (SAMPLES.T, {}, "transpose"),
        ([], {}, "too few"),
        (SAMPLES, {"rate": 0}, "rate cannot be 0"),
        (SAMPLES, {"rate": float("nan")}, "rate cannot"),
        (SAMPLES, {"method": "best"}, "one of auto"),
        (SAMPLES, {"method": "fpop", "cost": "line"}, "cannot take the cost line"),
        (SAMPLES, {"penalty": -1}, "at least 0"),
        (SAMPLES, {"penalty": 1, "n_changes": 1}, "only one"),
        (SAMPLES, {"penalty_range": (9, 1)}, "lower first"),
        (SAMPLES, {"n_changes": 500}, "room for only"),
        (SAMPLES, {"min_size": 100}, "too few"),
        (SAMPLES, {"min_size": 100, "method": "pelt"}, "too few"),
        (SAMPLES, {"resolution": 500}, "too few"),
        (SAMPLES, {"resolution": 500, "method": "pelt"}, "too few"),
        (SAMPLES, {"minsize": 5}, "use min_size"),
        (SAMPLES, {"channels": [7]}, "no channel named"),
        (SAMPLES, {"preset": "pump"}, "no preset"),
    ],
)
def test_bad_input_gets_one_sentence(data, given, words):
    with pytest.raises(CpdError, match=words) as error:
        detect(data, **given)
    assert ". " not in str(error.value)
    assert str(error.value).endswith(".")
