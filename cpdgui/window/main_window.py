"""The main window: opens and closes recordings, and passes commands to the open one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QVBoxLayout, QWidget

from core.annotations.opening import Request
from core.annotations.schemes import BUILTIN_SCHEMES, builtin_scheme
from core.detection.presets import Preset, load_preset, save_preset
from core.errors import CpdError
from core.exchange.formats import refuse_to_overwrite
from core.readers import IMPORT_OPTIONS
from cpdgui import __version__
from cpdgui.window.action_set import ActionSet
from cpdgui.window.bars import Banner, StatusBar, ToolBar
from cpdgui.window.commands.base import Command
from cpdgui.window.describe import files_title, in_form_words
from cpdgui.window.dialogs.keys import KeysDialog
from cpdgui.window.dialogs.messages import choose_file, confirm, message
from cpdgui.window.loading import Loaded
from cpdgui.window.look.icons import icon
from cpdgui.window.look.theme import apply_theme
from cpdgui.window.opener import Opener
from cpdgui.window.preferences import Preferences
from cpdgui.window.start_page import StartPage

if TYPE_CHECKING:
    from cpdgui.window.document import Document
    from cpdgui.window.workspace import Workspace

FIRST_SIZE = QSize(1600, 960)
MOST_WARNINGS_SHOWN = 2
_PRESET_FILES = "Presets (*.json)"


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        apply_theme(self.preferences.theme)
        self.workspace: Workspace | None = None
        self._save_problem = ""
        self._run_warnings: list[str] = []
        self.commands = ActionSet(self, self._run)
        self.tool_bar, self.status_bar = ToolBar(self.commands.named), StatusBar()
        self.banner, self.start_page, self._pages = Banner(), StartPage(), QStackedWidget()
        self.opener: Opener = Opener(self, self.banner, self.preferences, self._make_way)
        self._pages.addWidget(self.start_page)
        self.setCentralWidget(centre := QWidget())
        column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.banner)
        column.addWidget(self._pages, 1)
        self.addToolBar(self.tool_bar)
        self.setStatusBar(self.status_bar)
        self.setWindowIcon(icon("app"))
        self.setAcceptDrops(True)
        if not self.restoreGeometry(self.preferences.geometry):
            room = self.screen().availableSize()
            self.resize(room.boundedTo(FIRST_SIZE))
            if self.size() != FIRST_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)

        self.start_page.open_requested.connect(self.opener.choose)
        self.start_page.file_chosen.connect(self.open_file)
        self.start_page.demo_chosen.connect(self.opener.open_demo)
        self.tool_bar.preset_chosen.connect(self._use_preset)
        self.opener.busy_changed.connect(self._watch_jobs)
        self.opener.opened.connect(self._opened)
        self.set_theme(self.preferences.theme)
        self._show_page()

    @property
    def space(self) -> Workspace:
        """For commands that are enabled only while a recording is open."""
        assert self.workspace
        return self.workspace

    @property
    def document(self) -> Document:
        return self.space.document

    def is_on(self, name: str) -> bool:
        return self.commands.named[name].isChecked()

    def open_file(self, path: Path) -> None:
        self.opener.open_paths([path])

    def relink(self) -> None:
        self.opener.relink(self.document.saver.path)

    def show_warnings(self) -> None:
        text = "\n\n".join(self.document.warnings) or "Nothing was skipped or repaired."
        message(self, f"Reading {self.document.path.name}", text).open()

    def close_recording(self) -> None:
        self._once_saved(self._drop_workspace)

    def detect(self, span: tuple[float, float] | None = None) -> None:
        # A warning stays, or the window would shift under the pointer twice for each run.
        if self.banner.property("problem") and not self._save_problem:
            self.banner.hide()
        self.space.detect(span)

    def choose_preset_file(self) -> None:
        choose_file(
            self, "Load a preset", self.opener.last_folder, _PRESET_FILES, self._load_preset
        )

    def save_preset_file(self) -> None:
        if self.space.method.commit():
            start = self.opener.last_folder / "preset.json"
            choose_file(self, "Save a preset", start, _PRESET_FILES, self._save_preset, saving=True)

    def back_out(self) -> None:
        if self.opener.busy:
            self.opener.cancel()
        elif self.workspace:
            self.workspace.back_out()

    def set_theme(self, name: str) -> None:
        self.preferences.theme = name
        apply_theme(name)
        self.commands.show_icons()
        self.commands.check_one("theme_", name)

    def set_scheme(self, name: str) -> None:
        self.document.set_scheme(builtin_scheme(name))

    def show_help(self) -> None:
        KeysDialog(self).open()

    def show_about(self) -> None:
        text = (
            f"cpdgui {__version__}\n\nFinds, reviews and labels change-points. It never uses the "
            "network and never writes to a recording. It is a research aid, not a medical device."
        )
        message(self, "About cpdgui", text).open()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        files = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        if files:
            self.opener.open_paths([Path(file) for file in files])

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._is_saved():
            self.preferences.geometry = self.saveGeometry()
            self.opener.cancel()
            self._drop_workspace()
        else:
            event.ignore()
            self._once_saved(self._close_unsaved)

    def _close_unsaved(self) -> None:
        self._drop_workspace()
        self.close()

    def _run(self, command: Command) -> None:
        if self.workspace:
            self.workspace.selected.commit()
        command.effect(self)
        self._follow_document()

    def _is_saved(self) -> bool:
        if self.workspace is None:
            return True
        self.workspace.selected.commit()
        return self.document.saver.flush()

    def _once_saved(self, then: Callable[[], object]) -> None:
        if self._is_saved():
            then()
            return
        text = f"{self.document.saver.problem}\n\nCancel to keep the edits here and export them."
        confirm(self, "The latest edits are not saved", text, "Discard the edits", then)

    def _make_way(self, request: Request, then: Callable[[], None]) -> None:
        """Edits made while the same project is being read again would be missing from it."""

        def drop() -> None:
            self._drop_workspace()
            then()

        named = {path.resolve() for path in (*request.paths, request.relinked) if path}
        if self.workspace and named & {*self.document.recording.files, self.document.saver.path}:
            self._once_saved(drop)
        else:
            then()

    def _opened(self, loaded: Loaded) -> None:
        self._once_saved(lambda: self._show_recording(loaded))

    def _show_recording(self, loaded: Loaded) -> None:
        # These need the engine, which the start page should not wait for.
        from cpdgui.window.document import Document
        from cpdgui.window.workspace import Workspace

        self._drop_workspace()
        document = Document(loaded, self)
        self.workspace = space = Workspace(document, self.commands.named)
        self._pages.addWidget(space)
        self.preferences.remember(
            document.saver.path if document.recording.more_paths else document.path
        )
        for signal in (
            document.selection_changed,
            document.run_changed,
            document.time_text_changed,
            document.state_changed,
        ):
            signal.connect(self._follow_document)
        document.saving_changed.connect(self._follow_saving)
        document.settings_changed.connect(self._follow_settings)
        document.scheme_changed.connect(self._follow_settings)
        document.hinted.connect(self.status_bar.hint)
        space.tracks.readout_changed.connect(self.status_bar.readout.setText)
        document.warned.connect(self.banner.say)
        for worker in space.jobs:
            worker.busy_changed.connect(self._watch_jobs)
            worker.refused.connect(self._detection_refused)
        space.detector.warned.connect(self._warn_of_run)
        space.builder.busy_changed.connect(self._watch_jobs)
        space.builder.refused.connect(self._building_refused)
        space.builder.build()
        self._show_page()
        self._run_warnings = []
        self._warn(loaded.warnings)
        if not document.runs and not document.marks.annotations:
            space.detect()

    def _drop_workspace(self) -> None:
        if space := self.workspace:
            self.workspace, self._save_problem = None, ""
            space.document.close()
            self._pages.removeWidget(space)
            space.deleteLater()
            self.banner.hide()
            self._show_page()

    def _show_page(self) -> None:
        space = self.workspace
        self.setWindowTitle(
            f"{files_title(space.document.recording.files)} – cpdgui" if space else "cpdgui"
        )
        self.tool_bar.setVisible(space is not None)
        self.start_page.show_recent(self.preferences.recent)
        self._pages.setCurrentWidget(space or self.start_page)
        (space.tracks.canvas if space else self.start_page.open_button).setFocus()
        self._follow_settings()
        self._follow_document()
        self._watch_jobs()

    def _follow_document(self) -> None:
        document = self.workspace.document if self.workspace else None
        self.commands.follow(document)
        self.status_bar.follow(document)

    def _follow_settings(self) -> None:
        self.commands.show_labels(self.workspace.document if self.workspace else None)
        if self.workspace:
            self.tool_bar.show_preset_of(self.document)

    def _follow_saving(self) -> None:
        if self.workspace is None:
            return
        saver = self.document.saver
        self.status_bar.follow(self.document)
        if saver.problem != self._save_problem:
            self._save_problem = saver.problem
            self.banner.hide()
            if saver.problem:
                text = f"{saver.problem} Your edits are kept here, and can be exported."
                self.banner.say(text, ("Try again", self._save_again))

    def _save_again(self) -> None:
        self._save_problem = ""
        self.document.saver.save()

    def _watch_jobs(self) -> None:
        space = self.workspace
        workers = [self.opener, *(space.jobs if space else [])]
        self.status_bar.background.watch(space.builder if space else None)
        self.status_bar.watch(next((worker for worker in workers if worker.busy), None))

    def _use_preset(self, preset: Preset) -> None:
        self.document.use_values(preset.values)
        if preset.name in BUILTIN_SCHEMES:
            self.set_scheme(preset.name)
        self.detect()

    def _load_preset(self, path: Path) -> None:
        try:
            self._use_preset(load_preset(path))
        except CpdError as error:
            self.banner.say(str(error))

    def _save_preset(self, path: Path) -> None:
        try:
            refuse_to_overwrite(path, self.document.recording.files)
            save_preset(path, path.stem, self.document.settings_in_use.given)
        except CpdError as error:
            self.banner.say(str(error))
        else:
            self.status_bar.hint(f"Saved the preset to {path}")

    def _building_refused(self, error: CpdError) -> None:
        self.banner.say(str(error), ("Try again", self.space.builder.build))

    def _detection_refused(self, error: CpdError) -> None:
        def retry(name: str, value: int) -> None:
            self.document.set_settings(self.document.settings.replace(**{name: value}))
            self.detect(self.space.detector.span)

        offers = {"resolution": "Use that resolution", "time_limit": "Run it anyway"}
        remedies = [
            (text, partial(retry, name, value))
            for name, text in offers.items()
            if (value := getattr(error, name, None))
        ]
        self.banner.say(in_form_words(str(error), self.document.settings.parameters()), *remedies)

    def _warn_of_run(self, warnings: list[str]) -> None:
        """The same warnings as for the last run are not repeated once they are dismissed."""
        if self._save_problem or warnings == self._run_warnings:
            return
        if self._run_warnings:
            self.banner.hide()
        self._run_warnings = warnings
        if warnings:
            # The first run ends too soon for the reader's warnings to have been read.
            self._warn([*(self.document.warnings if self.banner.isVisible() else ()), *warnings])

    def _warn(self, warnings: list[str]) -> None:
        warnings = [in_form_words(each, IMPORT_OPTIONS) for each in warnings]
        if not warnings:
            return

        def show_all() -> None:
            message(self, "Warnings", "\n\n".join(warnings)).open()

        more = len(warnings) > MOST_WARNINGS_SHOWN
        remedies = [(f"Show all {len(warnings)}", show_all)] if more else []
        self.banner.say(" ".join(warnings[:MOST_WARNINGS_SHOWN]), *remedies, problem=False)
