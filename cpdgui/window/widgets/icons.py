"""Line icons in the theme's colours, and the shapes that show an annotation's status."""

from functools import cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPen, QPixmap
from PySide6.QtSvg import QSvgRenderer

from core.annotations.model import Status
from core.storage.resources import resource_path
from cpdgui.window.widgets.theme import colours

_SIZES = (12, 16, 18, 24, 32, 36, 64, 128)


def icon(name: str, colour: str | None = None) -> QIcon:
    return _icon(name, colour or colours().text, colours().disabled)


@cache
def _icon(name: str, colour: str, disabled: str) -> QIcon:
    drawing = resource_path("icons", f"{name}.svg").read_bytes()
    # The largest sizes take most of the time, which the first window would wait for.
    large = name == "app" or any(each.devicePixelRatio() > 2 for each in QGuiApplication.screens())
    made = QIcon()
    for mode, ink in ((QIcon.Mode.Normal, colour), (QIcon.Mode.Disabled, disabled)):
        renderer = QSvgRenderer(drawing.replace(b"currentColor", ink.encode()))
        for size in _SIZES if large else _SIZES[:-2]:
            pixmap = _blank(size)
            with QPainter(pixmap) as painter:
                renderer.render(painter)
            made.addPixmap(pixmap, mode)
    return made


def status_icon(status: Status, colour: str) -> QIcon:
    """A hollow diamond if suggested, a ticked disc if accepted, a cross if rejected."""
    return _status_icon(status, colour, colours().surface)


def draw_status(painter: QPainter, status: Status, colour: str, background: str) -> None:
    """The shapes of `status_icon`, in a square of 16 at the painter's origin."""
    pen = QPen(QColor(colour), 1.5, c=Qt.PenCapStyle.RoundCap)
    painter.setPen(pen)
    if status is Status.SUGGESTED:
        painter.setBrush(QColor(background))
        painter.drawPolygon(_points((8, 2.5), (13.5, 8), (8, 13.5), (2.5, 8)))
    elif status is Status.REJECTED:
        painter.drawLines(_points((4, 4), (12, 12), (12, 4), (4, 12)))
    else:
        painter.setBrush(QColor(colour))
        painter.drawEllipse(QRectF(2, 2, 12, 12))
        pen.setColor(QColor(background))
        painter.setPen(pen)
        painter.drawPolyline(_points((5, 8.2), (7.2, 10.4), (11, 6)))


@cache
def _status_icon(status: Status, colour: str, background: str) -> QIcon:
    made = QIcon()
    for size in _SIZES[:-1]:
        pixmap = _blank(size)
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(size / 16, size / 16)
            draw_status(painter, status, colour, background)
        made.addPixmap(pixmap)
        made.addPixmap(pixmap, QIcon.Mode.Selected)
    return made


@cache
def swatch(colour: str, key: str = "") -> QIcon:
    """A label's colour, with the key that gives the label."""
    made = QIcon()
    for size in _SIZES[:-1]:
        pixmap = _blank(size)
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colour))
            painter.drawRoundedRect(pixmap.rect(), size / 5, size / 5)
            font = painter.font()
            font.setPixelSize(round(size * 0.72))
            font.setBold(True)
            painter.setFont(font)
            painter.setPen(ink_on(colour))
            painter.drawText(pixmap.rect(), Qt.AlignmentFlag.AlignCenter, key)
        made.addPixmap(pixmap)
        made.addPixmap(pixmap, QIcon.Mode.Disabled)
    return made


def ink_on(colour: str) -> QColor:
    """Black or white, whichever is easier to read on the colour."""
    shade = QColor(colour)
    luminance = (
        0.21 * shade.redF() ** 2.2 + 0.72 * shade.greenF() ** 2.2 + 0.07 * shade.blueF() ** 2.2
    )
    return QColor("#10151c" if luminance > 0.23 else "#ffffff")


def _blank(size: int) -> QPixmap:
    pixmap = QPixmap(size, size)
    pixmap.fill(Qt.GlobalColor.transparent)
    return pixmap


def _points(*pairs: tuple[float, float]) -> list[QPointF]:
    return [QPointF(x, y) for x, y in pairs]
