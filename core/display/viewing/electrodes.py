"""Recognises scalp electrodes of the 10-20 and 10-10 systems in channel names."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from core.recording.model import Channel

_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "µv": 1.0, "μv": 1.0, "microvolts": 1.0, "nv": 1e-3}
_NEW_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_SITE = re.compile(r"(FP|AF|F|FT|FC|T|C|TP|CP|P|PO|O|I)(Z|10|[1-9])")
_PREFIX = re.compile(r"^EEG[\s_:-]*", re.IGNORECASE)
_EAR = re.compile(r"[AM][12]\b", re.IGNORECASE)
_BANK = re.compile(r"[CF](1[1-9]|[2-9]\d)")
_TELLING = re.compile(r"FP.|.*Z|O[12]")
"""F1, P2 and T3 may as well be a flow, a pressure and a temperature."""


class Electrode(NamedTuple):
    """A scalp electrode, as a channel's name gives it."""

    site: str
    """In capitals and in the new spelling."""
    reference: str
    """Empty if the name gives none."""
    written: str
    """The site as the file spells it."""


def microvolts_in(unit: str) -> float | None:
    """The microvolts in one of this unit; None if it is no voltage."""
    return _MICROVOLTS.get(unit.strip().lower())


def is_site(name: str) -> bool:
    return bool(_SITE.fullmatch(name))


def electrodes_of(channels: Sequence[Channel]) -> dict[str, Electrode]:
    """By channel name. Empty unless the names together look like a scalp recording."""
    found = {
        channel.name: electrode
        for channel in channels
        if (electrode := _electrode(channel.name))
        and (not channel.unit or microvolts_in(channel.unit))
    }
    if not found:
        return {}
    sites = {each.site for each in found.values()}
    in_volts = any(channel.unit for channel in channels if channel.name in found)
    # Caps with numbered banks, such as C1 to C32, name no sites.
    banks = any(_BANK.fullmatch(each.name.upper()) for each in channels)
    telling = any(map(_TELLING.fullmatch, sites)) or (in_volts and len({s[0] for s in sites}) > 1)
    return found if telling and not banks else {}


def eeg_names(channels: Sequence[Channel]) -> list[str]:
    known = {*electrodes_of(channels), *ear_names(channels)}
    return [each.name for each in channels if each.name in known or _PREFIX.match(each.name)]


def ear_names(channels: Sequence[Channel]) -> list[str]:
    """The ear electrodes of a scalp recording, which share its scale but are in no montage."""
    scalp = channels if electrodes_of(channels) else ()
    return [each.name for each in scalp if _EAR.match(_PREFIX.sub("", each.name))]


@lru_cache(4096)
def _electrode(name: str) -> Electrode | None:
    bare = re.sub(r" \(\d+\)$", "", _PREFIX.sub("", name.strip()))
    written, *rest = re.split(r"\s*[-–:/_]\s*|\s+", bare.strip(". "), maxsplit=1)
    site, reference = (each.strip(". ").upper() for each in (written, "".join(rest)))
    if not is_site(site):
        return None
    return Electrode(_NEW_NAMES.get(site, site), _NEW_NAMES.get(reference, reference), written)
