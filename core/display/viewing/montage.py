"""Which differences between channels a montage shows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from core.errors import CpdError
from core.recording.domain import ear_names, eeg_names, electrodes_of
from core.recording.electrodes import Electrode, is_site, microvolts_in
from core.recording.model import Channel, Recording


class MontageKind(StrEnum):
    """A way of pairing channels."""

    RECORDED = "recorded"
    LONGITUDINAL = "longitudinal"
    TRANSVERSE = "transverse"
    NEIGHBOURS = "neighbours"
    AVERAGE = "average"
    PAIRS = "pairs"


TITLES = {
    MontageKind.RECORDED: "As recorded",
    MontageKind.LONGITUDINAL: "Double banana",
    MontageKind.TRANSVERSE: "Transverse bipolar",
    MontageKind.NEIGHBOURS: "Chain of neighbours",
    MontageKind.AVERAGE: "Average reference",
    MontageKind.PAIRS: "Own pairs",
}
# Each chain's name, the number of its colour (left, right, midline), and its sites.
_CHAINS = {
    MontageKind.LONGITUDINAL: (
        ("L temporal", 0, "FP1 F7 T7 P7 O1"),
        ("R temporal", 1, "FP2 F8 T8 P8 O2"),
        ("L central", 0, "FP1 F3 C3 P3 O1"),
        ("R central", 1, "FP2 F4 C4 P4 O2"),
        ("Mid", 2, "FZ CZ PZ"),
    ),
    MontageKind.TRANSVERSE: (
        ("Polar", 0, "F7 FP1 FP2 F8"),
        ("Frontal", 2, "F7 F3 FZ F4 F8"),
        ("Central", 0, "T7 C3 CZ C4 T8"),
        ("Parietal", 2, "P7 P3 PZ P4 P8"),
        ("Occipital", 0, "P7 O1 O2 P8"),
    ),
}
_CONTACT = re.compile(r"(.*?)(\d+)(\D*)")


@dataclass(frozen=True)
class Montage:
    """A person's choice of which differences between channels to show."""

    kind: MontageKind = MontageKind.RECORDED
    pairs: tuple[tuple[str, str], ...] = ()
    """A person's own, which are kept while another kind is shown."""
    left_out: tuple[str, ...] = ()
    """Bad channels, which the built-in kinds pass over."""


class Derivation(NamedTuple):
    """One track: a channel, less the mean of its references."""

    key: str
    """Names it in an arrangement. A channel keeps its own name under the average reference."""
    title: str
    channel: Channel
    references: tuple[Channel, ...] = ()
    sources: tuple[str, ...] = ()
    """The channels whose marks it shows."""
    chain: tuple[str, int] | None = None

    @classmethod
    def plain(cls, channel: Channel) -> "Derivation":
        return cls(channel.name, channel.name, channel, sources=(channel.name,))


def derive(recording: Recording, montage: Montage) -> list[Derivation]:
    """The montage's tracks, followed by the channels that it has no bearing on, such as an ECG."""
    channels, kind = recording.channels, montage.kind
    if kind is MontageKind.RECORDED:
        return [Derivation.plain(channel) for channel in channels]
    electrodes = electrodes_of(recording)
    family = comparable(recording)
    good = [channel for channel in family if channel.name not in montage.left_out]
    if kind is MontageKind.PAIRS:
        made = _own_pairs(recording, montage.pairs, electrodes)
    elif kind in _CHAINS:
        made = _chains(kind, good, electrodes)
    elif _already_bipolar(good, electrodes):
        raise CpdError("These channels are bipolar already; show them as recorded.")
    else:
        average = kind is MontageKind.AVERAGE
        made = _averaged(family, good) if average else _neighbours(good, electrodes)
    if not made:
        raise CpdError(f"{TITLES[kind]} needs channels of one unit and rate; use your own pairs.")
    replaced = {name for each in made for name in each.sources}
    if kind in _CHAINS or (kind is MontageKind.PAIRS and replaced & set(electrodes)):
        replaced |= {*electrodes, *ear_names(recording)}
    return made + [Derivation.plain(each) for each in channels if each.name not in replaced]


def available_kinds(recording: Recording, montage: Montage) -> list[MontageKind]:
    """The montages that this recording's channels allow."""
    kinds = []
    for kind in MontageKind:
        try:
            derive(recording, Montage(kind, montage.pairs, montage.left_out))
        except CpdError:
            continue
        kinds.append(kind)
    return kinds


