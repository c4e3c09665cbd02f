"""Tries one placement of an imprint's anchors on a recording, and weighs how well they fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from core.anchoring.checksums import SUMS, UNKNOWN, WINDOW, Sums, read_sums
from core.anchoring.imprint import Imprint
from core.arrays import Ints
from core.progress import Progress
from core.recording.model import Channel

NOWHERE = -1
CONVINCING = 48
"""Bits of evidence that unrelated recordings do not reach by chance."""
_BITS_A_SAMPLE = 4
_LEAST_TURNS = 64
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Trial:
    """How well an imprint's anchors fit at one set of places."""

    places: Ints
    """The sample on which each anchor was tried, or `NOWHERE`."""
    found: Flags
    """The anchors whose samples have the same values there."""
    bits: Ints
    """How unlikely it is that each anchor's whole window is there by chance."""
    share: float
    """The share that was found, of the anchors that should have been."""
    evidence: int
    """In bits, for all the anchors together."""
    pairs: dict[str, str]
    """The present name of each channel that has the same values."""
    contradicted: bool
    """At least as many channels have other values under the same name."""
    agreement: float
    """The share of channels that agree, on the side that has fewer. At most a half if any
    channel has other values under the same name."""
    rescaled: bool
    """Most channels rise and fall as they did, as after rounding or a change of units."""

    @property
    def fits(self) -> bool:
        return self.share >= 0.9 and not self.contradicted

    @property
    def convincing(self) -> bool:
        return self.evidence >= CONVINCING


def try_places(
    imprint: Imprint, channels: Sequence[Channel], places: Ints, progress: Progress
) -> Trial:
    anchors = imprint.anchors
    tried = (places >= 0) & (places < channels[0].size)
    read = np.zeros((len(anchors), len(channels)), SUMS)
    read[tried] = read_sums(channels, places[tried], anchors["lead"][tried], progress)
    columns, partners = _partners(imprint, [each.name for each in channels], read)
    old, new = anchors["sums"][:, columns], read[:, partners]
    named = np.array(
        [imprint.channels[c] == channels[p].name for c, p in zip(columns, partners, strict=True)],
        bool,
    )

    known = (old["sample"] != UNKNOWN) & tried[:, None]
    same = known & (old["sample"] == new["sample"])
    # A flat stretch agrees with much else, so it is asked only where nothing varies.
    varied = known & (old["variety"] > 0)
    varies = varied.any(axis=0)
    asked = np.where(varies, varied, known)
    rates = (same & asked).sum(axis=0) / np.maximum(asked.sum(axis=0), 1)
    best = rates[varies].max(initial=0) if varies.any() else 1
    agrees = (rates > 0) & (rates >= np.where(named, 0.5, 0.9) * best)
    alike = _rise_and_fall_alike(old, new) & named
    voting = varies if varies.any() else known.any(axis=0)
    against = np.count_nonzero(voting & named & ~agrees & ~alike)

    blank = (old["sample"] == UNKNOWN).all(axis=1) & (new["sample"] == UNKNOWN).all(axis=1)
    found = (same | ~known)[:, agrees].all(axis=1) & (same[:, agrees].any(axis=1) | blank)
    found &= tried & agrees.any()
    whole = found[:, None] & (old["window"] == new["window"]) & (old["window"] != UNKNOWN)
    bits = (old["variety"] * whole)[:, agrees].sum(axis=1, dtype=np.int64)
    distinct = len(np.unique(old["sample"][found][:, agrees], axis=0)) if found.any() else 1
    expected = int(np.sum(found | (tried & anchors["present"])))
    varying = (int(np.sum((s["variety"][tried] > 0).any(axis=0))) for s in (anchors["sums"], read))
    agreement = int(np.sum(voting & (agrees | alike))) / max(min(varying), 1)
    names = zip(columns[agrees], partners[agrees], strict=True)
    return Trial(
        np.where(tried, places, NOWHERE),
        found,
        bits,
        int(found.sum()) / max(expected, 1),
        max(total_bits(anchors["index"], bits), _BITS_A_SAMPLE * (distinct - 1)),
        {imprint.channels[column]: channels[partner].name for column, partner in names},
        bool(against >= max(int(np.sum(voting & agrees)), 1)),
        min(agreement, 0.5) if against else agreement,
        bool(2 * alike.sum() > np.sum(voting & named)),
    )


def total_bits(indices: Ints, bits: Ints) -> int:
    """Windows that lie on the same samples count once."""
    stretches, which = np.unique(indices // (2 * WINDOW), return_inverse=True)
    most = np.zeros(len(stretches), np.int64)
    np.maximum.at(most, which, bits)
    return int(most.sum())


def _partners(imprint: Imprint, names: Sequence[str], read: Sums) -> tuple[Ints, Ints]:
    """The imprint's channels that have a partner among those read, by values or else by name."""
    columns, partners = [], []
    for column, name in enumerate(imprint.channels):
        old = imprint.anchors["sums"][:, column]
        telling = (old["variety"] > 0) & (old["sample"] != UNKNOWN)
        votes = (read["sample"][telling] == old["sample"][telling, None]).sum(axis=0)
        partner = names.index(name) if name in names else None
        if votes.max() > 2 * (0 if partner is None else votes[partner] + 2):
            partner = int(votes.argmax())
        if partner is not None:
            columns.append(column)
            partners.append(partner)
    return np.array(columns, np.int64), np.array(partners, np.int64)


def _rise_and_fall_alike(old: Sums, new: Sums) -> Flags:
    """Which channels turn where they did, as they do after rounding or a change of units."""
    half = np.uint32(WINDOW)
    low = np.uint32((1 << WINDOW) - 1)
    both = old["slopes"] & new["slopes"]
    rises, falls = both & low, both >> half
    turns = np.bitwise_count((rises >> 1) & falls | (falls >> 1) & rises).sum(axis=0)
    turned_over = (new["slopes"] >> half) | (new["slopes"] << half)
    clashes = np.bitwise_count(old["slopes"] & turned_over).sum(axis=0)
    return np.asarray((turns >= _LEAST_TURNS) & (clashes <= turns / 100))
