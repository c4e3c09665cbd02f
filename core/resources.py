"""Finds the icons, presets and label schemes."""

from pathlib import Path


def resource_path(*parts: str) -> Path:
    root = Path(__file__).resolve().parents[1]
    installed = root / "cpdgui" / "resources"
    # A wheel carries the resources inside `cpdgui`; a checkout keeps them at its top.
    return (installed if installed.is_dir() else root / "resources").joinpath(*parts)
