"""Opens and closes the comparison in a workspace, and starts its dialogs and the report."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QDialog, QTabBar, QWidget

from core.study.agreement.consensus import Take
from core.study.agreement.sides import Side, SideKind
from cpdgui.window.features.compare.choosing import CompareDialog, sides_compared_last
from cpdgui.window.features.compare.consensus_dialogs import ConsensusExportDialog, PutDialog
from cpdgui.window.features.compare.file_options import FileOptionsDialog
from cpdgui.window.features.compare.lanes import Lanes
from cpdgui.window.features.compare.panel import ComparisonPanel
from cpdgui.window.features.compare.session import SETUP, Read, Session, read_sides
from cpdgui.window.features.exchange.choices import in_field_words
from cpdgui.window.features.report.dialog import ReportDialog
from cpdgui.window.widgets.basics import action_button, described, row, tooltip
from cpdgui.window.widgets.messages import confirm
from cpdgui.window.widgets.workers import Worker

if TYPE_CHECKING:
    from cpdgui.window.shell.workspace import Workspace

_TABS = {"Marks": "The elbow and the list of marks.", "Comparison": "Scores and disagreements."}


class Comparison(QObject):
    """While one is open, it shares the right side with the review, under two tabs."""

    remarked = Signal(str, list)
    """What was assumed or left out in reading the sides, with remedies; empty at the end."""

    def __init__(self, space: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__(space)
        self._space, self._document, self._actions = space, space.document, actions
        self.session: Session | None = None
        self._short = False
        self._widgets: list[QWidget] = []
        self._covered: list[QWidget] = []
        self._reader, self.reporter = Worker(space.document), Worker(space.document)
        space.jobs += [self._reader, self.reporter]
        self.reporter.busy_changed.connect(self._follow)
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._uncover)
        sides = sides_compared_last(self._document)
        if sides and self._document.state[SETUP].get("open"):
            QTimer.singleShot(0, self, lambda: self._resume(sides))

    @property
    def open_session(self) -> Session:
        """For commands that are enabled only during a comparison."""
        assert self.session
        return self.session

    def trim(self, short: bool) -> None:
        self._short = short
        if self.session:
            self.panel.trim(short)

    def choose(self) -> None:
        CompareDialog(self._document, self._open, self._space).open()

    def report(self) -> None:
        ReportDialog(self._document, self.reporter, self._space).open()

    def step(self, direction: int) -> None:
        self.tabs.setCurrentIndex(1)
        self.open_session.step(direction)

    def decide_rest(self, take: Take) -> None:
        session = self.open_session
        session.when_settled(lambda: session.decide_rest(take))

    def undecide_all(self) -> None:
        text = "Every disagreement will be undecided again. This cannot be undone."
        confirm(
            self._space, "Start again?", text, "Start again", self.open_session.forget_decisions
        )

    def put_consensus(self) -> None:
        self._ask(PutDialog)

    def export_consensus(self) -> None:
        self._ask(ConsensusExportDialog)

    def close(self) -> None:
        self._drop()
        self._document.remember(**{SETUP: {**self._document.state[SETUP], "open": False}})
        self._document.hinted.emit("The decisions are kept; compare the same two to go on.")
        self._space.focus_tracks()

    def _ask(self, dialog: Callable[[Session, QWidget], QDialog]) -> None:
        session = self.open_session
        session.when_settled(lambda: dialog(session, self._space).open())

    def _resume(self, sides: Sequence[Side]) -> None:
        recording, scheme = self._document.recording, self._document.scheme
        # If a file has gone, the banner says so once rather than at every opening.
        self._document.remember(**{SETUP: {**self._document.state[SETUP], "open": False}})
        self._reader.start(
            lambda progress: read_sides(sides, recording, scheme, progress),
            lambda read: self._open(sides, read),
            "Reading the annotations to compare",
        )

    def _open(self, sides: Sequence[Side], read: Read) -> None:
        self._reader.cancel()
        self._drop()
        space, document = self._space, self._document
        self.session = session = Session(document, sides, read, document)
        self.panel = ComparisonPanel(session, self._actions)
        self.panel.trim(self._short)
        self.lanes = Lanes(session, space.tracks.canvas)
        self._widgets = [self._tab_row(), self.panel, self.lanes]
        space.right.column.insertWidget(0, self._widgets[0])
        space.right.column.addWidget(self.panel, 1)
        # Under the time axis, and above the bar of labels.
        space.tracks.column.insertWidget(space.tracks.column.count() - 1, self.lanes)
        space.tracks.canvas.overlays.append(self.lanes.paint_on_tracks)
        space.right.show()
        self.tabs.currentChanged.connect(self._show_tab)
        self.tabs.setCurrentIndex(1)
        self.panel.finished_typing.connect(space.focus_tracks)
        session.scorer.refused.connect(self._reader.refused)
        session.scorer.busy_changed.connect(self._follow)
        for signal in (session.changed, session.moved, session.decided):
            signal.connect(self._follow)
        if session.remarks:
            remedies = [
                (f"Options for {'AB'[number]}…", partial(self._ask_options, sides, number))
                for number, (_, remarks) in enumerate(read)
                if remarks and sides[number].kind == SideKind.FILE
            ]
            self.remarked.emit(" ".join(map(in_field_words, session.remarks[:3])), remedies)
        space.focus_tracks()
        self._follow()

    def _ask_options(self, sides: Sequence[Side], number: int) -> None:
        def take(side: Side) -> None:
            self._resume([*sides[:number], side, *sides[number + 1 :]])

        FileOptionsDialog(self._document, sides[number], take, self._space).open()

    def _tab_row(self) -> QWidget:
        self.tabs = described(QTabBar(drawBase=False, expanding=False), "Marks or comparison")
        self.tabs.setProperty("takes_keys", True)
        for title, help_text in _TABS.items():
            self.tabs.setTabToolTip(self.tabs.addTab(title), tooltip(help_text))
        buttons = [action_button(self._actions[name]) for name in ("compare", "end_comparison")]
        widget = QWidget()
        widget.setLayout(row(self.tabs, None, *buttons, margins=(4, 2, 6, 0)))
        return widget

    def _show_tab(self, number: int) -> None:
        if number:
            if (
                self._space.right.isAncestorOf(self._space.focusWidget())
                and not self.tabs.hasFocus()
            ):
                self._space.focus_tracks()
            # Not by the layout's items: PySide keeps their wrappers after Qt has freed them.
            widgets = (each for each in self._space.right.children() if isinstance(each, QWidget))
            self._covered = [w for w in widgets if not w.isHidden() and w not in self._widgets]
        for widget in self._covered:
            widget.setVisible(not number)
        self.panel.setVisible(bool(number))

    def _uncover(self, left: QWidget | None, entered: QWidget | None) -> None:
        """A key may send the focus to a field under the comparison, such as the note."""
        if self.session and entered and any(each.isAncestorOf(entered) for each in self._covered):
            self.tabs.setCurrentIndex(0)

    def _follow(self) -> None:
        self._document.state_changed.emit()

    def _drop(self) -> None:
        if session := self.session:
            self.session = None
            self.remarked.emit("", [])
            self.tabs.setCurrentIndex(0)
            session.scorer.cancel()
            self._space.tracks.canvas.overlays.remove(self.lanes.paint_on_tracks)
            self._space.tracks.canvas.update()
            for widget in self._widgets:
                widget.hide()
                widget.deleteLater()
            session.deleteLater()
            self._follow()
