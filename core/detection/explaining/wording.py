"""A finding as a sentence, in the recording's own names and units."""

import math

import numpy as np

from core.arrays import Floats
from core.detection.explaining.findings import ChangeKind, Finding
from core.detection.explaining.rhythm import main_rhythm
from core.display.text import DAY, duration_text, from_to, name_of, rounded_text, value_text
from core.recording.model import Channel

_DOUBTFUL = 7.0
"""A score that the best of several kinds often reaches in noise."""
_SAME_RHYTHM = 0.03
_RHYTHM_SAMPLES = 4096
_SMOOTHER = 0.15
_PER = (("day", DAY), ("hour", 3600), ("minute", 60), ("second", 0))


def reason_for(finding: Finding, timed: bool) -> str:
    """The sentence for a finding, with a caution if it may be noise."""
    text = _sentence(finding, timed)
    return f"{text}, which may be noise" if finding.score < _DOUBTFUL else text


def _sentence(finding: Finding, timed: bool) -> str:
    channel, before, after = finding.sides.channel, finding.before, finding.after
    name, moved = name_of(channel.name), "rose" if after > before else "fell"
    if channel.states:
        return _of_states(finding, name)
    match finding.kind:
        case ChangeKind.LEVEL if before == after:
            return f"{name} stayed at {_amount(after, channel)} on average"
        case ChangeKind.LEVEL:
            return f"{name} {moved} {from_to(before, after, channel.unit)}"
        case ChangeKind.DRIFT:
            return f"{name} {moved} gradually, {from_to(before, after, channel.unit)} on average"
        case ChangeKind.SLOPE:
            return _of_slope(finding, name, timed)
        case ChangeKind.SPREAD if not after:
            return f"{name} stopped fluctuating at {_at_change(finding, 0)}"
        case ChangeKind.SPREAD if not before:
            return f"{name} began to fluctuate from {_at_change(finding, -1)}"
        case ChangeKind.SPREAD:
            return f"{name}'s spread {moved} {from_to(before, after, channel.unit)}"
        case ChangeKind.WAVES:
            return _of_waves(finding, name, timed)
        case ChangeKind.CORRELATION:
            pair = f"{name} and {name_of(finding.partner)}"
            return f"The correlation of {pair} {moved} {_correlations(before, after)}"


def _amount(value: float, channel: Channel) -> str:
    return f"{value_text(value)} {channel.unit}".rstrip()


def _at_change(finding: Finding, offset: int) -> str:
    sides = finding.sides
    return _amount(float(sides.values[sides.split + offset]), sides.channel)


def _correlations(before: float, after: float) -> str:
    return f"from {rounded_text(before, 0, -2)} to {rounded_text(after, 0, -2)}"


def _of_states(finding: Finding, name: str) -> str:
    sides = finding.sides
    counts = [np.bincount(part.astype(np.int64)) for part in np.split(sides.values, [sides.split])]
    before, after = (sides.channel.states[int(each.argmax())] for each in counts)
    if before != after:
        return f"{name} went from {before} to {after}"
    first, second = (float(100 * each.max() / each.sum()) for each in counts)
    return f"{name}'s share of {before} went {from_to(first, second, '%')}"


def _of_slope(finding: Finding, name: str, timed: bool) -> str:
    sides = finding.sides
    lasts = (sides.times[-1] - sides.times[0]) / 2
    per, seconds = next(each for each in _PER if lasts >= each[1]) if timed else ("sample", 1)
    before, after = (slope * (seconds or 1) for slope in (finding.before, finding.after))
    unit = f"{sides.channel.unit} per {per}".lstrip()
    if before and after:
        return f"{name}'s trend went {from_to(before, after, unit)}"
    if not before and not after:
        return f"{name}'s trend changed slightly"
    first = math.floor(math.log10(abs(before or after)))
    rate = f"{rounded_text(abs(before or after), first, first - 1)} {unit}"
    moving = "rising" if (before or after) > 0 else "falling"
    if after:
        return f"{name} began {moving} by {rate}"
    return f"{name} levelled off after {moving} by {rate}"


def _of_waves(finding: Finding, name: str, timed: bool) -> str:
    split, period = finding.sides.split, finding.sides.channel.time.period
    near = slice(max(split - _RHYTHM_SAMPLES, 0), split), slice(split, split + _RHYTHM_SAMPLES)
    parts = [finding.standard[side] for side in near]
    before, after = (
        _frequency(finding.sides.times[side], part, period)
        for side, part in zip(near, parts, strict=True)
    )
    if before and after:
        if abs(math.log(after / before)) < _SAME_RHYTHM:
            return f"{name}'s waveform changed, at the same {_rhythm(after, timed)}"
        if not timed:
            return f"{name}'s cycle went {from_to(1 / before, 1 / after, 'samples')}"
        if max(before, after) >= 1:
            return f"{name}'s rhythm went {from_to(before, after, 'Hz')}"
        return f"{name}'s cycle went from {duration_text(1 / before)} to {duration_text(1 / after)}"
    if after:
        return f"{name} took on a {_rhythm(after, timed)}"
    if before:
        return f"{name} lost its {_rhythm(before, timed)}"
    first, second = (float(part[1:] @ part[:-1] / (part @ part or 1)) for part in parts)
    if abs(second - first) < _SMOOTHER * (1 - min(first, second)):
        return f"{name}'s waveform changed"
    return (
        f"{name} became {'smoother' if second > first else 'rougher'}: the correlation of "
        f"successive samples went {_correlations(first, second)}"
    )


def _frequency(times: Floats, values: Floats, period: float) -> float | None:
    """Missing samples are put back, since closing them up would raise the frequency."""
    slots = np.rint((times - times[0]) / period).astype(np.int64)
    kept = slots < 2 * _RHYTHM_SAMPLES
    even = np.zeros(slots[kept][-1] + 1)
    even[slots[kept]] = values[kept]
    cycles = main_rhythm(even)
    return cycles and cycles / period


def _rhythm(frequency: float, timed: bool) -> str:
    if not timed:
        return f"cycle of {value_text(1 / frequency, 3)} samples"
    if frequency >= 1:
        return f"rhythm of {value_text(frequency, 2 if frequency < 100 else 3)} Hz"
    return f"cycle of {duration_text(1 / frequency)}"