def comparable(recording: Recording) -> list[Channel]:
    """The EEG, or else the most channels that share a unit; in both cases sampled together."""
    eeg = set(eeg_names(recording)) - set(ear_names(recording))
    signals = [each for each in recording.signals if each.name in eeg or not eeg]
    kinds = Counter((each.time, _quantity(each)) for each in signals)
    usual = max(kinds, key=kinds.__getitem__, default=None)
    return [each for each in signals if (each.time, _quantity(each)) == usual]


def _quantity(channel: Channel) -> str:
    return "V" if microvolts_in(channel.unit) else channel.unit


def _already_bipolar(channels: Sequence[Channel], electrodes: dict[str, Electrode]) -> bool:
    references = {electrodes[each.name].reference for each in channels if each.name in electrodes}
    return sum(map(is_site, references)) > 1


def _pair(first: Channel, second: Channel, electrodes: dict[str, Electrode]) -> Derivation:
    names = (first.name, second.name)
    one, other = (electrodes.get(name) for name in names)
    key = title = " – ".join(names)
    if one and other and one.reference == other.reference:
        title = f"{one.written}–{other.written}"
    return Derivation(key, title, first, (second,), names)


def _chains(
    kind: MontageKind, good: list[Channel], electrodes: dict[str, Electrode]
) -> list[Derivation]:
    at: dict[str, list[tuple[Channel, str]]] = {}
    for channel in good:
        if found := electrodes.get(channel.name):
            at.setdefault(found.site, []).append((channel, found.reference))

    def link(site: str, following: str) -> Derivation | None:
        for channel, reference in at.get(site, ()):
            if reference == following:
                return Derivation.plain(channel)
        for channel, reference in at.get(site, ()):
            # A reference cancels only if both have the same.
            for other, others_reference in at.get(following, ()):
                if reference == others_reference:
                    return _pair(channel, other, electrodes)
        return None

    made = []
    known = set(at) | {reference for each in at.values() for _, reference in each}
    for name, colour, sites in _CHAINS[kind]:
        # A chain closes over a missing electrode.
        links = (link(*pair) for pair in pairwise(s for s in sites.split() if s in known))
        made += [each._replace(chain=(name, colour)) for each in links if each]
    # Two chains that are each down to their common ends would give one pair twice.
    made = list({each.key: each for each in made}.values())
    if len(made) < 2:
        raise CpdError(
            f"{TITLES[kind]} needs electrodes with 10-20 names, such as Fp1 and T3; "
            "use the chain of neighbours or your own pairs."
        )
    return made


def _neighbours(good: list[Channel], electrodes: dict[str, Electrode]) -> list[Derivation]:
    """In the file's order. Numbered contacts, such as LA1 and LA2, stay on their own shaft."""
    stems = [found[1] if (found := _CONTACT.fullmatch(each.name)) else None for each in good]
    shafts = Counter(stem for stem in stems if stem is not None)
    if electrodes or 2 * len(shafts) > len(good) or 2 * shafts.total() < len(good):
        return [_pair(*pair, electrodes) for pair in pairwise(good)]
    made = []
    for number, stem in enumerate(shafts):
        chain = (stem.strip(" _-"), number) if len(shafts) > 1 else None
        contacts = [channel for channel, own in zip(good, stems, strict=True) if own == stem]
        made += [_pair(*pair, electrodes)._replace(chain=chain) for pair in pairwise(contacts)]
    return made


def _averaged(family: list[Channel], good: list[Channel]) -> list[Derivation]:
    references = tuple(good)
    return [
        Derivation(each.name, f"{each.name.rstrip('.')}–avg", each, references, (each.name,))
        for each in (family if len(good) > 1 else ())
    ]


def _own_pairs(
    recording: Recording, pairs: Sequence[tuple[str, str]], electrodes: dict[str, Electrode]
) -> list[Derivation]:
    if not pairs:
        raise CpdError("There are no pairs yet; add one.")
    made = []
    for names in dict.fromkeys(pairs):
        first, second = map(recording.channel, names)
        if first is second:
            raise CpdError(f"{first.name} less itself is nothing; choose two channels.")
        if _quantity(first) != _quantity(second):
            raise CpdError(
                f"{first.name} and {second.name} have different units; choose two that share one."
            )
        made.append(_pair(first, second, electrodes))
    return made
