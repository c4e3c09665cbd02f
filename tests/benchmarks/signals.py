"""The simulated signal of the engine's benchmarks."""

import numpy as np


def levels(size, channels=1, segment=1000, seed=1):
    """Unit noise, in which every channel steps up or down by 1 to 2 after each segment."""
    random = np.random.default_rng(seed)
    shape = (size // segment, channels)
    steps = random.uniform(1, 2, shape) * random.choice([-1, 1], shape)
    return np.repeat(steps.cumsum(axis=0), segment, axis=0) + random.normal(size=(size, channels))
