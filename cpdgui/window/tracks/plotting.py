"""Gives each track in some rows its lane: its scale, its colour, and what it shows in a frame."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

from core.arrays import Singles
from core.display.pyramid import Detail, Limits, Trace
from core.display.viewing.arrangement import Arrangement
from core.display.viewing.page import WIDEST_PAGE
from core.recording.electrodes import microvolts_in
from cpdgui.window.document.layers import Layers
from cpdgui.window.tracks.drawing.frame import Frame
from cpdgui.window.tracks.drawing.traces import Plotted
from cpdgui.window.tracks.lane import EEG, SPILL, Band, Lane, Track, TrackOrigin, TrackRow, inner_of
from cpdgui.window.tracks.layering import counted_tracks, restated
from cpdgui.window.tracks.scaling import own_family, row_limits, scale_family
from cpdgui.window.widgets.theme import series_colour


@dataclass(frozen=True)
class LanePlotter:
    """All that decides how the tracks are scaled. It needs no widget."""

    detail_of: Callable[[Trace], Detail]
    arrangement: Arrangement = field(default_factory=Arrangement)
    per_pixel: float | None = None
    """The microvolts that a pixel stands for, on an EEG page."""
    unused: Collection[str] = ()
    """Channels that are drawn grey."""
    layers: Layers = field(default_factory=Layers)
    """The scales leave out what its condition does."""
    fit: bool = False
    line: float = 14
    """The height of a legend."""

    def plot(self, bands: Sequence[Band], frame: Frame) -> list[Plotted]:
        plotted, is_narrow = [], frame.stop - frame.start <= WIDEST_PAGE
        for band in bands:
            row, top, bottom = band
            details = [self.detail_of(track.trace) for track in row.tracks]
            spans = [frame.spans(t.trace, d) for t, d in zip(row.tracks, details, strict=True)]
            limits, alone = self.limits(band, spans, frame), len(row.tracks) == 1
            head = self._head(band)
            for number, track in enumerate(row.tracks):
                adjustment = self.arrangement.adjustments.get(track.key)
                on_page = self.per_pixel is not None and track.family == EEG
                ink, gain = self._ink(row, number, frame), adjustment.gain if adjustment else 1.0
                spill = SPILL * (on_page and alone and is_narrow and not track.is_spare)
                fixed = scale_family(track, self.arrangement) not in (None, EEG)
                scale = limits[number]
                lane = Lane(track, top, bottom, scale, ink, spill, head, gain, fixed, on_page)
                plotted.append(Plotted(lane, spans[number], details[number]))
        return plotted

    def limits(self, band: Band, spans: list[Singles], frame: Frame) -> list[Limits | None]:
        row, arrangement = band.row, self.arrangement
        if self.per_pixel is not None:
            top, bottom = inner_of(band.top, band.bottom, self._head(band))
            scale = self.per_pixel * max(bottom - top, 0.1) / row.lanes
            if len(row.tracks) == 1 and (usual := self._about_zero(row.tracks[0], scale)):
                return [usual]
            arrangement = replace(arrangement, scales={**arrangement.scales, EEG: scale})
        if not self.layers.counted:
            return row_limits(row.tracks, spans, arrangement, self.fit)
        tracks = counted_tracks(row.tracks, self.layers)
        pairs = [(a.trace, b.trace) for a, b in zip(tracks, row.tracks, strict=True)]
        spans = [
            own if scaling is drawn else frame.spans(scaling, self.detail_of(scaling))
            for (scaling, drawn), own in zip(pairs, spans, strict=True)
        ]
        limits = row_limits(tracks, spans, arrangement, self.fit)
        return [restated(own, *pair) for own, pair in zip(limits, pairs, strict=True)]

    def _about_zero(self, track: Track, scale: float) -> Limits | None:
        """The limits of the usual track of a page, whose baseline then never moves."""
        trace, arrangement = track.trace, self.arrangement
        own = track.key in arrangement.adjustments or own_family(track.key) in arrangement.scales
        if track.family != EEG or own or not (track.is_centred and trace.limits):
            return None
        half = scale / 2 / (microvolts_in(track.unit) or 1)
        return (-half - trace.centre) / trace.spread, (half - trace.centre) / trace.spread

    def _head(self, band: Band) -> float:
        roomy = band.bottom - band.top >= 2 * self.line
        return self.line if roomy and band.row.tracks[1:] else 0

    def _ink(self, row: TrackRow, number: int, frame: Frame) -> str:
        track: Track = row.tracks[number]
        if len(row.tracks) > 1:
            return series_colour(number, frame.theme)
        if track.origin is TrackOrigin.STEP:
            return frame.theme.derived_trace
        if self.unused and all(name in self.unused for name in track.sources):
            return frame.theme.unused_trace
        colour = row.group[1] if row.group and row.group != track.chain else track.colour
        return frame.theme.trace if colour is None else series_colour(colour, frame.theme)
