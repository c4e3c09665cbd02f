"""Small widgets. Qt guesses that text is HTML, so all text from files and people comes here."""

import html
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QAction, QFont, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QTabBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from cpdgui.window.widgets.icons import icon

Widget = TypeVar("Widget", bound=QWidget)
Box = TypeVar("Box", bound=QBoxLayout)
_Item = QWidget | QLayout | None
"""None is a stretch."""


def tooltip(text: str) -> str:
    return f'<p style="white-space:pre-wrap">{html.escape(text)}</p>' if text else ""


def key_of(action: QAction) -> str:
    """The key that a command has now, which a person may have changed; empty if it has none."""
    return action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)


def menu_text(text: str) -> str:
    return text.replace("&", "&&").replace("\t", " ")


def described(widget: Widget, name: str, help_text: str = "") -> Widget:
    widget.setAccessibleName(name)
    widget.setToolTip(tooltip(help_text))
    return widget


def boxed(widget: Widget, name: str, help_text: str = "") -> Widget:
    """Describe a list or a text, and give it a field's border."""
    widget.setObjectName("boxed")
    return described(widget, name, help_text)


def label(text: str = "", role: str = "", wrap: bool = False, small: bool = False) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    if small:
        made.setFont(smaller(made.font()))
    return made


def resize_within_screen(dialog: QWidget, width: int, height: int) -> None:
    """With room to spare for its frame and title bar."""
    dialog.resize(QSize(width, height).boundedTo(dialog.screen().availableSize() - QSize(20, 50)))


def set_style_property(widget: QWidget, name: str, value: object) -> None:
    widget.setProperty(name, value)
    widget.style().unpolish(widget)
    widget.style().polish(widget)


def smaller(font: QFont) -> QFont:
    small = QFont(font)
    small.setPointSizeF(max(font.pointSizeF() * 0.88, 7.5))
    return small


def action_button(action: QAction, role: str = "", with_text: bool = False) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setProperty("role", role)
    button.setAccessibleName(action.iconText())
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if with_text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


def text_button(action: QAction) -> QToolButton:
    """An outlined button without an icon, which shares a row's width with its neighbours."""
    button = action_button(action, "outlined")
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
    button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return button


def push_button(
    text: str, help_text: str, effect: Callable[[], object] | None = None, name: str = ""
) -> QPushButton:
    """A button that Enter does not press. Its accessible name is its text, unless one is given."""
    button = QPushButton(text, autoDefault=False)
    if effect:
        button.clicked.connect(lambda: effect())
    return described(button, name or text.replace("&", "").removesuffix("…"), help_text)


def row(
    *items: _Item,
    margins: tuple[int, int, int, int] = (0, 0, 0, 0),
    spacing: int = 4,
    grow: int | None = None,
) -> QHBoxLayout:
    """Items side by side. Spare room goes to None, or to the item whose number is `grow`."""
    layout = _filled(QHBoxLayout(), items, grow)
    layout.setContentsMargins(*margins)
    layout.setSpacing(spacing)
    return layout


def stack(*items: _Item, spacing: int = -1, grow: int | None = None) -> QVBoxLayout:
    """Items one under another. Spare room goes to the item whose number is `grow`."""
    layout = _filled(QVBoxLayout(), items, grow)
    layout.setSpacing(spacing)
    return layout


def _filled(layout: Box, items: Iterable[_Item], grow: int | None) -> Box:
    for number, item in enumerate(items):
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item, number == grow)
        else:
            layout.addWidget(item, number == grow)
    return layout


def tab_bar(name: str, helps: Mapping[str, str] | None = None) -> QTabBar:
    """A row of tabs. `helps` has the tooltip of each by its title."""
    tabs = described(QTabBar(drawBase=False, expanding=False), name)
    tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    tabs.setProperty("takes_keys", True)
    for title, help_text in (helps or {}).items():
        tabs.setTabToolTip(tabs.addTab(title), tooltip(help_text))
    return tabs


def rule() -> QFrame:
    line = QFrame()
    line.setObjectName("rule")
    line.setFixedHeight(1)
    return line


class Panel(QWidget):
    """A widget on the panels' background, which lays its children out in `column`."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(0)

    def add(self, *items: _Item, grow: int | None = None) -> None:
        """Append items. Spare room goes to None, or to the item whose number is `grow`."""
        _filled(self.column, items, grow)


class ElidedLabel(QLabel):
    """One line that never widens its layout; the tooltip has the whole text."""

    def __init__(self, text: str = "", role: str = "", middle: bool = False) -> None:
        """`middle` is for names, which often differ only at their ends."""
        super().__init__()
        self._mode = Qt.TextElideMode.ElideMiddle if middle else Qt.TextElideMode.ElideRight
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.splitlines()))
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), self._mode, area.width())
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), text)


class Fold(QToolButton):
    """A heading that shows and hides `content`."""

    def __init__(self, text: str, content: QWidget, help_text: str) -> None:
        super().__init__()
        self._content = content
        described(self, text, help_text)
        self.setText(text)
        self.setProperty("role", "fold")
        self.setCheckable(True)
        self.setIconSize(QSize(12, 12))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggled.connect(self._show_state)
        self._show_state()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.setIcon(icon("down" if self.isChecked() else "next"))

    def _show_state(self) -> None:
        self._content.setVisible(self.isChecked())
        self.setIcon(icon("down" if self.isChecked() else "next"))
