"""What the monkey does next. A gesture yields its events, and sees what each has done."""

import time

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QDialogButtonBox,
    QFileDialog,
    QLineEdit,
    QMenu,
    QSplitterHandle,
    QTabBar,
    QWidget,
)
from shiboken6 import isValid

from cpdgui.window.host.commands import Submenu
from cpdgui.window.shell.actions import COMMANDS, MENUS
from cpdgui.window.widgets.workers import Worker
from tests.monkey import hands
from tests.monkey.hands import LEFT, NO_KEYS, WAIT, Spot
from tests.monkey.sandbox import (
    ODD_RECORDINGS,
    OUTPUTS,
    RECORDINGS,
    SIDE_FILES,
    lock_path_field,
    path_field,
)

WORDS = "0 1 2 7 30 -1 0.5 1e9 1e-9 nan inf 9:99 0:20 08:10 Fault <b>x a&b =1+1 ' %s T3 F7-T3 ,"
PLAIN_KEYS = "Tab Tab Shift+Tab Up Down Down Left Right Space Return Backspace Del Home End F2 F4"
HELD = [NO_KEYS] * 6 + [getattr(Qt, f"{name}Modifier") for name in ("Shift", "Control", "Alt")]
BUTTONS = [LEFT] * 8 + [Qt.MouseButton.RightButton, Qt.MouseButton.MiddleButton]
CONTROLS = (QAbstractButton, QAbstractSlider, QComboBox, QLineEdit, QSplitterHandle, QTabBar)
SELDOM = dict.fromkeys(("quit", "close", "batch", "relink", "remap", "manual", "about"), 0.15)
SELDOM |= dict.fromkeys(("theme_system", "theme_light", "theme_dark", "help", "open_folder"), 0.2)
OFTEN = dict.fromkeys(("next", "undo", "add", "detect", "compare", "accept"), 4)
OFTEN |= dict.fromkeys(("redo", "draw", "select_next", "interval", "split", "refine"), 3)


def _ways(entries, titles):
    for entry in entries:
        if isinstance(entry, Submenu):
            yield from _ways(entry.entries, (*titles, entry.title))
        elif entry:
            yield entry.name, titles


WAYS = dict(way for title, entries in MENUS.items() for way in _ways(entries, (title,)))
"""The menus that lead to each command."""


def _showing(widget):
    """Not by `findChildren`, which would keep alive a widget that is about to be deleted."""
    for child in widget.children():
        if child.isWidgetType() and child.isVisible() and not child.isWindow():
            yield child
            yield from _showing(child)


