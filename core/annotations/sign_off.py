"""A person's word that they have reviewed some spans of a recording."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

REVIEWED = "reviewed"
"""In a project's state: `by`, `at` and `spans`, or None. Without `spans`, as in versions 1 and 2,
it covers the recording as the project last saw it."""
Span = tuple[float, float]
_SLACK = 1e-9
"""A share of a recording's length."""


def signature(author: str, duration: float, earlier: Mapping[str, Any] | None) -> dict[str, Any]:
    """The entry for a review of the whole recording. Parts since cut off stay signed off."""
    spans = joined([*(earlier or {}).get("spans", ()), (0.0, duration)])
    return {"by": author, "at": datetime.now(UTC).isoformat(timespec="seconds"), "spans": spans}


def unreviewed(state: Mapping[str, Any], duration: float) -> list[Span]:
    """The parts of a recording this long that no sign-off covers."""
    entry = state.get(REVIEWED)
    left = without([(0.0, duration)], entry.get("spans", [(0, duration)]) if entry else ())
    return [(start, stop) for start, stop in left if stop - start > _SLACK * duration]


def is_signed_off(state: Mapping[str, Any], duration: float) -> bool:
    return bool(state.get(REVIEWED)) and not unreviewed(state, duration)


def joined(spans: Iterable[Sequence[float]]) -> list[list[float]]:
    """In order, with those that touch as one."""
    whole: list[list[float]] = []
    for start, stop in sorted(map(tuple, spans)):
        if whole and start <= whole[-1][1] + _SLACK * abs(stop):
            whole[-1][1] = max(whole[-1][1], stop)
        else:
            whole.append([start, stop])
    return whole


def without(spans: Iterable[Sequence[float]], holes: Iterable[Sequence[float]]) -> list[Span]:
    left, gaps = [], joined(holes)
    for start, stop in joined(spans):
        for low, high in (gap for gap in gaps if gap[0] < stop):
            left += [(start, low)] * (start < low)
            start = max(start, high)
        left += [(start, stop)] * (start < stop)
    return left
