"""Opens and closes the comparison, and starts its dialogs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from core.study.agreement.consensus import Take
from core.study.agreement.sides import Side, SideKind
from cpdgui.window.document.annotation_file.choices import in_field_words
from cpdgui.window.features.compare.choosing import CompareDialog, sides_compared_last
from cpdgui.window.features.compare.consensus_dialogs import ConsensusExportDialog, PutDialog
from cpdgui.window.features.compare.file_options import FileOptionsDialog
from cpdgui.window.features.compare.lanes import Lanes
from cpdgui.window.features.compare.panel import ComparisonPanel
from cpdgui.window.features.compare.session import SETUP, Read, Session, read_sides
from cpdgui.window.host.feature import Host, WindowFeature
from cpdgui.window.widgets.basics import action_button, row, tab_bar
from cpdgui.window.widgets.messages import confirm
from cpdgui.window.widgets.workers import Worker

_TABS = {"Marks": "The elbow and the list of marks.", "Comparison": "Scores and disagreements."}


class CompareFeature(WindowFeature):
    """The open comparison, if any. It shares the right side with the review, under two tabs."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._actions, self._panels = host.actions, host.panels
        self.session: Session | None = None
        self._widgets: list[QWidget] = []
        self._reader = Worker(host.document)
        host.jobs.append(self._reader)

    def start(self) -> None:
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._uncover)
        sides = sides_compared_last(self.document)
        if sides and self.document.saved(SETUP).open:
            QTimer.singleShot(0, self, lambda: self._resume(sides))

    @property
    def open_session(self) -> Session:
        """The session, where a comparison is known to be open."""
        assert self.session
        return self.session

    def choose(self) -> None:
        CompareDialog(self.document, self._open, self._panels).open()

    def step(self, direction: int) -> None:
        self.tabs.setCurrentIndex(1)
        self.open_session.step(direction)

    def decide_rest(self, take: Take) -> None:
        session = self.open_session
        session.when_settled(lambda: session.decide_rest(take))

    def undecide_all(self) -> None:
        text = "Every disagreement will be undecided again. This cannot be undone."
        forget = self.open_session.forget_decisions
        confirm(self._panels, "Start again?", text, "Start again", forget)

    def put_consensus(self) -> None:
        self._ask(PutDialog)

    def export_consensus(self) -> None:
        self._ask(ConsensusExportDialog)

    def close(self) -> None:
        self._drop()
        self.document.save(SETUP, replace(self.document.saved(SETUP), open=False))
        self.document.hinted.emit("The decisions are kept; compare the same two to go on.")
        self.host.focus_tracks()

    def _ask(self, dialog: Callable[[Session, QWidget], QDialog]) -> None:
        session = self.open_session
        session.when_settled(lambda: dialog(session, self._panels).open())

    def _resume(self, sides: Sequence[Side]) -> None:
        recording, scheme = self.document.recording, self.document.scheme
        # If a file has gone, the banner says so once rather than at every opening.
        self.document.save(SETUP, replace(self.document.saved(SETUP), open=False))
        self._reader.start(
            lambda progress: read_sides(sides, recording, scheme, progress),
            lambda read: self._open(sides, read),
            "Reading the annotations to compare",
        )

    def _open(self, sides: Sequence[Side], read: Read) -> None:
        self._reader.cancel()
        self._drop()
        host, document = self.host, self.document
        self.session = session = Session(document, sides, read, document)
        self.panel = ComparisonPanel(session, self._actions)
        self.panel.trim(host.panels.short)
        host.panels.trimmed.connect(self.panel.trim)
        self.lanes = Lanes(session, host.tracks.canvas)
        self._widgets = [self._tab_row(), self.panel, self.lanes]
        host.panels.add_cover(self._widgets[0], self.panel)
        host.tracks.column.addWidget(self.lanes)
        host.tracks.canvas.overlays.append(self.lanes.paint_on_tracks)
        host.tracks.canvas.update()
        self.tabs.currentChanged.connect(self._show_tab)
        self.tabs.setCurrentIndex(1)
        self.panel.finished_typing.connect(host.focus_tracks)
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
            self.host.remarked.emit(" ".join(map(in_field_words, session.remarks[:3])), remedies)
        host.focus_tracks()
        self._follow()
        # The window is laid out and drawn now, while no scoring and saving compete for the GIL.
        for kind in (QEvent.Type.LayoutRequest, QEvent.Type.UpdateRequest):
            QApplication.sendPostedEvents(None, kind)

    def _ask_options(self, sides: Sequence[Side], number: int) -> None:
        def take(side: Side) -> None:
            self._resume([*sides[:number], side, *sides[number + 1 :]])

        FileOptionsDialog(self.document, sides[number], take, self._panels).open()

    def _tab_row(self) -> QWidget:
        self.tabs = tab_bar("Marks or comparison", _TABS)
        buttons = [action_button(self._actions[name]) for name in ("compare", "end_comparison")]
        widget = QWidget()
        widget.setLayout(row(self.tabs, None, *buttons, margins=(4, 2, 6, 0)))
        return widget

    def _show_tab(self, number: int) -> None:
        focused = self._panels.focusWidget()
        if number and focused is not self.tabs and self._panels.right.isAncestorOf(focused):
            self.host.focus_tracks()
        self._panels.show_cover(self.panel, bool(number))

    def _uncover(self, left: QWidget | None, entered: QWidget | None) -> None:
        """A key may send the focus to a field under the comparison, such as the search."""
        if self.session and entered and self._panels.is_covered(entered):
            self.tabs.setCurrentIndex(0)

    def _follow(self) -> None:
        self.document.state_changed.emit()

    def _drop(self) -> None:
        if session := self.session:
            self.session = None
            self.host.remarked.emit("", [])
            self.tabs.setCurrentIndex(0)
            session.scorer.cancel()
            self.tracks.canvas.overlays.remove(self.lanes.paint_on_tracks)
            self.tracks.canvas.update()
            for widget in self._widgets:
                widget.hide()
                widget.deleteLater()
            session.deleteLater()
            self._follow()
