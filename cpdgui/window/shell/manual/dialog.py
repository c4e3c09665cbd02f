"""The manual's own window: contents or search results beside the page."""

from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, QUrl
from PySide6.QtGui import QAction, QKeySequence, QTextCursor
from PySide6.QtWidgets import (
    QDialog,
    QGridLayout,
    QLineEdit,
    QTextBrowser,
    QTextEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from core.storage.resources import manual_folder
from cpdgui.window.shell.manual.pages import Page, read_pages, search
from cpdgui.window.shell.manual.typesetting import fit_pictures, headings, typeset
from cpdgui.window.widgets.basics import action_button, boxed, described, label, row, tooltip
from cpdgui.window.widgets.icons import icon
from cpdgui.window.widgets.theme import blend, colours
from cpdgui.window.widgets.workers import Worker, timer

_LINK = Qt.ItemDataRole.UserRole
_MOST_HIGHLIGHTS = 500


class _Place(NamedTuple):
    page: Page
    scroll: int


class ManualDialog(QDialog):
    """The manual. It is not modal, so that a person can follow it in the window."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("cpdgui manual")
        self.page: Page | None = None
        self._pages: dict[str, Page] = {}
        self._behind: list[_Place] = []
        self._ahead: list[_Place] = []
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        described(self.search, "Search", "List the sections with these words; Enter goes on.")
        self.contents = boxed(QTreeWidget(), "Contents", "Choose a page or a section.")
        self.contents.setHeaderHidden(True)
        self.contents.setIndentation(14)
        self.nothing = label("No section has all these words.", "muted", wrap=True)
        self.nothing.hide()
        self.browser = described(QTextBrowser(openLinks=False), "Page")
        self.back = self._action("Back", "Alt+Left")
        self.forward = self._action("Forward", "Alt+Right")
        finding = self._action("Search", "Ctrl+F")
        arrows = action_button(self.back), action_button(self.forward)

        grid = QGridLayout(self)
        grid.setContentsMargins(12, 12, 12, 12)
        grid.setSpacing(8)
        grid.addLayout(row(self.search, *arrows), 0, 0)
        grid.addWidget(self.nothing, 1, 0)
        grid.addWidget(self.contents, 2, 0)
        grid.addWidget(self.browser, 0, 1, 3, 1)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(2, 1)
        letter, room = self.fontMetrics().horizontalAdvance("0"), parent.window().size()
        self.contents.setFixedWidth(36 * letter)
        self.resize(min(150 * letter, room.width() - 60), min(900, room.height() - 110))
        order = (self.search, *arrows, self.contents, self.browser)
        for first, second in pairwise(order):
            self.setTabOrder(first, second)

        self.search.textChanged.connect(self._list)
        self.search.returnPressed.connect(self._next_found)
        self.contents.currentItemChanged.connect(self._chosen)
        self.browser.anchorClicked.connect(self._clicked)
        self.back.triggered.connect(lambda: self._retrace(self._behind, self._ahead))
        self.forward.triggered.connect(lambda: self._retrace(self._ahead, self._behind))
        finding.triggered.connect(self._focus_search)
        self._resized = timer(self, 100, self._fit_pictures)
        self.browser.viewport().installEventFilter(self)
        self._follow_theme()
        self._follow_history()
        reader = Worker(self)
        reader.refused.connect(lambda error: self.browser.setPlainText(str(error)))
        reader.start(lambda _: read_pages(manual_folder()), self._take)

    def go_to(self, link: str) -> None:
        """`link` is as the pages write it: "#keys", "window.md" or "../guides/window.md#keys"."""
        name, _, anchor = link.rpartition("/")[2].partition("#")
        page = self._pages.get(name) if name else self.page
        if page is None:
            return
        if self.page:
            self._behind.append(self._place(self.page))
            self._ahead.clear()
        self._show(page)
        blocks = zip(page.sections, headings(self.browser.document()), strict=False)
        block = next((block for section, block in blocks if section.anchor == anchor), None)
        layout = self.browser.document().documentLayout()
        top = round(layout.blockBoundingRect(block).top()) - 22 if block else 0
        self.browser.verticalScrollBar().setValue(top)
        self._highlight(block.position() if block else 0)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "browser"):
            self._follow_theme()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._resized.start()
        return False

    def _fit_pictures(self) -> None:
        if self.page and self.page.pictures:
            document = self.browser.document()
            fit_pictures(self.page, document, self.devicePixelRatioF())
            document.markContentsDirty(0, document.characterCount())

    def _action(self, text: str, key: str) -> QAction:
        action = QAction(text, self)
        action.setShortcut(QKeySequence(key))
        action.setToolTip(tooltip(f"{text} ({key})"))
        self.addAction(action)
        return action

    def _take(self, pages: list[Page]) -> None:
        self._pages = {page.name: page for page in pages}
        self._list()
        self.go_to(pages[0].name)
        self._mark_page()

    def _list(self) -> None:
        words, pages = self.search.text().split(), self._pages.values()
        whole = [(page, [each for each in page.sections if each.level == 2]) for page in pages]
        listed = search(pages, words) if words else whole
        with QSignalBlocker(self.contents):
            self.contents.clear()
            (bold := self.font()).setBold(True)
            groups: dict[str, QTreeWidgetItem] = {}
            for page, sections in listed:
                if not words and page.group not in groups:
                    groups[page.group] = heading = _item(
                        self.contents, page.group.title(), page.name
                    )
                    heading.setFont(0, bold)
                    heading.setExpanded(True)
                item = _item(groups.get(page.group, self.contents), page.title, page.name)
                for section in sections:
                    if section.level > 1:
                        _item(item, section.title, f"{page.name}#{section.anchor}")
                item.setExpanded(bool(words))
        self.nothing.setVisible(bool(words) and not listed)
        self._highlight()
        if not words:
            self._mark_page()

    def _next_found(self) -> None:
        current = self.contents.currentItem()
        item = (current and self.contents.itemBelow(current)) or self.contents.topLevelItem(0)
        if item:
            self.contents.setCurrentItem((item.isExpanded() and item.child(0)) or item)

    def _chosen(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self.go_to(item.data(0, _LINK))

    def _clicked(self, url: QUrl) -> None:
        self.go_to(url.toString())
        self._mark_page()

    def _mark_page(self) -> None:
        title = self.page.title if self.page else ""
        with QSignalBlocker(self.contents):
            for item in self.contents.findItems(title, Qt.MatchFlag.MatchRecursive):
                self.contents.setCurrentItem(item)

    def _place(self, page: Page) -> _Place:
        return _Place(page, self.browser.verticalScrollBar().value())

    def _retrace(self, source: list[_Place], other: list[_Place]) -> None:
        if self.page and source:
            other.append(self._place(self.page))
            self._return_to(source.pop())
            self._mark_page()

    def _return_to(self, place: _Place) -> None:
        self._show(place.page)
        self.browser.verticalScrollBar().setValue(place.scroll)
        self._highlight()

    def _show(self, page: Page) -> None:
        if page is not self.page:
            self.page, document = page, self.browser.document()
            typeset(page, document, self.devicePixelRatioF())
            # Qt lays a long page out lazily, and could not scroll to its end yet.
            document.documentLayout().blockBoundingRect(document.lastBlock())
            document.size()
        self._follow_history()

    def _highlight(self, reveal_from: int | None = None) -> None:
        document = self.browser.document()
        marks: list[QTextEdit.ExtraSelection] = []
        for word in self.search.text().split():
            cursor = document.find(word)
            while not cursor.isNull() and len(marks) < _MOST_HIGHLIGHTS:
                mark = QTextEdit.ExtraSelection()
                mark.cursor = cursor
                mark.format.setBackground(blend(colours().surface, "#ffc400", 0.45))
                marks.append(mark)
                cursor = document.find(word, cursor)
        self.browser.setExtraSelections(marks)
        if reveal_from is not None:
            later = [e.cursor.position() for e in marks if e.cursor.position() >= reveal_from]
            if later:
                cursor = QTextCursor(document)
                cursor.setPosition(min(later))
                self.browser.setTextCursor(cursor)

    def _focus_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _follow_history(self) -> None:
        self.back.setEnabled(bool(self._behind))
        self.forward.setEnabled(bool(self._ahead))

    def _follow_theme(self) -> None:
        self.back.setIcon(icon("previous"))
        self.forward.setIcon(icon("next"))
        if self.page:
            place, self.page = self._place(self.page), None
            self._return_to(place)


def _item(parent: QTreeWidget | QTreeWidgetItem, title: str, link: str) -> QTreeWidgetItem:
    item = QTreeWidgetItem(parent, [title])
    item.setData(0, _LINK, link)
    item.setToolTip(0, tooltip(title))
    return item


def show_manual(window: QWidget) -> None:
    """There is only one, which keeps its place while it is closed."""
    dialog = window.findChild(ManualDialog) or ManualDialog(window)
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()
