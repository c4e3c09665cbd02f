"""A pandas frame's index gives the times."""

import numpy as np
import pandas as pd
import pytest

import cpdgui

VALUES = np.repeat([0.0, 9.0], 30) + np.random.default_rng(0).normal(0, 0.1, 60)
MINUTES = pd.date_range("2024-03-31 01:45", periods=60, freq="min")
UNEVEN = np.cumsum(np.resize([0, 20, 100], 60) + 1) - 1


@pytest.mark.parametrize(
    ("index", "time"),
    [
        (MINUTES, 1800),
        (MINUTES.as_unit("s"), 1800),
        (MINUTES.as_unit("ns"), 1800),
        (MINUTES.tz_localize("UTC").tz_convert("Europe/Berlin") - pd.Timedelta("1h"), 1800),
        (MINUTES + pd.to_timedelta(np.repeat([0, 1], [10, 50]), "D"), 1800 + 86400),
        (MINUTES[0] + pd.to_timedelta(UNEVEN, "s"), UNEVEN[30]),
        (pd.timedelta_range("5s", periods=60, freq="4ms"), 0.12),
        (pd.period_range("2024-01-01", periods=60, freq="h"), 30 * 3600),
        (pd.period_range("2021-01", periods=60, freq="M"), (365 + 365 + 181) * 86400),
        (pd.Index(pd.date_range("2024-01-01", periods=60).date), 30 * 86400),
        (pd.RangeIndex(60), 30),
        (pd.Index(np.arange(60) * 2.5), 30),
    ],
)
def test_times_come_from_the_index(index, time):
    for data in (pd.Series(VALUES, index), pd.DataFrame({"x": VALUES}, index)):
        result = cpdgui.detect(data)
        assert (result.changepoints, result.times) == ([30], [pytest.approx(time)])


def test_a_rate_wins_even_over_a_bad_index():
    assert cpdgui.detect(pd.Series(VALUES, MINUTES[::-1]), rate=10).times == [3]


@pytest.mark.parametrize(
    ("index", "words"),
    [
        (MINUTES.where(np.arange(60) != 7), r"no time \(NaT\) at row 7; drop"),
        (MINUTES.to_period().where(np.arange(60) != 0), r"no time \(NaT\) at row 0; drop"),
        (MINUTES[::-1], "back in time at row 1; sort it"),
    ],
)
def test_a_bad_index_is_refused_with_the_remedy(index, words):
    with pytest.raises(cpdgui.CpdError, match=words):
        cpdgui.detect(pd.Series(VALUES, index))


def test_learning_uses_the_index_too():
    series = pd.Series(np.tile(VALUES, 2), pd.date_range("2024-01-01", periods=120, freq="min"))
    refined = cpdgui.refine(series, accepted=[30], method="pelt", min_size="5 min")
    assert refined.result.times == [1800, 3600, 5400]
    assert cpdgui.find_similar(series, 30, others=[60])[0].time == 5400
