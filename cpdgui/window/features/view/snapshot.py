"""The view as a PNG or an SVG file."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QImageWriter, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from core.annotations.model import Annotation
from core.errors import CpdError
from core.exchange.provenance import provenance_of_drawing
from core.output.guard import write_guarded
from core.recording.model import Recording
from cpdgui.window.document.describe import files_title
from cpdgui.window.features.view.bar import processing_texts
from cpdgui.window.tracks.area import TrackArea
from cpdgui.window.widgets.basics import smaller
from cpdgui.window.widgets.theme import colours

PNG_SCALE = 2
_MARGIN = 8
_NOT_IN_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def view_bytes(tracks: TrackArea, suffix: str) -> bytes:
    """The content of a PNG or SVG file of the strips in view."""
    if suffix.lower() not in (".png", ".svg"):
        raise CpdError("A picture of the view is a PNG or an SVG; end the name with .png or .svg.")
    size, buffer = _size(tracks), QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if suffix.lower() == ".png":
        image = QImage(size * PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(PNG_SCALE)
        image.setDotsPerMeterX(round(tracks.logicalDpiX() / 0.0254))
        image.setDotsPerMeterY(round(tracks.logicalDpiY() / 0.0254))
        _paint(tracks, image, size)
        QImageWriter(buffer, b"png").write(image)
        return bytes(buffer.data().data())
    figure = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    figure.setOutputDevice(buffer)
    figure.setSize(size)
    figure.setViewBox(QRect(QPoint(), size))
    figure.setResolution(tracks.logicalDpiY())
    figure.setTitle(_heading(tracks))
    figure.setDescription("Drawn by cpdgui")
    _paint(tracks, figure, size)
    return _NOT_IN_XML.sub(b"", bytes(buffer.data().data()))


def write_picture(
    path: Path, content: bytes, recording: Recording, marks: Sequence[Annotation]
) -> list[str]:
    """Returns a sentence if a copy of an old file was kept."""
    return write_guarded(path, content, recording.files, provenance_of_drawing(recording, marks))


def _shift(tracks: TrackArea) -> QPoint:
    """From the window's places to the picture's, which has a heading instead of the overview."""
    return QPoint(0, tracks.fontMetrics().height() + 2 * _MARGIN - tracks.label_lane.y())


def _size(tracks: TrackArea) -> QSize:
    corner = tracks.axis.geometry().bottomRight() + _shift(tracks)
    return QSize(corner.x() + _MARGIN, corner.y() + _MARGIN // 2)


def _heading(tracks: TrackArea) -> str:
    document = tracks.canvas.document
    text, view = document.time_text, document.view
    span = f"{text.length(view.span)} from {text.moment(view.start)}"
    processing = processing_texts(tracks.stack.processed).values()
    return "  ·  ".join((files_title(document.recording.files), span, *processing))


def _paint(tracks: TrackArea, device: QPaintDevice, size: QSize) -> None:
    theme, shift, metrics = colours(), _shift(tracks), tracks.fontMetrics()
    with QPainter(device) as painter:
        painter.fillRect(QRect(QPoint(), size), QColor(theme.surface))
        painter.setFont(tracks.font())
        painter.setPen(QColor(theme.text))
        room = size.width() - 2 * _MARGIN
        heading = metrics.elidedText(_heading(tracks), Qt.TextElideMode.ElideLeft, room)
        painter.drawText(_MARGIN, _MARGIN + metrics.ascent(), heading)
        painter.setFont(smaller(tracks.font()))
        painter.setPen(QColor(theme.muted))
        corner = QRectF(tracks.origin.geometry().translated(shift))
        painter.drawText(corner, Qt.AlignmentFlag.AlignCenter, tracks.origin.text())
        for beside, strip in tracks.strips:
            for part in (beside, strip):
                if part and not strip.isHidden():
                    painter.save()
                    painter.translate(part.pos() + shift)
                    painter.setClipRect(part.rect())
                    part.export(painter)
                    painter.restore()
