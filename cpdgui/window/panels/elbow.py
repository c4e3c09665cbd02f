"""The elbow plot: the cost left by each number of changes. Click or drag to choose one."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction, QMouseEvent

from core.annotations.run import Run
from core.display.text import count_text
from cpdgui.window.document import Document
from cpdgui.window.look.theme import colours
from cpdgui.window.look.widgets import Panel, action_button, label, tooltip
from cpdgui.window.panels.plot import Plot


class ElbowPlot(Plot):
    def __init__(self, document: Document) -> None:
        super().__init__("Elbow plot")
        self._document = document
        self._run: Run | None = None
        self._counts = self._heights = np.empty(0)
        self._curve = self.plot()
        self._guide = pg.InfiniteLine()
        self._chosen, self._proposed = pg.ScatterPlotItem(), pg.ScatterPlotItem()
        for item in (self._guide, self._proposed, self._chosen):
            self.addItem(item, ignoreBounds=True)
        self.axes["bottom"].whole_numbers = True
        self.setLabel("bottom", "Number of changes")
        self.setLabel("left", "Cost left, %")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMinimumHeight(110)
        self.setToolTip(
            tooltip(
                "Click or drag to choose how many changes are suggested. Past the bend, more "
                "changes explain little. The ring is the detector's own choice. The cost is "
                "scaled from 100% with no change to 0 at the last point."
            )
        )
        document.run_changed.connect(self._follow)
        self.redraw()

    def point_of(self, step: int) -> QPointF:
        """Where a step of the path is drawn."""
        place = QPointF(self._counts[step], self._heights[step])
        return QPointF(self.mapFromScene(self.getViewBox().mapViewToScene(place)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._run and event.buttons() & Qt.MouseButton.LeftButton:
            place = self.getViewBox().mapSceneToView(self.mapToScene(event.position().toPoint()))
            self._document.show_run(self._run, int(np.abs(self._counts - place.x()).argmin()))

    def redraw(self) -> None:
        theme = colours()
        self._run = run = self._document.review.run
        self._guide.setVisible(run is not None)
        self._guide.setPen(pg.mkPen(theme.accent, style=Qt.PenStyle.DotLine))
        self.setYRange(0, 100, padding=0.08)
        if run is None:
            self.setXRange(0, 10)
            return
        self._counts = np.array([len(step.suggestions) for step in run.path], float)
        costs = np.array([step.cost for step in run.path])
        self._heights = 100 * (costs - costs.min()) / (np.ptp(costs) or 1)
        dots = {"symbolSize": 5, "symbolPen": None, "symbolBrush": theme.trace}
        self._curve.setData(self._counts, self._heights, pen=theme.trace, symbol="o", **dots)
        self._put(self._proposed, run.chosen, size=15, pen=pg.mkPen(theme.muted), brush=None)
        self.setXRange(0, max(self._counts[-1], 1), padding=0.04)
        self._follow()

    def _follow(self) -> None:
        review = self._document.review
        if review.run is not self._run:
            self.redraw()
        else:
            self._put(self._chosen, review.step, size=10, pen=None, brush=colours().accent)
            self._guide.setValue(self._counts[review.step])

    def _put(self, marker: pg.ScatterPlotItem, step: int, **style: object) -> None:
        marker.setData([self._counts[step]], [self._heights[step]], **style)


class ElbowPanel(Panel):
    def __init__(self, document: Document, fewer: QAction, more: QAction) -> None:
        super().__init__()
        self._document = document
        self.plot = ElbowPlot(document)
        self.count = label()
        self.add_heading("How many?", action_button(fewer), self.count, action_button(more))
        self.column.addWidget(self.plot)
        document.run_changed.connect(self._recount)
        self._recount()

    def _recount(self) -> None:
        review = self._document.review
        found = len(review.run.path[review.step].suggestions) if review.run else None
        self.count.setText("–" if found is None else count_text(found, "change"))
