"""Finds the icons, presets, label schemes and the manual."""

from functools import cache
from pathlib import Path


@cache
def _folder(name: str) -> Path:
    # A checkout keeps them beside `core`. So does a wheel, where that is inside `cpdgui`.
    root = Path(__file__).resolve().parents[2]
    bundled = root / "cpdgui" / name
    return bundled if bundled.is_dir() else root / name


def resource_path(*parts: str) -> Path:
    return _folder("resources").joinpath(*parts)


def manual_folder() -> Path:
    return _folder("docs")
