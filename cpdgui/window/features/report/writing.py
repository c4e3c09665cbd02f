"""Writes a report to a file, on any thread."""

import sys
from functools import cache
from pathlib import Path

from PySide6.QtCore import QBuffer, QCoreApplication, QIODevice, QMarginsF
from PySide6.QtGui import QFontDatabase, QGuiApplication, QPageSize, QPainter, QPdfWriter

from core.errors import CpdError
from core.exchange.provenance import provenance_of_drawing
from core.output.guard import guarded
from core.progress import Progress
from cpdgui import __version__
from cpdgui.window.features.report.contents import Contents
from cpdgui.window.features.report.curves import Curves
from cpdgui.window.features.report.lettering import FINE
from cpdgui.window.features.report.pages import Pages
from cpdgui.window.features.report.sections import Report


@cache
def start_without_screen() -> QCoreApplication:
    """Fonts need an application. On Windows and macOS only the native one finds them."""
    platform = [] if sys.platform in ("win32", "darwin") else ["-platform", "offscreen"]
    return QGuiApplication.instance() or QGuiApplication(["cpdgui", *platform])


def require_pdf_name(path: Path) -> None:
    if path.suffix.lower() != ".pdf":
        raise CpdError(f"A report is a PDF, unlike {path.name}; end its name in .pdf.")


def write_report(contents: Contents, path: Path, progress: Progress) -> tuple[int, list[str]]:
    """Returns the number of pages, and a sentence if a copy of an old file was kept.

    A failure or a cancel leaves `path` as it was.
    """
    if not QFontDatabase.families():
        raise CpdError("A report needs a font, and none is installed; install one such as DejaVu.")
    paper = QPageSize.PageSizeId.Letter if contents.letter_paper else QPageSize.PageSizeId.A4
    provenance = provenance_of_drawing(contents.recording, contents.annotations)
    with guarded([path], contents.recording.files, provenance=provenance) as output:
        curves = Curves(contents, progress.part(0, 0.3, "Reading the recording for the report"))
        pages = Pages(QPageSize(paper).size(QPageSize.Unit.Point))
        Report(contents, curves, pages).lay_out(progress.part(0.3, 0.35, "Laying out the report"))
        drawing = progress.part(0.35, 1, "Drawing the report")
        output.paths[0].write_bytes(_draw(pages, QPageSize(paper), contents, drawing))
        progress.check()
    return pages.number, output.remarks


def _draw(pages: Pages, paper: QPageSize, contents: Contents, progress: Progress) -> bytes:
    """Into memory, because Qt would not say that the disk is full."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(contents.heading)
    writer.setCreator(f"cpdgui {__version__}")
    writer.setResolution(72 * FINE)
    writer.setPageSize(paper)
    writer.setPageMargins(QMarginsF())
    try:
        with QPainter(writer) as painter:
            painter.scale(FINE, FINE)
            for number, drawings in enumerate(pages.drawings):
                if number:
                    writer.newPage()
                for draw in drawings:
                    progress.report(number / pages.number)
                    draw(painter)
        return bytes(buffer.data().data())
    finally:
        # A traceback would keep them, and let them die on another thread.
        del writer, buffer
