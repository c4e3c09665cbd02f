import numpy as np
import pytest
from scipy import signal

from core.display.viewing import spectrogram as module
from core.display.viewing.spectrogram import spectrogram
from core.progress import Progress
from core.recording.model import Channel
from core.recording.timebase import RegularTime

RATE = 128


def channel_of(values, time=None):
    return Channel.in_memory("x", "", time or RegularTime(len(values), RATE), values)


def test_a_column_is_welchs_estimate_of_the_windows_in_it():
    values = 1e6 + np.random.default_rng(0).standard_normal(1 << 15)
    made = spectrogram(channel_of(values), 32, 224, 6, RATE / 2, Progress())
    length = round(made.window * RATE)
    first = 64 * RATE - length // 4
    _, density = signal.welch(values[first : first + 32 * RATE + length // 2], RATE, nperseg=length)
    assert made.decibels[:, 1] == pytest.approx(10 * np.log10(density), abs=1e-3)
    assert not made.sampled


@pytest.mark.parametrize("half_span", [0.4, 5, 100])
def test_a_change_of_pitch_shows_at_its_time_at_any_zoom(half_span):
    times = np.arange(200 * RATE) / RATE
    values = np.sin(2 * np.pi * np.where(times < 100, 8, 40) * times)
    values[::501] = np.nan
    made = spectrogram(channel_of(values), 100 - half_span, 100 + half_span, 200, 60, Progress())
    assert np.isfinite(made.decibels).all()
    pitch = made.decibels.argmax(axis=0) * made.step
    assert (set(pitch[:97]), set(pitch[103:])) == ({8}, {40})


def test_a_gap_is_blank_and_its_step_is_no_power():
    values = np.repeat([0.0, 1e3], 40 * RATE) + np.sin(np.arange(80 * RATE))
    time = RegularTime(len(values), RATE, (0, 60), (0, 40 * RATE))
    made = spectrogram(channel_of(values, time), 0, 100, 100, 64, Progress())
    assert np.flatnonzero(np.isnan(made.decibels[0])).tolist() == list(range(40, 60))
    assert np.nanmax(made.decibels) < 10


def test_the_work_is_bounded_at_any_length(monkeypatch):
    monkeypatch.setattr(module, "MOST_SAMPLES", 1 << 18)
    read = []
    endless = Channel(
        "x", "", RegularTime(10**10, RATE), lambda a, b: read.append(b - a) or np.ones(b - a)
    )
    assert spectrogram(endless, 0, 10**10 / RATE, 100, 64, Progress()).sampled
    assert 0 < sum(read) <= 1 << 18


@pytest.mark.parametrize("values", [[1.0], [1.0, 2, 3], [np.nan] * 99, [0.0] * 99])
def test_next_to_nothing_gives_a_usable_range(values):
    made = spectrogram(channel_of(values), 0, len(values) / RATE, 50, 64, Progress())
    assert made.levels[0] < made.levels[1]
