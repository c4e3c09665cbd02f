"""Flows text, tables and pictures onto pages. Drawing waits until all page numbers are known."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QColor, QPainter

from cpdgui.window.features.report.lettering import BODY, CELL, HEADING, MUTED, SMALL, TextStyle
from cpdgui.window.widgets.theme import LIGHT

Drawing = Callable[[QPainter], object]
MARGIN, FOOT = 48, 60
_ROW = 15


class PageColumn(NamedTuple):
    """A column of a table in the report."""

    title: str
    width: float
    """0 takes a share of what the others leave."""
    right: bool = False


class PageRow(NamedTuple):
    """A row of a table in the report."""

    cells: Callable[[], Sequence[str]]
    colour: str


class Pages:
    """The report's pages, filled from the top."""

    def __init__(self, size: QSizeF) -> None:
        self.size = size
        self.left, self.width = MARGIN, size.width() - 2 * MARGIN
        self.drawings: list[list[Drawing]] = [[]]
        self._y = float(MARGIN)

    @property
    def number(self) -> int:
        return len(self.drawings)

    def new_page(self) -> None:
        self.drawings.append([])
        self._y = MARGIN

    def keep_together(self, height: float) -> bool:
        """Start a page unless that much fits on this one, and say whether it did."""
        full = self._y > MARGIN and self._y + height > self.size.height() - FOOT
        if full:
            self.new_page()
        return full

    def space(self, height: float) -> None:
        if self._y > MARGIN:
            self._y += height

    def block(self, height: float, draw: Callable[[QPainter, QRectF], object]) -> None:
        self.keep_together(height)
        area = QRectF(self.left, self._y, self.width, height)
        self.drawings[-1].append(lambda painter: draw(painter, area))
        self._y += height

    def heading(self, text: str, with_next: float = 40) -> None:
        self.space(16)
        self.keep_together(HEADING.line_height + 8 + with_next)
        self.paragraph(text, HEADING)
        self.block(8, lambda painter, area: hairline(painter, area, area.top() + 1))

    def paragraph(self, text: str, style: TextStyle = BODY, indent: float = 0) -> None:
        for line in style.wrapped(text, self.width - indent):
            self.keep_together(style.line_height)
            self._write(line, style, self.left + indent)
            self._y += style.line_height

    def facts(self, facts: Sequence[tuple[str, str]], indent: float) -> None:
        """Names beside their values, leaving out those that are empty."""
        indent = max([indent, *(min(MUTED.width(name) + 8, 200) for name, _ in facts)])
        for name, value in facts:
            if value:
                self.keep_together(BODY.line_height)
                self._write(MUTED.fitted(name, indent - 6), MUTED, self.left)
                self.paragraph(value, BODY, indent)
                self.space(1.5)

    def table(self, columns: Sequence[PageColumn], rows: Iterable[PageRow]) -> None:
        """The titles are repeated on each page."""
        spare = self.width - 8 - sum(each.width for each in columns)
        spare /= sum(not each.width for each in columns)
        columns = [each._replace(width=each.width or spare) for each in columns]
        titles = PageRow(lambda: [each.title for each in columns], "")
        for number, row in enumerate(rows):
            if self.keep_together(_ROW if number else 2 * _ROW) or not number:
                self.block(_ROW, partial(_draw_row, columns, titles, SMALL))
            self.block(_ROW, partial(_draw_row, columns, row, CELL))

    def _write(self, line: str, style: TextStyle, x: float) -> None:
        self.drawings[-1].append(partial(style.write, text=line, x=x, top=self._y))


def hairline(painter: QPainter, area: QRectF, y: float, colour: str = LIGHT.outline) -> None:
    painter.fillRect(QRectF(area.left(), y - 0.2, area.width(), 0.4), QColor(colour))


def _draw_row(
    columns: Sequence[PageColumn], row: PageRow, style: TextStyle, painter: QPainter, area: QRectF
) -> None:
    if row.colour:
        painter.fillRect(QRectF(area.left(), area.top() + 3, 3, _ROW - 6), QColor(row.colour))
    x, top = area.left() + 8, area.center().y() - style.line_height / 2
    for column, text in zip(columns, row.cells(), strict=True):
        text = style.fitted(text, column.width - 5)
        style.write(painter, text, x + column.right * column.width, top, column.right)
        x += column.width
    hairline(painter, area, area.bottom(), LIGHT.border if row.colour else LIGHT.outline)
