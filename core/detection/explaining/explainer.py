"""Explains each change of a result once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from core.detection.explaining.contrasts import CLEAR
from core.detection.explaining.findings import Finding, between_channels, in_channel
from core.detection.explaining.sides import Place, read_sides
from core.detection.explaining.wording import reason_for
from core.display.text import name_of
from core.progress import Progress
from core.recording.model import Recording

_SAMPLES = 1 << 13
"""The samples that are first read of a channel on each side."""
_MOST_SAMPLES = 1 << 19
"""The samples of all channels on each side, for a believed change that is still unclear."""
_FEW_CHANNELS, _MOST_CHANNELS = 2, 64
_BELIEVED = 0.8
"""The strength from which a change is worth a thorough look."""


class Explanation(NamedTuple):
    """A change's reason in words, and its earliest and latest plausible times in seconds."""

    reason: str
    earliest: float | None = None
    latest: float | None = None


class Explainer:
    """Reads the recording beside a change to give its reason and its range."""

    def __init__(
        self, recording: Recording, analysed: Sequence[str], period: float, ranked: bool
    ) -> None:
        """`ranked` says whether a change's channels come with the most changed first."""
        self._channels = {channel.name: channel for channel in recording.channels}
        self._timed = recording.timed
        self._analysed = analysed
        self._period = period
        self._ranked = ranked

    def explain(
        self, place: Place, changed: Sequence[str], strength: float, progress: Progress
    ) -> Explanation:
        names = list(changed or self._analysed)
        if strength < _BELIEVED:
            found = self._most_telling(place, names[:_FEW_CHANNELS], [], _SAMPLES, progress)
        else:
            names = names[:_MOST_CHANNELS]
            others = [name for name in self._analysed if name not in names]
            others = others[: _MOST_CHANNELS - len(names)]
            found = self._most_telling(place, names, others, _SAMPLES, progress)
            more = _MOST_SAMPLES // len(names)
            if found and found.score < CLEAR and not found.sides.whole and more > _SAMPLES:
                found = self._most_telling(place, names, [], more, progress) or found
        if found is None:
            reason = f"{name_of(names[0])} has no values on one side of this place"
            return Explanation(reason, place.time, place.time)
        return Explanation(reason_for(found, self._timed), *self._range(found, place.time))

    def _most_telling(
        self, place: Place, names: list[str], partners: list[str], most: int, progress: Progress
    ) -> Finding | None:
        """`partners` count only for their correlations."""

        def look(name: str) -> list[Finding]:
            progress.check()
            sides = read_sides(self._channels[name], place, most)
            return [in_channel(sides, place.time)] if sides.shorter else []

        found: list[Finding] = []
        for name in names:
            found += look(name)
            if self._ranked and found and found[-1].score > 2 * CLEAR:
                return found[-1]
        if not found:
            return None
        best = max(found, key=lambda each: each.score)
        if best.score <= 2 * CLEAR:
            found += [each for name in partners for each in look(name)]
        pair = between_channels(found)
        return pair if pair and pair.score > max(best.score, CLEAR) else best

    def _range(self, found: Finding, moment: float) -> tuple[float, float]:
        first, last = found.plausible()
        previous, earliest, latest = found.sides.times[[first - 1, first, last]].tolist()
        # Nothing is known of the time between two samples that are far apart.
        if not math.isclose(earliest - previous, self._period, rel_tol=0.5):
            earliest = min(previous + self._period, earliest)
        return min(earliest, moment), max(latest, moment)
