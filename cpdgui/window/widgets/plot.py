"""A small pyqtgraph plot in the theme's colours, which the mouse neither pans nor zooms."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFontMetrics

from core.display.text import value_text
from cpdgui.window.widgets.basics import smaller
from cpdgui.window.widgets.theme import colours

Ticks = list[tuple[float, list[float]]]
"""Each level's spacing and values, from the coarsest."""


class _Axis(pg.AxisItem):  # type: ignore[misc]
    whole_numbers = False
    powers_of_ten = False

    def tickValues(self, low: float, high: float, size: float) -> Ticks:
        if self.powers_of_ten:
            decades = range(math.floor(low), math.ceil(high) + 1)
            factors = (1, 2, 5) if high - low < 2 else (1, 3) if high - low < 3 else (1,)
            places = [power + math.log10(factor) for power in decades for factor in factors]
            return [(1, [place for place in places if low <= place <= high])]
        levels = list(super().tickValues(low, high, size))
        if self.whole_numbers and any(spacing < 1 for spacing, _ in levels):
            levels = [(1, list(map(float, range(math.ceil(low), math.floor(high) + 1))))]
        return self._legible(levels, size / (abs(high - low) or 1)) if levels else []

    def _legible(self, levels: Ticks, pixels_per_unit: float) -> Ticks:
        """pyqtgraph writes its coarsest ticks even where their texts run into each other."""
        metrics = QFontMetrics(self.style["tickFont"])

        def crowding(spacing: float, values: list[float]) -> float:
            texts = self.tickStrings(values, 1, spacing)
            widest = max(map(metrics.horizontalAdvance, texts), default=0) + 8
            needed = widest if self.orientation == "bottom" else metrics.height()
            return float(needed / max(spacing * pixels_per_unit, 1e-9))

        (spacing, values), *finer = levels
        every = max(math.ceil(crowding(spacing, values)), 1)
        coarse = [value for value in values if round(value / spacing) % every == 0]
        return [(spacing, coarse), *(level for level in finer if crowding(*level) <= 1)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.powers_of_ten:
            return [value_text(10**value, 1) for value in values]
        return [value_text(round(value / spacing) * spacing, 5) for value in values]


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """The base of the small plots. Subclasses `redraw` when the theme changes."""

    def __init__(self, name: str) -> None:
        axes = {side: _Axis(side, maxTickLength=3) for side in ("left", "bottom")}
        super().__init__(axisItems=axes, enableMenu=False)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAntialiasing(True)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.getPlotItem().setContentsMargins(2, 4, 10, 2)
        for axis in axes.values():
            axis.enableAutoSIPrefix(False)
            axis.setStyle(tickFont=smaller(self.font()), maxTickLevel=1, tickTextOffset=3)
            axis.label.setFont(smaller(self.font()))
        self._coloured_as: object = None
        self.axes = axes
        self._colour()

    def redraw(self) -> None:
        """Called when the theme changes."""

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if vars(self).get("_coloured_as", colours()) is not colours():
            self._colour()
            self.redraw()

    def _colour(self) -> None:
        self._coloured_as = theme = colours()
        self.setBackground(theme.surface)
        for axis in self.axes.values():
            axis.setPen(theme.outline)
            axis.setTextPen(theme.muted)
