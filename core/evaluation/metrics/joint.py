"""True and false positive rates for changes that each have their own channels.

From Sigmundsdóttir (2012), section 4.6. Everything is counted in points: a change in three channels
is three points. A change in one channel is unique, and a change in several is common.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import NamedTuple

from core.errors import CpdError
from core.evaluation.metrics.inputs import checked_margin, positions
from core.evaluation.metrics.points import matches

JointChanges = Mapping[int, Iterable[Hashable]] | Mapping[float, Iterable[Hashable]]
"""The channels that change at each change-point."""
_Changes = dict[float, frozenset[Hashable]]


class Rates(NamedTuple):
    """The true and false positive rates for one kind of change."""

    true_positive: float
    """The share of the true points that are found; 1 if there are none."""
    false_positive: float
    """The share of the found points that are wrong; 0 if there are none."""


class JointRates(NamedTuple):
    """The rates for each way of counting changes."""

    all: Rates
    """The right place in the right channel, whatever the other channels do."""
    unique: Rates
    common_strict: Rates
    """Found at one place in exactly the true channels."""
    common_loose: Rates
    """Found at one place in all the true channels. Further channels are neither right nor wrong."""
    overall_strict: Rates
    """Unique and common changes together."""
    overall_loose: Rates


class _PointCounts(NamedTuple):
    hits: int
    true: int
    wrong: int
    found: int

    def rates(self, *others: "_PointCounts") -> Rates:
        hits, true, wrong, found = map(sum, zip(self, *others, strict=True))
        return Rates(hits / true if true else 1.0, wrong / found if found else 0.0)


def joint_rates(truth: JointChanges, found: JointChanges, margin: float = 1) -> JointRates:
    """A found change is in the right place if it is at most `margin` from the true one."""
    margin = checked_margin(margin)
    true, estimated = _checked(truth), _checked(found)
    true_common, found_common = (_having(c, lambda n: n > 1) for c in (true, estimated))
    true_unique, found_unique = (_having(c, lambda n: n == 1) for c in (true, estimated))
    unique = _by_channel(true_unique, found_unique, margin)
    strict = _by_change(true_common, found_common, margin, loose=False)
    loose = _by_change(true_common, found_common, margin, loose=True)
    return JointRates(
        all=_by_channel(true, estimated, margin).rates(),
        unique=unique.rates(),
        common_strict=strict.rates(),
        common_loose=loose.rates(),
        overall_strict=strict.rates(unique),
        overall_loose=loose.rates(unique),
    )


def _checked(changes: JointChanges) -> _Changes:
    if not isinstance(changes, Mapping) or not all(
        isinstance(channels, Iterable) for channels in changes.values()
    ):
        raise CpdError("Give each change-point with its channels, such as {120: ['x', 'y']}.")
    positions(changes)
    return {
        float(place): frozenset([channels] if isinstance(channels, str) else channels)
        for place, channels in sorted(changes.items(), key=lambda change: change[0])
    }


def _having(changes: _Changes, wanted: Callable[[int], bool]) -> _Changes:
    return {place: channels for place, channels in changes.items() if wanted(len(channels))}


def _points(changes: _Changes) -> int:
    return sum(map(len, changes.values()))


def _by_channel(true: _Changes, found: _Changes, margin: float) -> _PointCounts:
    hits = 0
    for channel in frozenset().union(*true.values()):
        own_true, own_found = ([p for p in side if channel in side[p]] for side in (true, found))
        hits += len(matches(own_true, own_found, margin))
    return _PointCounts(hits, _points(true), _points(found) - hits, _points(found))


def _by_change(true: _Changes, found: _Changes, margin: float, loose: bool) -> _PointCounts:
    hits, unused = 0, dict(found)
    for place, channels in true.items():
        for candidate, offered in unused.items():
            fits = offered >= channels if loose else offered == channels
            if fits and abs(candidate - place) <= margin:
                hits += len(channels)
                del unused[candidate]
                break
    return _PointCounts(hits, _points(true), _points(unused), _points(found))