class Gestures:
    def __init__(self, random, folder):
        self.random, self.folder = random, folder
        self.window = None

    def next(self):
        front = hands.in_front(self.window)
        if isinstance(front, QFileDialog):
            odds = {self.choose_file: 1}
        elif isinstance(front.parentWidget(), QFileDialog):
            odds = {self.escape: 1}
        elif front is QApplication.activePopupWidget():
            odds = {self.pick: 6, self.plain_key: 2, self.escape: 1}
        elif front is not self.window:
            odds = {self.click: 10, self.drag: 1, self.wheel: 1, self.type: 3, self.plain_key: 4}
            odds |= {self.resize: 0.3, self.confirm: 4, self.escape: 1.5, self.wait: 1}
            odds |= {self.name_file: 3 * bool(path_field())}
        elif self.window.workspace and not self.window.work.in_front:
            odds = {self.command: 50, self.menu: 4, self.click: 22, self.drag: 8, self.wheel: 5}
            odds |= {self.type: 2, self.plain_key: 3, self.escape: 2, self.hover: 3}
            odds |= {self.resize: 0.5, self.drop: 0.6, self.wait: 3}
        else:
            odds = {self.command: 2, self.click: 3, self.plain_key: 1, self.drop: 3, self.wait: 2}
        return self._weighted(odds)()

    def command(self):
        name = self._some_command()
        if keys := self.window.commands.keymap[name]:
            yield self._key(self.random.choice(keys))
        else:
            yield from self.menu(name)

    def menu(self, name=None):
        name, holder = name or self._some_command(), self.window.menuBar()
        for title in (*WAYS[name], None):
            actions = holder.actions() if holder else ()
            own = self.window.commands.named[name]
            for action in [each for each in actions if each.text() == title or each is own][:1]:
                spot = Spot(holder, holder.actionGeometry(action).center())
                yield spot.move()
                yield spot.mouse("Click")
            holder = QApplication.activePopupWidget()

    def pick(self):
        popup = QApplication.activePopupWidget()
        spot = Spot(popup, self._point_in(popup))
        yield spot.move()
        yield spot.mouse("Click") if isinstance(popup, QMenu) else self._key("Return")

    def click(self):
        spot, what = self._spot(), self.random.choice(["Click"] * 4 + ["DClick"])
        yield spot.mouse(what, self.random.choice(BUTTONS), self.random.choice(HELD))

    def hover(self):
        yield self._spot().move()

    def drag(self):
        """At times a key is pressed halfway."""
        widget, held = self._widget(), self.random.choice(HELD)
        start, middle = Spot(widget, self._grip_in(widget)), Spot(widget, self._point_in(widget))
        end = Spot(widget, self._point_in(widget) + QPoint(self.random.randint(-60, 60), 0))
        yield start.move()
        yield start.mouse("Press", LEFT, held)
        yield middle.move()
        if self.random.random() < 0.3 and hands.in_front(self.window) is self.window:
            for name in self.window.commands.keymap[self._some_command()][:1]:
                yield self._key(name)
        yield end.move()
        yield end.mouse("Release", LEFT, held)

    def wheel(self):
        turn = self.random.choice([-1200, -120, -7, 7, 120, 1200])
        across = self.random.random() < 0.2
        yield self._spot().wheel(turn * across, turn * (not across), self.random.choice(HELD))

    def type(self):
        front = hands.in_front(self.window)
        if fields := self._usable(front, QLineEdit):
            field = self.random.choice(fields)
            yield Spot(field, field.rect().center()).mouse("Click")
        rest = [*hands.typing(self.window, self.random.choice(WORDS.split()))]
        for event in (self._key("Ctrl+A"), *rest, self._key(self.random.choice(["Return", "Tab"]))):
            if hands.in_front(self.window) is front:
                yield event

    def plain_key(self):
        yield self._key(self.random.choice(PLAIN_KEYS.split()))

    def escape(self):
        yield self._key("Esc")

    def confirm(self):
        boxes = self._usable(hands.in_front(self.window), QDialogButtonBox)
        dismissing = QDialogButtonBox.ButtonRole.RejectRole
        buttons = [b for box in boxes for b in box.buttons() if box.buttonRole(b) != dismissing]
        if buttons:
            button = self.random.choice(buttons)
            yield Spot(button, button.rect().center()).mouse("Click")
        else:
            yield self._key("Return")

    def resize(self):
        size = self.random.randint(500, 1920), self.random.randint(200, 1080)
        yield hands.resize(hands.in_front(self.window), *size)

    def drop(self):
        names = self._weighted({RECORDINGS: 8, ODD_RECORDINGS: 1, SIDE_FILES: 2, ("",): 0.5})
        count = 1 + (len(names) > 1 and self.random.random() < 0.1)
        yield hands.drop(self.window, [self.folder / n for n in self.random.sample(names, count)])
        if not self.window.workspace:
            yield from self.wait()

    def name_file(self):
        field = path_field()
        lock_path_field(False)
        field.setText(str(self.folder / self.random.choice(OUTPUTS + SIDE_FILES)))
        yield from self.wait(0.3)

    def choose_file(self):
        """It never browses: the one name that it gives is in its own folder."""
        chooser = QApplication.activeModalWidget()
        if chooser.fileMode() == QFileDialog.FileMode.Directory:
            name = ""
        elif chooser.acceptMode() == QFileDialog.AcceptMode.AcceptSave:
            name = self.random.choice(OUTPUTS)
        elif chooser.fileMode() == QFileDialog.FileMode.ExistingFiles:
            name = self.random.choice(3 * RECORDINGS + ODD_RECORDINGS)
        else:
            name = self.random.choice(3 * SIDE_FILES + OUTPUTS[1:5] + ODD_RECORDINGS[-1:])
        field = chooser.findChild(QLineEdit, "fileNameEdit")
        field.setFocus()
        field.setText(str(self.folder / name))
        yield self._key(self.random.choice(["Return"] * 5 + ["Esc"]))
        if isValid(chooser) and QApplication.activeModalWidget() is chooser:
            yield self._key("Esc")

    def wait(self, least=0.0, most=1.0):
        """Until the jobs are done, so that their answers are played with too."""
        began = time.monotonic()
        while (passed := time.monotonic() - began) < least or (self.busy and passed < most):
            yield WAIT

    @property
    def busy(self):
        return any(each.busy for each in self.window.findChildren(Worker))

    def _key(self, name):
        return hands.key(self.window, name)

    def _weighted(self, odds):
        return self.random.choices(list(odds), list(odds.values()))[0]

    def _some_command(self):
        actions, odds = self.window.commands.named, SELDOM | OFTEN
        return self._weighted(
            {
                name: odds.get(name, 1) * (1 if actions[name].isEnabled() else 0.03)
                for name in COMMANDS
            }
        )

    def _usable(self, window, kind):
        return [each for each in _showing(window) if isinstance(each, kind) and each.isEnabled()]

    def _widget(self):
        front = hands.in_front(self.window)
        odds = {front: 0.1}
        for widget in self._usable(front, QWidget):
            listed = isinstance(widget.parent(), QAbstractItemView)
            drawn = type(widget).__module__.startswith("cpdgui") and not widget.layout()
            odds[widget] = 3 if listed or drawn else 1 if isinstance(widget, CONTROLS) else 0.1
        if (space := self.window.workspace) and space.tracks.canvas in odds:
            odds[space.tracks.canvas] = 30
        return self._weighted(odds)

    def _spot(self):
        widget = self._widget()
        return Spot(widget, self._grip_in(widget))

    def _point_in(self, widget):
        x, y = self.random.random(), self.random.random()
        # A list's rows are at its top.
        y **= 3 if isinstance(widget.parent(), QAbstractItemView) else 1
        return QPoint(int(x * widget.width()), int(y * widget.height()))

    def _grip_in(self, widget):
        """Half of those over the tracks are on a mark's edge, which chance would seldom hit."""
        point, space = self._point_in(widget), self.window.workspace
        if space and space.tracks.isAncestorOf(widget) and self.random.random() < 0.5:
            canvas, marks = space.tracks.canvas, space.document.marks.annotations
            edges = [canvas.x_of(time) for each in marks for time in (each.time, each.end)]
            if edges := [x for x in edges if 0 <= x < canvas.width()]:
                x = canvas.mapToGlobal(QPoint(round(self.random.choice(edges)), 0))
                point.setX(min(max(widget.mapFromGlobal(x).x(), 0), widget.width() - 1))
        return point
