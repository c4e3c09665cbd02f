"""The presets that follow Sigmundsdóttir's and Lavielle's recipes."""

import numpy as np
import pytest

from core.evaluation.simulation import eeg
from cpdgui.detection import detect


def shaking(seed, seconds=160, onset=60, end=100):
    """Three simulated sensors at rest, at 50 Hz, of which the first two shake for a while."""
    random, time = np.random.default_rng(seed), np.arange(50 * seconds) / 50
    samples = np.tile([0, 0, 1.0], 3) + random.normal(0, 0.02, (len(time), 9))
    jerks = np.sin(2 * np.pi * 4 * time[:, None] + random.uniform(0, 6, 6))
    jerks += random.normal(0, 0.5, jerks.shape)
    samples[:, :6] += 0.5 * jerks * ((onset <= time) & (time < end))[:, None]
    return samples


@pytest.mark.parametrize("seed", range(3))
def test_motion_seizure_finds_simulated_shaking_on_the_sensors_that_shake(seed):
    result = detect(shaking(seed), rate=50, preset="motion-seizure")
    assert result.joint
    assert result.times == pytest.approx([60, 100], abs=4)
    assert all(set(change.channels[:6]) == set("012345") for change in result.changes)


def test_motion_seizure_runs_on_a_real_accelerometer(shared_data):
    samples = np.loadtxt(shared_data / "labelled/hasc/HASC1001-acc.csv", delimiter=",")[:, 1:]
    result = detect(samples, rate=100, preset="motion-seizure")
    most = result.changes_at(len(result.path) - 1)
    assert len(most) > 3
    assert all(change.channels and set(change.channels) <= set("012") for change in most)


def test_eeg_bands_finds_the_simulated_seizure():
    first = 270
    samples = eeg.simulate_eeg()[first * eeg.RATE : 420 * eeg.RATE, :4]
    times = np.array(detect(samples, rate=eeg.RATE, preset="eeg-bands").times) + first
    assert len(times) < 8
    assert all(np.abs(times - true).min() < 2 for true in (eeg.ONSET, eeg.END))


def test_eeg_bands_finds_the_annotated_onset(shared_data):
    times = detect(shared_data / "eeg/epviz-seizure.edf", preset="eeg-bands").times
    assert len(times) < 8
    assert times[0] == pytest.approx(15.15, abs=2)
