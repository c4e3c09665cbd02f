import numpy as np
import pytest

from core.progress import Progress
from core.recording.summary import summarise
from tests.recordings import in_memory


def test_a_summary_in_pieces_equals_the_plain_one():
    values = 1e8 + np.random.default_rng(0).standard_normal(200_000).cumsum()
    values[::11] = np.nan
    channel, part = in_memory(values).channels[0], values[5:190_000]
    summary = summarise(channel, 5, 190_000, Progress())
    assert summary == pytest.approx((np.isfinite(part).sum(), np.nanmean(part), np.nanstd(part)))
    assert summarise(channel, 0, 1, Progress()).samples == 0
