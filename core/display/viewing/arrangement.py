"""The order, groups and scales of the tracks, which are named by their keys."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

LEAST_GAIN, MOST_GAIN = 1e-4, 1e6


class TrackGroup(NamedTuple):
    """Tracks that stay together under one name."""

    name: str
    members: tuple[str, ...]
    overlaid: bool = False
    """Whether its tracks share one lane."""


class Adjustment(NamedTuple):
    """A person's change to one track's vertical scale."""

    gain: float = 1.0
    offset: float = 0.0
    """Upwards, as a share of the range that the track shows at a gain of 1."""

    def limits(self, low: float, high: float) -> tuple[float, float]:
        middle = (low + high) / 2 - self.offset * (high - low)
        half = (high - low) / 2 / self.gain
        return middle - half, middle + half

    def magnified(self, factor: float, anchor: float) -> Adjustment:
        """What is `anchor` lanes above the lane's middle stays there."""
        gain = min(max(self.gain * factor, LEAST_GAIN), MOST_GAIN)
        if abs(gain - 1) < 1e-9:
            gain = 1.0
        offset = self.offset + anchor * (1 / gain - 1 / self.gain)
        return Adjustment(gain, offset if abs(offset) > 1e-9 else 0.0)

    def raised(self, lanes: float) -> Adjustment:
        offset = self.offset + lanes / self.gain
        return Adjustment(self.gain, offset if abs(offset) > 1e-9 else 0.0)


@dataclass(frozen=True)
class Arrangement:
    """The order, groups and scales that a person has given the tracks."""

    order: tuple[str, ...] = ()
    groups: tuple[TrackGroup, ...] = ()
    hidden: tuple[str, ...] = ()
    """A montage's pairs. Whether a channel itself is shown is not kept here."""
    adjustments: Mapping[str, Adjustment] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    """The range across a lane, for each family of tracks that has a common scale."""

    def adjustment(self, key: str) -> Adjustment:
        return self.adjustments.get(key, Adjustment())

    def adjusted(self, changes: Mapping[str, Adjustment]) -> Arrangement:
        merged = {**self.adjustments, **changes}
        kept = {key: each for key, each in merged.items() if each != Adjustment()}
        return replace(self, adjustments=kept)

    def blocks(self, keys: Sequence[str]) -> list[tuple[TrackGroup | None, list[str]]]:
        """From the top: each group with those of `keys` in it, and every other key on its own."""
        group_of = {key: group for group in self.groups for key in group.members}
        blocks: dict[TrackGroup | str, list[str]] = {}
        for key in self._sorted(keys):
            blocks.setdefault(group_of.get(key, key), []).append(key)
        return [(None if isinstance(name, str) else name, own) for name, own in blocks.items()]

    def listed(self, keys: Sequence[str]) -> list[str]:
        return [key for _, own in self.blocks(keys) for key in own]

    def placed(
        self, keys: Sequence[str], moved: Collection[str], before: str | None
    ) -> Arrangement:
        """With `moved` just above `before`, or last.

        A track that is put between two of a group joins it, and one taken away from its group
        leaves it. A whole group moves as it is, and never into another.
        """
        listed, present = self.listed(keys), set(keys)
        following = listed[listed.index(before) :] if before in present else []
        staying = [key for key in listed if key not in moved]
        place = len(staying) - sum(key not in moved for key in following)
        above, below = staying[:place], staying[place:]
        moving = [key for key in listed if key in moved]
        loose = set(moving)
        for group in self.groups:
            if present.intersection(group.members) <= loose:
                loose -= set(group.members)
        groups = []
        for group in self.groups:
            touching = sum(key in group.members for key in above[-1:] + below[:1])
            members = [key for key in group.members if touching or key not in loose]
            members += [key for key in moving if touching == 2 and key in loose]
            groups.append(group._replace(members=tuple(dict.fromkeys(members))))
        absent = [key for key in self.order if key not in present]
        return replace(self, order=(*above, *moving, *below, *absent), groups=tuple(groups))

    def stepped(self, keys: Sequence[str], moved: Collection[str], down: bool) -> Arrangement:
        """One place up or down: within their group while they can, else past a whole block."""
        blocks = [own for _, own in self.blocks(keys)]
        for own in blocks:
            if set(moved) < set(own) and own[-1 if down else 0] not in moved:
                blocks = [[key] for key in self.listed(keys)]
        touched = [n for n, own in enumerate(blocks) if not set(own).isdisjoint(moved)]
        if not touched:
            return self
        if not set(blocks[touched[-1 if down else 0]]) <= set(moved):
            own = blocks[touched[-1 if down else 0]]
            edge = touched[-1] + 1 if down else touched[0]
            before = blocks[edge][0] if edge < len(blocks) else None
            return self.placed(keys, moved, before).ungrouped(set(own) & set(moved))
        target = touched[-1] + 2 if down else max(touched[0] - 1, 0)
        return self.placed(keys, moved, blocks[target][0] if target < len(blocks) else None)

    def grouped(self, name: str, members: Iterable[str], overlaid: bool = False) -> Arrangement:
        group = TrackGroup(name, tuple(members), overlaid)
        same = [set(each.members) == set(group.members) for each in self.groups]
        if any(same):
            # In its old place, which gives it its colour.
            pairs = zip(self.groups, same, strict=True)
            return replace(self, groups=tuple(group if it else each for each, it in pairs))
        return replace(self, groups=(*self.ungrouped(group.members).groups, group))

    def ungrouped(self, keys: Collection[str]) -> Arrangement:
        groups = (
            each._replace(members=tuple(key for key in each.members if key not in keys))
            for each in self.groups
        )
        return replace(self, groups=tuple(each for each in groups if each.members))

    def _sorted(self, keys: Sequence[str]) -> list[str]:
        """A key that the order does not know stays under the one that it follows in `keys`."""
        rank = {key: number for number, key in enumerate(self.order)}
        places, last = {}, -1
        for key in keys:
            last = rank.get(key, last)
            places[key] = (last, key not in rank)
        return sorted(keys, key=places.__getitem__)
