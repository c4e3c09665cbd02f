"""The per-user folders. `CPDGUI_HOME` puts them all under one place, such as a USB stick."""

import os
from pathlib import Path

import platformdirs

APP_NAME = "cpdgui"


def _folder(name: str, usual: Path) -> Path:
    home = os.environ.get("CPDGUI_HOME")
    return Path(home) / name if home else usual


def data_folder() -> Path:
    """Preferences, demos, and the projects of recordings in read-only places."""
    return _folder("data", platformdirs.user_data_path(APP_NAME, appauthor=False))


def log_folder() -> Path:
    return _folder("logs", platformdirs.user_log_path(APP_NAME, appauthor=False))


def cache_folder() -> Path:
    """Only what can be made again. `CPDGUI_CACHE` moves it on its own."""
    if place := os.environ.get("CPDGUI_CACHE"):
        return Path(place)
    return _folder("cache", platformdirs.user_cache_path(APP_NAME, appauthor=False))
