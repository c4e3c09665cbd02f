"""Time zones and daylight saving."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from core.arrays import Floats

DAY = 86400
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE)
_IN_HEADING = re.compile(r"(?<![a-z])(?:UTC|GMT)(?:\s*[+-]\d\d?(?::?\d\d)?)?(?![a-z])", re.I)
# One zone for each widespread rule on when the clocks change.
_RULES = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Helsinki",
    "America/New_York",
    "Australia/Sydney",
    "Pacific/Auckland",
    "America/Santiago",
    "America/Mexico_City",
    "America/Sao_Paulo",
    "Asia/Jerusalem",
    "Africa/Cairo",
)


def zone_named(name: str) -> tzinfo | None:
    name = name.strip()
    if name.upper() in ("UTC", "GMT", "Z"):
        return UTC
    try:
        if match := _OFFSET.fullmatch(name):
            offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
            return timezone(-offset if match[1] == "-" else offset)
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def zone_in_heading(heading: str) -> tzinfo | None:
    match = _IN_HEADING.search(heading)
    return zone_named(match[0]) if match else None


def in_zone(moment: datetime, zone: tzinfo | None) -> datetime:
    """The moment shown in `zone`. One that has no zone is taken to be in it already."""
    if zone is None:
        return moment
    return moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)


def utc_offsets(origin: datetime, wall: Floats, zone: tzinfo) -> Floats:
    """The zone's offset at each wall-clock time, given in seconds from `origin`, oldest first.

    An hour that happens twice is taken as the second from where the clock steps back.
    """
    midnight = origin.replace(hour=0, minute=0, second=0, microsecond=0)
    wall = wall + (origin - midnight).total_seconds()
    days = np.floor(wall / DAY)
    firsts = np.flatnonzero(np.diff(days, prepend=np.nan) != 0)
    distinct, of_run = np.unique(days[firsts], return_inverse=True)
    before = np.array([_offset(midnight, day * DAY, zone) for day in distinct])
    after = np.array([_offset(midnight, (day + 1) * DAY, zone, fold=1) for day in distinct])
    offsets = np.repeat(before[of_run], np.diff(firsts, append=len(days)))
    for day in distinct[before != after]:
        rows = np.flatnonzero(days == day)
        minutes, of_row = np.unique(wall[rows] // 60, return_inverse=True)
        first, second = (
            np.array([_offset(midnight, minute * 60, zone, fold) for minute in minutes])[of_row]
            for fold in (0, 1)
        )
        twice = np.flatnonzero(first > second)
        steps = np.diff(wall[rows[twice]])
        if len(steps) and (steps.min() < 0 or not steps.any()):
            later = twice[steps.argmin() + 1 :]
            first[later] = second[later]
        offsets[rows] = first
    return offsets


def rule_that_explains(origin: datetime, wall: Floats) -> tuple[tzinfo, int] | None:
    """A zone whose clocks go back where these times do, and the first row after that."""
    steps = np.diff(wall)
    back = np.flatnonzero((steps <= 0) & (steps >= -3600))
    if len(back) and np.median(steps) < 3000:
        back = back[steps[back] < 0]
    if not 0 < len(back) <= 200:
        return None
    for zone in map(ZoneInfo, _RULES):
        for row in back.tolist():
            pair = wall[row : row + 2]
            if all(_offset(origin, time, zone) > _offset(origin, time, zone, 1) for time in pair):
                return zone, row + 1
    return None


def _offset(origin: datetime, seconds: float, zone: tzinfo, fold: int = 0) -> float:
    moment = (origin + timedelta(seconds=float(seconds))).replace(tzinfo=zone, fold=fold)
    return (moment.utcoffset() or timedelta()).total_seconds()
