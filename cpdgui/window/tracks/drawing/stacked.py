"""The items that make a picture of stacked tracks, in their order."""

from collections.abc import Sequence
from functools import partial

from core.arrays import Floats
from core.display.ticks import Tick
from cpdgui.window.document.marks import Marks
from cpdgui.window.tracks.drawing.frame import Item
from cpdgui.window.tracks.drawing.marks import MarkLines, draw_tints
from cpdgui.window.tracks.drawing.traces import Plotted, draw_ground, draw_rules, draw_traces
from cpdgui.window.tracks.lane import Band


def track_items(
    traces: Sequence[Plotted],
    bands: Sequence[Band],
    marks: Marks,
    gaps: Floats,
    ticks: Sequence[Tick],
    behind: Sequence[Item] = (),
) -> list[Item]:
    """From the bottom up. What is `behind` lies on the ground, under the marks."""
    lines = MarkLines(marks, bands)
    return [
        partial(draw_ground, gaps, ticks),
        *behind,
        partial(draw_tints, marks, bands),
        partial(draw_rules, bands),
        lines.draw,
        partial(draw_traces, traces),
        lines.repeat_accepted,
    ]
