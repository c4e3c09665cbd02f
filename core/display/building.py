"""Builds a long recording's pyramids on one thread while another draws what there is so far."""

import time
from collections import deque
from collections.abc import Sequence

import numpy as np

from core.display.detail import detail_of, read_details, with_room
from core.display.pyramid import Detail, Limits, Tiles, Trace, empty_traces, limits_of
from core.display.pyramid_cache import keep_pyramids, pyramid_key, restore_bins, restore_scales
from core.progress import Progress
from core.recording.model import Recording

FIRST_SAMPLES = 8192
"""About as many samples of the densest channel are in the first view."""
_MOST_FIRST_TRACES = 64
_PROBES, _PROBE_SAMPLES = 6, 2048
_HEADROOM = 0.2
"""A whole recording reaches further than a few probes do."""
_OVERSHOOT = 0.5
"""A provisional scale gives way only when values leave it by this share of its range."""
_SECONDS_BETWEEN_SCALES = 0.5


class PyramidBuild:
    """`prepare` and `run` belong on a worker; `focus` and `publish` to the thread that draws."""

    def __init__(self, recording: Recording) -> None:
        self.traces = empty_traces(recording, long=True)
        length = float(f"{FIRST_SAMPLES * recording.time.period:.1g}")
        self.first_view = (0.0, min(length, recording.duration))
        self.first_details: dict[Trace, Detail] = {}
        self.focus = self.first_view
        """The span to build next."""
        self._recording = recording
        self._key = pyramid_key(recording, self.traces)
        self._entry = restore_scales(self._key, self.traces) if self._key else None
        self._scales_known = self._entry is not None
        self._added: set[int] = set()
        self._unpublished: deque[tuple[list[Trace], int]] = deque()
        self._estimates: Sequence[Limits | None] = ()
        self._final: Sequence[Limits | None] | None = None

    def prepare(self, view: tuple[float, float] | None, progress: Progress) -> None:
        """Read what the first frame needs, which is as much for any length of recording."""
        if not self._scales_known:
            self._probe(progress)
        self.focus = start, stop = view or self.first_view
        if stop - start <= 4 * self.first_view[1]:
            needs = {}
            for trace in self.traces[:_MOST_FIRST_TRACES]:
                first, last = trace.channel.time.index_from([start, stop]).tolist()
                needs[trace] = (first, last)
            self.first_details = read_details(with_room(needs), progress)

    def run(self, progress: Progress) -> None:
        """After a failure, another call goes on where this one stopped."""
        entry, self._entry = self._entry, None
        if entry and restore_bins(entry, self.traces, progress):
            self._final = [trace.limits for trace in self.traces]
            return
        self._add_tiles(progress)
        self._final = [trace.limits_so_far() for trace in self.traces]
        if self._key and self._key == pyramid_key(self._recording, self.traces):
            keep_pyramids(self._key, self.traces, self._final, progress)

    def publish(self) -> bool:
        """Let the traces show what has been built since the last call; False if nothing has."""
        if self._final is not None:
            fresh = not self.traces[0].complete
            for trace, limits in zip(self.traces, self._final, strict=True):
                trace.finish(limits)
            return fresh
        fresh = bool(self._unpublished)
        while self._unpublished:
            group, number = self._unpublished.popleft()
            for trace in group:
                trace.built[number] = True
        for trace, estimate in zip(self.traces, self._estimates, strict=False):
            limits = widened(trace.limits, estimate)
            fresh |= limits != trace.limits
            trace.limits = limits
        return fresh

    def _probe(self, progress: Progress) -> None:
        """Scales from stretches all over the recording seldom have to change later."""
        pieces: dict[Trace, list[np.ndarray]] = {trace: [] for trace in self.traces}
        for share in np.linspace(1, 0, _PROBES):
            for trace in self.traces:
                progress.check()
                length = min(_PROBE_SAMPLES, 1 << trace.tile_shift)
                first = int(share * max(trace.channel.size - length, 0))
                pieces[trace].append(np.array(trace.channel.read(first, first + length)))
        for trace, found in pieces.items():
            values = np.concatenate(found)
            stored = np.empty(len(values), np.float32)
            trace.store(values, stored)
            trace.limits = widened(None, limits_of(detail_of(0, stored).bins))

    def _add_tiles(self, progress: Progress) -> None:
        tiles = Tiles(self.traces)
        focus, waiting = None, deque[int]()
        next_scales = 0.0
        while len(self._added) < len(tiles):
            if focus != self.focus:
                focus = self.focus
                waiting = deque(place for place in tiles.order(focus) if place not in self._added)
            place = waiting.popleft()
            group, number = tiles[place]
            for trace in group:
                progress.report(len(self._added) / len(tiles))
                trace.add_tile(number)
            self._added.add(place)
            if (now := time.monotonic()) >= next_scales and not self._scales_known:
                self._estimates = [trace.limits_so_far() for trace in self.traces]
                cost = time.monotonic() - now
                next_scales = now + max(_SECONDS_BETWEEN_SCALES, 20 * cost)
            self._unpublished.append((group, number))


def widened(shown: Limits | None, seen: Limits | None) -> Limits | None:
    """A scale that holds `seen`, roughly. It never narrows, and it grows seldom."""
    if seen is None:
        return shown
    if shown is None:
        room = _HEADROOM * (seen[1] - seen[0])
        return seen[0] - room, seen[1] + room
    low, high = min(shown[0], seen[0]), max(shown[1], seen[1])
    allowed = _OVERSHOOT * (shown[1] - shown[0])
    if shown[0] - low <= allowed and high - shown[1] <= allowed:
        return shown
    return low, high
