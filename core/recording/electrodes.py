"""What a channel's name says of EEG, such as its site in the 10-20 or 10-10 system."""

import re
from functools import lru_cache
from typing import NamedTuple

_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "µv": 1.0, "μv": 1.0, "microvolts": 1.0, "nv": 1e-3}
_NEW_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_SITE = re.compile(r"(FP|AF|F|FT|FC|T|C|TP|CP|P|PO|O|I)(Z|10|[1-9])")
_PREFIX = re.compile(r"^EEG[\s_:-]*", re.IGNORECASE)
_EAR = re.compile(r"[AM][12]\b", re.IGNORECASE)
_ELECTRODE = re.compile(r"(fp|af|f|fc|ft|c|t|cp|tp|p|po|o|i)(z|10|[1-9])h?")
_REFERENCE = re.compile(r"[am][12]|a12|ref|le|re|ar|avg?|car|org|cs2|g2|gnd|n|nz")
_OTHER = re.compile(
    r"(e[ck]g|eog|[hv]eog|emg|exg|[lr]oc|[lr]eog|chin|leg|resp|thor|abdo?m?|abdomen|chest|flow|"
    r"airflow|snore|nasal|s[ap]o|osat|pleth|pulse|pr|hr|heart|ibi|bursts|suppr|photic|phot|"
    r"dc|trig|trigger|status|event|events|mark|marker|mk|mkr|stim|sti|vns|temp|pos|position|"
    r"acc|accel|gyro|aux|misc|x|pg|gsr|erg|plet|unused|none|off)[lr]?\d*"
)
_VOLTS = re.compile(r"([muµμn]|micro|milli)?v(olts?)?|")


class Electrode(NamedTuple):
    """A scalp site, and what a channel measures it against."""

    site: str
    """In capitals and in the new spelling."""
    reference: str
    """Empty if the name gives none."""
    written: str
    """The site as the file spells it."""


def microvolts_in(unit: str) -> float | None:
    return _MICROVOLTS.get(unit.strip().lower())


def is_site(name: str) -> bool:
    return bool(_SITE.fullmatch(name))


def is_ear(name: str) -> bool:
    return bool(_EAR.match(_PREFIX.sub("", name)))


def is_labelled_eeg(name: str) -> bool:
    return bool(_PREFIX.match(name))


@lru_cache(4096)
def may_be_eeg(name: str, unit: str) -> bool:
    """Whether it is in volts or has no unit, and is not named as something else, such as an ECG."""
    other = any(_OTHER.fullmatch(word) for word in words_in(name))
    return bool(_VOLTS.fullmatch(unit.strip().lower())) and not other


@lru_cache(4096)
def electrode_in(name: str) -> Electrode | None:
    """The site that a channel's name begins with, and the reference that follows it."""
    bare = re.sub(r" \(\d+\)$", "", _PREFIX.sub("", name.strip()))
    written, *rest = re.split(r"\s*[-–:/_]\s*|\s+", bare.strip(". "), maxsplit=1)
    site, reference = (each.strip(". ").upper() for each in (written, "".join(rest)))
    if not is_site(site):
        return None
    return Electrode(_NEW_NAMES.get(site, site), _NEW_NAMES.get(reference, reference), written)


def is_on_scalp(name: str) -> bool:
    """Whether the name has only one or two scalp sites, and perhaps a reference."""
    words = words_in(name)
    electrodes = [word for word in words if not _REFERENCE.fullmatch(word)]
    if not electrodes:
        return bool(words) and words[0] in ("a1", "a2", "m1", "m2")
    return len(electrodes) <= 2 and all(_ELECTRODE.fullmatch(word) for word in electrodes)


def words_in(name: str) -> list[str]:
    """The words of a name, without a leading type or the number that tells repeated names apart."""
    words = re.findall(r"[a-z0-9]+", re.sub(r"^\s*(eeg|pol)", "", name.lower()))
    return [word for word in words if not word.isdecimal()]
