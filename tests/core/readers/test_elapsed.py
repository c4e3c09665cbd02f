import numpy as np
import pytest

from core.readers import open_recording


@pytest.mark.parametrize(
    ("size", "step"), [(40_000, 1), (9000, 10), (150_000, 0.5), (3000, 1 / 0.03)]
)
def test_seconds_from_zero_are_never_taken_for_spreadsheet_dates(tmp_path, size, step):
    table = np.column_stack([np.arange(size) * step, np.sin(np.arange(size))])
    np.savetxt(tmp_path / "a.csv", table, "%.10g", ",", header="time,level", comments="")
    with open_recording(tmp_path / "a.csv") as recording:
        assert (recording.start, recording.channels[0].rate) == (None, pytest.approx(1 / step))
