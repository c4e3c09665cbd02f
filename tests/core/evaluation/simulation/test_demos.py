import numpy as np

from core.evaluation.simulation import eeg, pump
from core.evaluation.simulation.demos import DEMOS
from core.readers import open_recording


def test_the_pump_has_units_gaps_and_missing_values():
    with open_recording(DEMOS["pump"].create()) as recording:
        assert [each.unit for each in recording.signals] == ["bar", "m³/h", "mm/s", "°C", "A"]
        assert (recording.start, recording.duration) == (pump.START, pump.DAYS * 86400)
        assert len(recording.time.gaps) == 2
        assert 0.01 < np.isnan(recording.channel("Bearing temperature").read()).mean() < 0.05


def test_the_seizure_is_on_the_left():
    with open_recording(DEMOS["eeg"].create()) as recording:
        assert {(each.unit, each.rate) for each in recording.signals} == {("µV", eeg.RATE)}
        during = slice(int(eeg.ONSET * eeg.RATE), int(eeg.END * eeg.RATE))
        left, right = (recording.channel(name).read() for name in ("F7-T7", "T8-P8"))
    assert left[during].std() > 3 * np.nanstd(left[: during.start])
    assert right[during].std() < 1.2 * np.nanstd(right[: during.start])
