"""The pyqtgraph ViewBox that holds the tracks."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from cpdgui.window.tracks.linked_view import LinkedView


class _Overlays(pg.GraphicsObject):  # type: ignore[misc]
    """All of a strip's items as one object, since a ViewBox tells each of its objects of a pan."""

    def __init__(self, strip: LinkedView) -> None:
        super().__init__()
        self._strip, self.bounds = strip, QRectF()

    def boundingRect(self) -> QRectF:
        return self.bounds

    def paint(self, painter: QPainter, *_: object) -> None:
        self._strip.paint_overlays(painter)


class TimeBox(pg.ViewBox):  # type: ignore[misc]
    """A ViewBox that fills a strip. Its x is seconds, linked both ways to the document's view."""

    def __init__(self, strip: LinkedView) -> None:
        super().__init__(enableMouse=False, enableMenu=False, defaultPadding=0)
        self._view, self._overlays = strip.view, _Overlays(strip)
        self.disableAutoRange()
        # Only a range that fits itself to the items needs to hear of their moves.
        self.childGroup.setFlag(self.GraphicsItemFlag.ItemSendsGeometryChanges, False)
        pg.GraphicsView.setCentralItem(strip, self)
        self.addItem(self._overlays, ignoreBounds=True)
        self._follow()
        strip.view.changed.connect(self._follow)
        strip.resized.connect(self._follow)
        self.sigXRangeChanged.connect(self._lead)

    def _follow(self) -> None:
        view = self._view
        self._overlays.bounds = QRectF(view.start, 0, view.span, 1)
        self.setRange(xRange=(view.start, view.stop), padding=0, disableAutoRange=False)
        self.updateMatrix()

    def _lead(self, _: object, span: tuple[float, float]) -> None:
        view = self._view
        if max(abs(span[0] - view.start), abs(span[1] - view.stop)) > 1e-3 * view.span:
            view.show(*span)
