"""Runs steps on arrays."""

import numpy as np

from core.detection.preview import step_output
from core.detection.settings import Settings
from core.recording.timebase import RegularTime
from tests.recordings import in_memory

RATE = 200


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def outputs(steps, values, time=None):
    recording = in_memory(values, time or RegularTime(len(values), RATE))
    return [channel for channel, _ in step_output(recording, Settings(steps=steps))]


def table(steps, values, time=None):
    """A row for each output."""
    return np.array([channel.read() for channel in outputs(steps, values, time)])
