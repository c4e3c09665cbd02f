"""A simulated ten-minute scalp EEG with one left temporal seizure."""

from pathlib import Path

import h5py
import numpy as np

from core.arrays import Floats
from core.evaluation.simulation.noise import shaped_noise, wander

RATE = 256
SECONDS = 600
ONSET, END = 312.0, 384.0
_DROPOUT = (131.0, 137.5)
# For each derivation, how strongly it shows the seizure, the alpha rhythm and blinks.
_DERIVATIONS = {
    "Fp1-F7": (0.6, 0.1, 1.0),
    "F7-T7": (1.0, 0.2, 0.3),
    "T7-P7": (0.9, 0.5, 0.0),
    "P7-O1": (0.5, 1.0, 0.0),
    "Fp1-F3": (0.4, 0.1, 1.0),
    "C3-P3": (0.35, 0.6, 0.0),
    "Fp2-F4": (0.1, 0.1, 1.0),
    "C4-P4": (0.1, 0.6, 0.0),
    "Fp2-F8": (0.05, 0.1, 1.0),
    "F8-T8": (0.05, 0.2, 0.3),
    "T8-P8": (0.0, 0.5, 0.0),
    "P8-O2": (0.0, 1.0, 0.0),
}


def simulate_eeg(seed: int = 0) -> Floats:
    """Microvolts, one column for each derivation."""
    random = np.random.default_rng(seed)
    time = np.arange(RATE * SECONDS) / RATE
    size = len(time)

    # The discharge slows from 7 Hz to 3 Hz as it grows, and its harmonics sharpen the waves.
    through = np.clip((time - ONSET) / (END - ONSET), 0, 1)
    phase = 2 * np.pi * np.cumsum(7 - 4 * through + 0.3 * wander(random, size, RATE)) / RATE
    amplitude = (time >= ONSET) * (time < END) * (70 + 50 * through)
    amplitude *= 1 + 0.12 * wander(random, size, RATE)
    blink_times = random.uniform(0, SECONDS, 45)
    blinks = sum(
        70 * np.exp(-0.5 * np.minimum(((time - at) / 0.07) ** 2, 99)) for at in blink_times
    )

    columns = []
    for seizure, alpha, blink in _DERIVATIONS.values():
        lagged = phase + random.uniform(0, 2 * np.pi)
        discharge = np.sin(lagged) + 0.4 * np.sin(2 * lagged + 1) + 0.2 * np.sin(3 * lagged + 2)
        background = shaped_noise(random, size, lambda f: 1 / (1.5 + f * RATE) ** 0.9)
        rhythm = shaped_noise(random, size, lambda f: 1 / (1 + (f * RATE - 10) ** 4))
        drift = 5 * wander(random, size, 20 * RATE)
        mains = 1.5 * np.sin(2 * np.pi * 50 * time)
        resting = 14 * background + 11 * alpha * rhythm + blink * blinks + drift + mains
        columns.append(resting + seizure * amplitude * discharge)
    samples = np.column_stack(columns)
    samples[(time >= _DROPOUT[0]) & (time < _DROPOUT[1])] = np.nan
    return samples


def write_eeg(path: Path) -> None:
    with h5py.File(path, "w") as file:
        dataset = file.create_dataset("eeg", data=simulate_eeg().astype(np.float32))
        dataset.attrs["sampling_rate"] = float(RATE)
        dataset.attrs["unit"] = "µV"
        dataset.attrs["channel_names"] = list(_DERIVATIONS)
        file.attrs["description"] = "Simulated EEG; no person was recorded."
