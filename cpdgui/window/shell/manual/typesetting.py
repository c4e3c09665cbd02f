"""Turns a page into a document in the theme's colours. Qt's Markdown takes no style sheet."""

import re
from collections.abc import Iterator

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QImage,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextLength,
    QTextTable,
)

from cpdgui.window.shell.manual.pages import Page
from cpdgui.window.widgets.theme import colours

_HEADING_SIZES = {1: 1.8, 2: 1.35}
_RAISED = re.compile(r"<(su[bp])>(.*?)</\1>")
_ALIGNMENTS = {
    "sub": QTextCharFormat.VerticalAlignment.AlignSubScript,
    "sup": QTextCharFormat.VerticalAlignment.AlignSuperScript,
}
_Feature = QTextDocument.MarkdownFeature


def typeset(page: Page, document: QTextDocument, ratio: float = 1.0) -> None:
    document.setMarkdown(page.markdown, _Feature.MarkdownDialectGitHub | _Feature.MarkdownNoHTML)
    document.setDocumentMargin(22)
    fit_pictures(page, document, ratio)
    editing = QTextCursor(document)
    editing.beginEditBlock()
    for block in list(_blocks(document)):
        _style_block(block)
        _style_letters(block)
        _raise_and_lower(block)
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _style_table(frame)
    editing.endEditBlock()


def fit_pictures(page: Page, document: QTextDocument, ratio: float) -> None:
    """Qt would shrink a picture by dropping pixels, which makes the text in it unreadable."""
    room = int((document.textWidth() - 2 * document.documentMargin()) * ratio)
    for name, content in page.pictures.items():
        picture = QImage.fromData(content)
        if 0 < room < picture.width():
            picture = picture.scaledToWidth(room, Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), picture)


def headings(document: QTextDocument) -> list[QTextBlock]:
    return [block for block in _blocks(document) if block.blockFormat().headingLevel()]


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def _span(block: QTextBlock, start: int, stop: int) -> QTextCursor:
    cursor = QTextCursor(block)
    cursor.setPosition(block.position() + start)
    cursor.setPosition(block.position() + stop, QTextCursor.MoveMode.KeepAnchor)
    return cursor


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeFence)


def _style_block(block: QTextBlock) -> None:
    cursor, style = QTextCursor(block), block.blockFormat()
    if level := style.headingLevel():
        style.setTopMargin(0 if level == 1 else 20)
        style.setBottomMargin(8)
    elif _is_code(block):
        style.setBackground(QColor(colours().window))
        style.setNonBreakableLines(False)
        style.setTopMargin(0 if _is_code(block.previous()) else 8)
        style.setBottomMargin(0 if _is_code(block.next()) else 10)
    elif not cursor.currentTable():
        style.setTopMargin(0)
        style.setBottomMargin(4 if block.textList() else 10)
        style.setLineHeight(3, QTextBlockFormat.LineHeightTypes.LineDistanceHeight.value)
    cursor.setBlockFormat(style)


def _style_letters(block: QTextBlock) -> None:
    size, level = block.document().defaultFont().pointSizeF(), block.blockFormat().headingLevel()
    for run in block.textFormats():
        style = QTextCharFormat(run.format)
        scale = _HEADING_SIZES.get(level, 1.1) if level else 1.0
        if style.fontFixedPitch() or _is_code(block):
            fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
            style.setFontFamilies([fixed.family()])
            scale *= 0.92
        style.clearProperty(QTextFormat.Property.FontSizeAdjustment)
        style.setFontPointSize(size * scale)
        if style.isImageFormat():
            whole_width = QTextLength(QTextLength.Type.PercentageLength, 100)
            style.setProperty(QTextFormat.Property.ImageMaxWidth, whole_width)
        elif re.fullmatch(r"(\.\./\w+/)?[\w-]+\.md(#.*)?|#.*", style.anchorHref()):
            style.setForeground(QColor(colours().accent))
        elif style.isAnchor():
            # Source files and web pages are not in the app.
            style.setAnchor(False)
            style.setFontUnderline(False)
            style.clearProperty(QTextFormat.Property.AnchorHref)
            style.clearForeground()
        _span(block, run.start, run.start + run.length).setCharFormat(style)


def _raise_and_lower(block: QTextBlock) -> None:
    for found in reversed(list(_RAISED.finditer(block.text()))):
        cursor = _span(block, *found.span())
        style = cursor.charFormat()
        style.setVerticalAlignment(_ALIGNMENTS[found[1]])
        cursor.insertText(found[2], style)


def _style_table(table: QTextTable) -> None:
    style = table.format()
    style.setBorder(1)
    style.setBorderCollapse(True)
    style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    style.setBorderBrush(QColor(colours().outline))
    style.setCellSpacing(0)
    style.setCellPadding(5)
    style.setTopMargin(4)
    style.setBottomMargin(12)
    table.setFormat(style)
    for column in range(table.columns()):
        cell = table.cellAt(0, column)
        shaded = cell.format()
        shaded.setBackground(QColor(colours().window))
        cell.setFormat(shaded)
