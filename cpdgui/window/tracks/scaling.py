"""The range of values that each track shows across its lane."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Singles
from core.display.pyramid import Limits
from core.display.viewing.arrangement import Adjustment, Arrangement
from core.recording.electrodes import microvolts_in
from cpdgui.window.tracks.lane import EEG, MOST_LANES, Track

_MOST_PINNED = 6
"""Envelope columns."""


def own_family(key: str) -> str:
    """The family of a scale that one track has to itself."""
    return f"track:{key}"


def scale_family(track: Track, arrangement: Arrangement) -> str | None:
    if not arrangement.scales:
        return None
    families = own_family(track.key), track.family
    return next((each for each in families if each in arrangement.scales), None)


def fixed_range(track: Track, arrangement: Arrangement) -> float | None:
    """The range that was set, in the track's unit; the EEG's is kept in microvolts."""
    if (family := scale_family(track, arrangement)) is None:
        return None
    return arrangement.scales[family] / ((family == EEG and microvolts_in(track.unit)) or 1)


def row_limits(
    tracks: Sequence[Track], spans: Sequence[Singles], arrangement: Arrangement, fit: bool
) -> list[Limits | None]:
    """Each track's limits, in stored units. Overlaid tracks of one unit share their scale."""
    limits = [_natural(track, own, fit) for track, own in zip(tracks, spans, strict=True)]
    if len(tracks) == 1 and not arrangement.scales and tracks[0].key not in arrangement.adjustments:
        return limits
    by_unit: dict[str, list[tuple[int, Limits]]] = {}
    for number, (track, own) in enumerate(zip(tracks, limits, strict=True)):
        if own:
            values = track.trace.value(own[0]), track.trace.value(own[1])
            by_unit.setdefault(track.unit, []).append((number, values))
    for members in by_unit.values():
        low, high = min(own[0] for _, own in members), max(own[1] for _, own in members)
        if fixed := fixed_range(tracks[members[0][0]], arrangement):
            # Centred on what is in view, since an amplifier's offset can be many lanes.
            levels = [(n, level_of(spans[n])) for n, _ in members]
            seen = [tracks[n].trace.value(level) for n, level in levels if level is not None]
            middle = (min(seen) + max(seen)) / 2 if seen else (low + high) / 2
            middle *= not all(tracks[n].is_centred for n, _ in members)
            half = fixed * min(len(tracks), MOST_LANES) / 2
            low, high = middle - half, middle + half
        for number, _ in members:
            trace = tracks[number].trace
            gain, offset = arrangement.adjustment(tracks[number].key)
            upwards = -1 if tracks[number].family == EEG else 1
            values = Adjustment(gain, upwards * offset).limits(low, high)
            bottom, top = ((each - trace.centre) / trace.spread for each in values)
            limits[number] = bottom, top
    return limits


def level_of(spans: Singles) -> float | None:
    """About the median of what is in view."""
    for low, high in (spans[:, ::8], spans):
        filled = low <= high
        if len(sums := low[filled] + high[filled]):
            sums.sort()
            return float(sums[len(sums) // 2]) / 2
    return None


def _natural(track: Track, spans: Singles, fit: bool) -> Limits | None:
    whole = track.trace.limits
    if not fit and track.trace.is_within_limits:
        return whole
    return ((fit or not whole) and _extent(spans)) or _widened(whole, spans)


def _widened(limits: Limits | None, spans: Singles) -> Limits | None:
    """A spike may be cut off at a track's edge, but a stretch there would pass for a flat line."""
    if limits:
        beyond = (spans[0] > limits[1]) | (spans[1] < limits[0])
        if np.count_nonzero(beyond) > _MOST_PINNED:
            beyond &= spans[0] <= spans[1]
            if np.count_nonzero(beyond) > _MOST_PINNED and (seen := _extent(spans[:, beyond])):
                return min(limits[0], seen[0]), max(limits[1], seen[1])
    return limits


def _extent(spans: Singles) -> Limits | None:
    low, high = float(spans[0].min()), float(spans[1].max())
    return (low, high) if low <= high else None
