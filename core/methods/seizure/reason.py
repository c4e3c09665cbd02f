"""Says what an interval of EEG shows."""

import numpy as np

from core.display.text import duration_text, from_to, name_of, value_text
from core.methods.seizure.features import BANDS, MUSCLE
from core.methods.seizure.onset import Onset
from core.recording.model import Channel

_NAMED = 3
_LISTEN_SECONDS = 6.0
_OTHER_RHYTHM = 1.2
_NOTABLE_GROWTH = 1.15


def reason_for(onset: Onset, end: float, from_start: bool, to_end: bool) -> str:
    """The sentence for an interval: its leading channels, length, rhythm and growth."""
    names = [name_of(each.name) for each in onset.leaders[:_NAMED]]
    led = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    text = f"Led by {led}: {duration_text(round(end - onset.time))} of raised activity"
    listen = min(_LISTEN_SECONDS, (end - onset.time) / 2)
    first, last = (_peak(onset.leaders[0], at, at + listen) for at in (onset.time, end - listen))
    if first and last and max(first / last, last / first) > _OTHER_RHYTHM:
        text += f", going {from_to(first, last, 'Hz')}"
    elif peak := first or last:
        text += f", at {value_text(peak, 2)} Hz"
    if onset.growth >= _NOTABLE_GROWTH:
        level = "that before" if onset.compared_before else "the quietest"
        text += f"; line length {value_text(onset.growth, 2)} times {level}"
    if from_start:
        text += "; already under way at the start"
    return f"{text}; still running at the end" if to_end else text


def _peak(channel: Channel, start: float, end: float) -> float | None:
    """The frequency with the most power for each octave, which evens out the fall of an EEG's
    spectrum."""
    values = channel.read(*channel.time.index_from([start, end]).tolist())
    length = round(2 / channel.time.period)
    if len(values) < length:
        return None
    pieces = np.lib.stride_tricks.sliding_window_view(values, length)[:: length // 2]
    if not len(pieces := pieces[np.isfinite(pieces).all(axis=1)]):
        return None
    tapered = (pieces - pieces.mean(axis=1, keepdims=True)) * np.hanning(length)
    power = (np.abs(np.fft.rfft(tapered, 4 * length)) ** 2).mean(axis=0)
    hertz = np.fft.rfftfreq(4 * length, channel.time.period)
    inside = (hertz >= BANDS[0][0]) & (hertz < BANDS[MUSCLE - 1][1])
    best = int(np.argmax(power * hertz * inside))
    # The highest value at an end of the bands is the flank of something outside them.
    return float(hertz[best]) if best and inside[best - 1] and inside[best + 1] else None
