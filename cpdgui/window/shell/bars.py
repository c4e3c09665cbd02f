"""The tool bar and the status bar."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QStatusBar, QToolBar, QWidget

from core.annotations.model import Status
from core.detection.presets import builtin_presets
from cpdgui.window.widgets.basics import (
    ElidedLabel,
    action_button,
    described,
    label,
    row,
    set_style_property,
    tooltip,
)
from cpdgui.window.widgets.fields import ComboBox, combo_box
from cpdgui.window.widgets.meter import JobMeter
from cpdgui.window.widgets.workers import Worker, timer

if TYPE_CHECKING:
    from cpdgui.window.document.document import Document

HINT_MS = 5000
CROWDED_LETTERS = 150
"""A narrower tool bar cannot hold everything beside a folder's controls."""
_ORDER = (
    "left_side open | caption preset detect detect_in_view | undo redo | "
    "zoom_out zoom_in whole fit segment _ help export"
)


class ToolBar(QToolBar):
    """The buttons of the commonest commands, and the choice of a preset."""

    preset_chosen = Signal(object)

    def __init__(self, actions: Mapping[str, QAction]) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(18, 18))
        self.toggleViewAction().setVisible(False)
        self._presets = builtin_presets()
        self._settings: list[object] = []
        """The presets', once the engine has been imported."""
        presets = ((each.label, each.name, each.help) for each in self._presets)
        self.preset_box = combo_box("Preset", "Ready-made settings for a kind of job.", presets)
        self.preset_box.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToContents)
        self.preset_box.setMinimumWidth(12 * self.fontMetrics().horizontalAdvance("0"))
        self.preset_box.setPlaceholderText("Custom")
        self.preset_box.activated.connect(self._choose_preset)
        self.buttons = {
            name: action_button(actions[name], "primary" * (name == "detect"), name == "detect")
            for name in _ORDER.split()
            if name in actions
        }
        stretch = QWidget()
        stretch.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        others = {"caption": label("Preset "), "preset": self.preset_box, "_": stretch}
        self._places: dict[str, QAction] = {}
        for name in _ORDER.split():
            if name == "|":
                self.addSeparator()
            else:
                self._places[name] = self.addWidget((self.buttons | others)[name])

    def add_navigator(self, navigator: QWidget) -> None:
        self._navigator = self.insertWidget(self._places["help"], navigator)

    def show_navigator(self, shown: bool) -> None:
        self._navigator.setVisible(shown)
        self._make_room()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._make_room()

    def _make_room(self) -> None:
        narrow = self.width() < CROWDED_LETTERS * self.fontMetrics().horizontalAdvance("0")
        crowded, styles = narrow and self._navigator.isVisible(), Qt.ToolButtonStyle
        for name in ("caption", "zoom_out", "zoom_in"):
            self._places[name].setVisible(not crowded)
        tight = narrow or self._navigator.isVisible()
        for name, bare in {"left_side": tight, "open": crowded, "export": crowded}.items():
            style = styles.ToolButtonIconOnly if bare else styles.ToolButtonTextBesideIcon
            self.buttons[name].setToolButtonStyle(style)

    def show_preset_of(self, document: Document) -> None:
        kind = type(document.settings)
        self._settings = self._settings or [kind(**preset.values) for preset in self._presets]
        same = [each == document.settings for each in self._settings]
        self.preset_box.setCurrentIndex(same.index(True) if any(same) else -1)

    def _choose_preset(self, number: int) -> None:
        self.preset_chosen.emit(self._presets[number])


class StatusBar(QStatusBar):
    """The jobs' progress, hints, the pointer's readout and whether all is saved."""

    def __init__(self) -> None:
        super().__init__(sizeGripEnabled=False)
        self.message = ElidedLabel()
        self.meter = JobMeter("Progress")
        self.meter.setFixedWidth(140)
        self.cancel_button = described(QPushButton("Cancel"), "Cancel", "Stop this job.")
        self.cancel_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.reviewed, self.saved = label(), label(role="muted")
        self.readout = ElidedLabel(role="muted")
        self.readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        advice = "Striped parts are not read yet. You can look anywhere and mark changes meanwhile."
        self.background = JobMeter("Overview progress", advice)
        self.background.setFixedWidth(70)
        self.background_text = label(role="muted")
        self.background.told.connect(self.background_text.setText)
        content = QWidget()
        jobs = (self.background, self.background_text, self.meter, self.cancel_button)
        texts = (self.message, self.reviewed, self.readout, self.saved)
        layout = row(*jobs, *texts, margins=(0, 0, 2, 0), spacing=8)
        for widget in (self.message, self.readout):
            layout.setStretchFactor(widget, 1)
        content.setLayout(layout)
        content.setMinimumHeight(self.fontMetrics().height() + 6)
        self.addPermanentWidget(content, 1)
        self._worker: Worker | None = None
        self.meter.told.connect(self._tell)
        self._hint_ends = timer(self, HINT_MS, self.meter.refresh)
        self.cancel_button.clicked.connect(self._cancel)
        self.watch(None)

    def watch(self, worker: Worker | None) -> None:
        """Show the progress of this worker's job, or of none."""
        self._worker = worker
        self.cancel_button.setVisible(worker is not None)
        self._hint_ends.stop()
        self.meter.watch(worker)

    def hint(self, text: str) -> None:
        self.message.setText(text)
        self._hint_ends.start()

    def follow(self, document: Document | None) -> None:
        if document is None:
            for each in (self.reviewed, self.saved, self.readout):
                each.setText("")
            return
        total, saver = len(document.marks.annotations), document.saver
        decided = total - document.marks.counts[Status.SUGGESTED]
        so_far = " so far" * bool(document.early or document.is_partly_searched)
        self.reviewed.setText(f"{decided:,} of {total:,} reviewed{so_far}" if total else "")
        self.saved.setText("Not saved" if saver.problem else "Saved" if saver.saved else "Saving")
        self.saved.setMinimumWidth(self.fontMetrics().horizontalAdvance("Saving") + 14)
        self.saved.setToolTip(tooltip(saver.problem or f"Every edit is saved to {saver.path}"))
        if (role := "problem" if saver.problem else "muted") != self.saved.property("role"):
            set_style_property(self.saved, "role", role)

    def _tell(self, text: str) -> None:
        if not self._hint_ends.isActive():
            self.message.setText(text)

    def _cancel(self) -> None:
        if self._worker:
            self._worker.cancel()
            self.hint("Cancelled.")
