"""Time zones and daylight saving."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from core.arrays import Floats

DAY = 86400
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE)
ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
ZONE_HOURS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
ZONE_HOURS |= {"mez": 1, "mesz": 2, "kst": 9, "hkt": 8, "sgt": 8, "aest": 10, "aedt": 11}
ZONE_HOURS |= {"awst": 8, "nzst": 12, "nzdt": 13, "msk": 3, "sast": 2, "hst": -10}
"""The abbreviations that mean one zone only, unlike CST and IST."""
_IN_TEXT = (
    re.compile(
        r"(?P<name>(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc"
        r"|US|Canada)(?:/[A-Z][A-Za-z_+-]*\d*){1,2})"
    ),
    re.compile(
        r"(?:(?<![a-z])(?:UTC|GMT)[ _]?|(?<![\w)\]]))(?P<sign>[-+]) ?(?P<hours>\d\d?)"
        r"(?::?(?P<minutes>[0-5]\d)|(?P<part>[.,]\d\d?))?(?: ?h(?:rs?|ours?)?)?(?![\w:])",
        re.IGNORECASE,
    ),
    re.compile(r"(?<![A-Za-z])(?P<word>[A-Z]{3,4}|(?i:utc|gmt))(?![A-Za-z])"),
)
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
    """The zone in a heading such as "Time (GMT+8h)", where a lone "-1" is none."""
    return zone_in_text(re.sub(r"(?<!UTC)(?<!GMT) [-+] ?\d\d?(?![\d:])", " ", heading))


def zone_in_text(text: str, whole: bool = False) -> tzinfo | None:
    """The zone that a text names, by its place, offset or abbreviation; with `whole`, only that."""
    text = text.replace("−", "-").replace("–", "-").strip()
    for pattern in _IN_TEXT:
        for match in filter(None, [pattern.fullmatch(text)]) if whole else pattern.finditer(text):
            if zone := _zone_of(match.groupdict()):
                return zone
    return None


def _zone_of(found: dict[str, str]) -> tzinfo | None:
    if "name" in found:
        return zone_named(found["name"])
    if "word" in found:
        hours: float | None = ZONE_HOURS.get(found["word"].lower())
    else:
        hours = float(found["hours"] + (found["part"] or "").replace(",", "."))
        hours = (hours + int(found["minutes"] or 0) / 60) * (-1 if found["sign"] == "-" else 1)
    return None if hours is None or abs(hours) > 14 else timezone(timedelta(hours=hours))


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
    if np.all(wall[1:] > wall[:-1]):
        return None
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
