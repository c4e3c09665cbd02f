"""Noise with the colour of real measurements."""

from collections.abc import Callable

import numpy as np

from core.arrays import Floats


def shaped_noise(
    random: np.random.Generator, size: int, gain: Callable[[Floats], Floats]
) -> Floats:
    """Gaussian noise of unit variance whose amplitude at f cycles a sample follows `gain(f)`."""
    spectrum = np.fft.rfft(random.standard_normal(size))
    spectrum[0] = 0
    spectrum[1:] *= gain(np.fft.rfftfreq(size)[1:].astype(np.float64))
    noise = np.fft.irfft(spectrum, size)
    return np.asarray(noise / noise.std())


def wander(random: np.random.Generator, size: int, memory: float) -> Floats:
    """Noise that forgets its past over about `memory` samples."""
    return shaped_noise(random, size, lambda f: 1 / np.hypot(1, 2 * np.pi * memory * f))
