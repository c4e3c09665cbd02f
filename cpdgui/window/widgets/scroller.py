"""Holds something that must stay within reach on a screen that is too small for it."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QScrollArea, QSizePolicy, QWidget

_LEAST_LINES = 3


class Scroller(QScrollArea):
    """Asks for the room that its content wants, and scrolls if it gets less."""

    def __init__(self, content: QWidget, sideways: bool = False) -> None:
        super().__init__(widgetResizable=True)
        self._content, self._sideways = content, sideways
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        if not sideways:
            self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(content)

    def sizeHint(self) -> QSize:
        return self._content.sizeHint()

    def minimumSizeHint(self) -> QSize:
        width = 0 if self._sideways else self._content.minimumSizeHint().width()
        return QSize(width, _LEAST_LINES * self.fontMetrics().height())

    def viewportEvent(self, event: QEvent) -> bool:
        """Qt does not pass on that the content wants another size."""
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().viewportEvent(event)
