"""Applies presets to the open recording, and loads and saves them as files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from core.detection.presets import Preset, load_preset, save_preset
from core.errors import CpdError
from core.recording.domain import Domain, guess_domain
from cpdgui.window.widgets.messages import choose_file

if TYPE_CHECKING:
    from cpdgui.window.shell.main_window import MainWindow

PRESET_FILES = "Presets (*.json)"


class Presets(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def use(self, preset: Preset) -> None:
        self._window.document.use_values(preset.values)
        self._window.document.suggest_scheme(preset.name)
        self._window.detect()

    def detect_at_first(self) -> None:
        """An EEG whose settings nobody has chosen is searched for seizures."""
        document = self._window.document
        recording = document.recording
        is_timed_eeg = recording.timed and guess_domain(recording) is Domain.EEG
        if "settings" not in document.state and is_timed_eeg:
            document.use_values(load_preset("seizure").values)
        self._window.space.detect()

    def choose_file(self) -> None:
        window = self._window
        choose_file(window, "Load a preset", window.opener.last_folder, PRESET_FILES, self._load)

    def save_file(self) -> None:
        window = self._window
        if window.space.method.commit():
            start = window.opener.last_folder / "preset.json"
            choose_file(window, "Save a preset", start, PRESET_FILES, self._save, saving=True)

    def _load(self, path: Path) -> None:
        try:
            self.use(load_preset(path))
        except CpdError as error:
            self._window.banner.say(str(error))

    def _save(self, path: Path) -> None:
        from cpdgui.window.document.save_dialog import tell_written  # It needs the engine.

        document = self._window.document
        values, files = document.settings_in_use.given, document.recording.files
        try:
            remarks = save_preset(path, path.stem, values, files)
        except CpdError as error:
            self._window.banner.say(str(error))
        else:
            tell_written(document, f"Saved the preset to {path}", remarks)
