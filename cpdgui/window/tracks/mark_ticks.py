"""Marks that are too dense for lines and flags, which would hide the traces, become ticks."""

import numpy as np
from PySide6.QtGui import QColor

from core.display.raster import Pixels
from cpdgui.window.document.marks import Marks

TICK_HEIGHT = 7


def crowd_ticks(marks: Marks, start: float, stop: float, width: int, room: float) -> Pixels | None:
    """For each column, the colour of the weightiest mark with an edge there, or 0.

    None if the marks have at least `room` columns each.
    """
    seen, styles = marks.within(start, stop), marks.styles
    if len(seen) * room <= width:
        return None
    ranked, best = (marks.importance * len(styles) + marks.style)[seen], np.full(width + 2, -1)
    for times in (marks.starts, marks.ends):
        columns = (times[seen] - start) * (width / (stop - start)) + 1
        np.maximum.at(best, columns.clip(0, width + 1).astype(np.int64), ranked)
    numbers = np.where(best < 0, len(styles), best % len(styles))[1:-1]
    inks = np.zeros(len(styles) + 1, np.uint32)
    for number in np.flatnonzero(np.bincount(numbers)[: len(styles)]).tolist():
        inks[number] = QColor(marks.colour(styles[number])).rgb()
    return inks[numbers]
