"""One guess decides the labels, the first preset and the montages."""

from datetime import datetime

import pytest

from core.annotations.schemes import likely_scheme
from core.readers import open_recording
from core.recording.domain import Domain, eeg_names, guess_domain
from core.recording.model import Channel, Recording
from core.recording.timebase import RegularTime

TAGS = ["P3", "P4", "T3", "T4", "F3"]
SHAFTS = [f"{shaft}{contact}" for shaft in ("LA", "LH", "RA") for contact in range(1, 9)]


def recording_of(names, unit, rate=256, **particulars):
    time = RegularTime(1000, rate)
    return Recording(tuple(Channel.in_memory(n, unit, time, []) for n in names), **particulars)


@pytest.mark.parametrize(
    ("names", "unit"),
    [
        (TAGS, "µV"),
        (["F8"], "uV"),
        (SHAFTS, "uV"),
        (SHAFTS, "V"),
        ([f"{shaft}{n}" for shaft in ("H'", "A'") for n in range(1, 7)], ""),
        ([f"E{n}" for n in range(1, 65)], "µV"),
        (["Fp1-F7", "F7-T7", "T7-P7"], ""),
        (["EEG 1", "EEG 2"], "mV"),
    ],
)
def test_eeg_gets_seizure_labels_and_one_scale(names, unit):
    recording = recording_of([*names, "ECG"], unit)
    assert (guess_domain(recording), likely_scheme(recording)) == (Domain.EEG, "seizure")
    assert eeg_names(recording) == names


@pytest.mark.parametrize(
    ("recording", "domain"),
    [
        (recording_of(TAGS, "bar"), Domain.MACHINE),
        (recording_of(TAGS, ""), Domain.GENERAL),
        (recording_of(["O2", "Fz", "Cz"], "", 1 / 60, start=datetime(2024, 1, 1)), Domain.MACHINE),
        (recording_of([f"ai{n}" for n in range(16)], "V"), Domain.GENERAL),
        (recording_of([f"EMG{n}" for n in range(8)], "µV"), Domain.GENERAL),
    ],
)
def test_other_recordings_have_no_eeg(recording, domain):
    assert (guess_domain(recording), likely_scheme(recording)) == (domain, "maintenance")
    assert eeg_names(recording) == []


def test_public_recordings(shared_data):
    patterns = {"eeg/*.edf": True, "machines/chiller-1.csv": False, "labelled/hasc/*.csv": False}
    for pattern, is_eeg in patterns.items():
        paths = sorted(shared_data.glob(pattern))[:3]
        assert paths
        for path in paths:
            with open_recording(path) as recording:
                assert (guess_domain(recording) is Domain.EEG) == is_eeg, path
