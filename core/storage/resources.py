"""Finds the icons, presets, label schemes and the manual."""

from functools import cache
from pathlib import Path


@cache
def _folder(name: str) -> Path:
    root = Path(__file__).resolve().parents[2]
    installed = root / "cpdgui" / name
    # A wheel or a bundle carries them inside `cpdgui`; a checkout keeps them at its top.
    return installed if installed.is_dir() else root / name


def resource_path(*parts: str) -> Path:
    return _folder("resources").joinpath(*parts)


def manual_folder() -> Path:
    return _folder("docs")
