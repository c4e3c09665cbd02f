import numpy as np
import pytest

from core.noise import noise_scale
from core.preprocessing import scale
from core.preprocessing.average import block_edges, summarise
from core.preprocessing.feature import PIECE
from core.preprocessing.reading import read_samples
from core.progress import Progress
from core.recording.timebase import RegularTime, StampedTime
from tests.core.references import recording_of, series_of, steps


def test_blocks_and_merged_blocks_equal_numpy_across_pieces():
    time = RegularTime(3 * PIECE + 3392, 10)
    values = steps([1e8], time.size)
    values[::7] = np.nan
    channels = recording_of(x=(time, values)).channels
    fine = summarise(channels, time, block_edges(time, 1000), Progress())
    for blocks, length in ((fine, 1000), (fine.merged(5), 5000)):
        rows = values.reshape(-1, length) - 1e8
        assert blocks.means[0] - 1e8 == pytest.approx(np.nanmean(rows, axis=1), abs=1e-7)
        assert blocks.variances[0] == pytest.approx(np.nanvar(rows, axis=1))
        assert blocks.centres == pytest.approx(time.times().reshape(-1, length).mean(axis=1))


@pytest.mark.parametrize("last", [11.0, 1e9])
def test_blocks_of_a_time_go_by_the_clock(last):
    time = StampedTime([0, 1, 2, 3.5, 4, 5, 6, last])
    assert list(block_edges(time, "3 s")) == [0, 3, 6, 7, 8]


def test_a_slower_channel_has_values_only_where_it_was_sampled():
    fast, slow = RegularTime(9, 30), RegularTime(3, 10)
    recording = recording_of(a=(fast, [np.inf, *range(8)]), b=(slow, [5, 6, 7]))
    values = read_samples(recording.channels, fast, 0, 9, Progress()).values
    np.testing.assert_equal(values[0], [np.nan, *range(8)])
    np.testing.assert_equal(values[1], [5, np.nan, np.nan, 6, np.nan, np.nan, 7, np.nan, np.nan])


@pytest.mark.parametrize(
    ("name", "measure"), [("standard", np.std), ("minmax", np.ptp), ("noise", noise_scale)]
)
def test_scaling_gives_each_channel_a_unit(name, measure):
    series = series_of(steps([[0, 0], [9, 3]], 200) * [1e-19, 1e5])
    scaled = scale.scaled_series(series, {"scale": name}, Progress())
    assert [measure(row) for row in scaled.values] == pytest.approx([1, 1])


def test_the_noise_estimate_ignores_steps_and_stuck_stretches_and_survives_rounding():
    values = steps([0, 100, -50, 7], 1000)
    assert noise_scale(values) == pytest.approx(1, rel=0.06)
    values[1000:3000] = 4
    assert noise_scale(values) == pytest.approx(1, rel=0.06)
    coarse = steps([0], 4000, noise=0.3).round()
    assert noise_scale(coarse) == pytest.approx(coarse.std(), rel=0.1)
