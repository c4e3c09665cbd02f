"""Draws all the marks of a span into an image's pixels, at a cost that hardly grows with them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor

from core.annotations.model import Status
from core.arrays import Bools, Floats, Ints
from cpdgui.window.look.theme import blend, colours
from cpdgui.window.marks import Marks

Pixels = NDArray[np.uint32]
RowsOf = Callable[[tuple[str, ...]], Bools]
"""Which rows of the image show any of these channels."""

# The length of a dash and of a dash with its space, then the line's width; the weightiest is last.
_LINES = {Status.REJECTED: (1, 4, 1), Status.SUGGESTED: (5, 9, 1), Status.ACCEPTED: (1, 1, 2)}
_CROWDED = 6
"""With fewer pixels than this for each line, lines would hide the traces, so they become ticks."""
_TICK = 7


class MarkPixels:
    def __init__(self, marks: Marks, start: float, stop: float, width: int, ratio: float) -> None:
        """`width` is in the image's pixels, of which `ratio` make one of the widget's."""
        self._marks, self._width, self._ratio = marks, width, ratio
        self._seen = seen = marks.within(start, stop)

        def columns(times: Floats) -> Ints:
            places = (times[seen] - start) * (width / (stop - start))
            return np.asarray(np.floor(places.clip(-9, width + 9)), np.int64)

        self._left, self._right = columns(marks.starts), columns(marks.ends)

    def tint(self, pixels: Pixels, rows_of: RowsOf) -> None:
        """Shade the intervals, the shorter over the longer."""
        marks, lengths = self._marks, self._right - self._left
        wide = np.flatnonzero(lengths > 2)
        wide = wide[~marks.having(Status.REJECTED)[self._seen[wide]]]
        wide = wide[np.argsort(-lengths[wide], kind="stable")]
        rows: dict[tuple[str, ...], Pixels] = {}
        inks: dict[int, int] = {}
        styles = marks.styles
        columns = (marks.style[self._seen[wide]], self._left[wide].clip(0), self._right[wide])
        for number, left, right in zip(*(each.tolist() for each in columns), strict=True):
            style = styles[number]
            if number not in inks:
                inks[number] = blend(colours().surface, marks.colour(style), 0.14).rgb()
            if style.channels not in rows:
                rows[style.channels] = np.zeros(self._width, np.uint32)
            rows[style.channels][left:right] = inks[number]
        for channels in sorted(rows, key=bool):
            row = rows[channels]
            where = rows_of(channels)[:, None] & (row > 0) if channels else row > 0
            np.copyto(pixels, row, where=where)

    def draw(self, pixels: Pixels, rows_of: RowsOf) -> None:
        ticks = self.ticks()
        if np.count_nonzero(ticks) * _CROWDED * self._ratio > self._width:
            np.copyto(pixels[: round(_TICK * self._ratio)], ticks, where=ticks > 0)
            return
        marks, heights = self._marks, np.arange(len(pixels)) / self._ratio
        styles, numbers = marks.styles, marks.style[self._seen]
        used = np.flatnonzero(np.bincount(numbers)).tolist()
        for status, (dash, period, weight) in _LINES.items():
            dashed, thickness = heights % period < dash, max(round(weight * self._ratio), 1)
            for number in (each for each in used if styles[each].status is status):
                own, channels = numbers == number, styles[number].channels
                edges = np.array([*{*self._left[own].tolist(), *self._right[own].tolist()}])
                columns = (edges[:, None] + np.arange(thickness) - thickness // 2).ravel()
                columns = columns[(columns >= 0) & (columns < self._width)]
                lit = np.flatnonzero(dashed & rows_of(channels) if channels else dashed)
                pixels[lit[:, None], columns] = QColor(marks.colour(styles[number])).rgb()

    def ticks(self) -> Pixels:
        """For each column, the colour of the weightiest mark with an edge there, or 0."""
        marks, seen = self._marks, self._seen
        styles, best = marks.styles, np.full(self._width + 19, -1)
        ranked = marks.importance[seen] * len(styles) + marks.style[seen]
        for columns in (self._left, self._right):
            np.maximum.at(best, columns + 9, ranked)
        best = best[9 : self._width + 9]
        inks = np.zeros(len(styles) + 1, np.uint32)
        numbers = np.where(best < 0, len(styles), best % max(len(styles), 1))
        for number in np.flatnonzero(np.bincount(numbers)[: len(styles)]).tolist():
            inks[number] = QColor(marks.colour(styles[number])).rgb()
        return inks[numbers]
