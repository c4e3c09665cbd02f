"""Named settings, kept as JSON. Listing them loads no part of the engine."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from core.errors import CpdError
from core.storage.resources import resource_path

FORMAT = "cpdgui-preset"
VERSION = 1
DEFAULT_PRESET = "automatic"
_MOST_BYTES = 1 << 20


@dataclass(frozen=True)
class Preset:
    """A named set of settings, built in or read from a file."""

    name: str
    label: str
    help: str
    values: dict[str, Any]
    """The keywords for `Settings`, which checks them."""


def builtin_presets() -> list[Preset]:
    presets = [_read(path) for path in sorted(resource_path("presets").glob("*.json"))]
    return sorted(presets, key=lambda preset: (preset.name != DEFAULT_PRESET, preset.label))


def load_preset(name_or_path: str | os.PathLike[str]) -> Preset:
    builtin = {preset.name: preset for preset in builtin_presets()}
    if isinstance(name_or_path, str) and name_or_path in builtin:
        return builtin[name_or_path]
    if not isinstance(name_or_path, str | os.PathLike) or not os.path.isfile(name_or_path):  # noqa: PTH113
        # Only now, so that a file named Seizure is still read.
        if isinstance(name_or_path, str) and name_or_path.lower() in builtin:
            return builtin[name_or_path.lower()]
        raise CpdError(
            f"There is no preset {str(name_or_path)!r}; give one of {', '.join(builtin)}, or the "
            "path of a preset file."
        )
    return _read(Path(name_or_path))


def save_preset(
    path: str | os.PathLike[str],
    name: str,
    values: Mapping[str, Any],
    recordings: Sequence[Path] = (),
) -> list[str]:
    """Write settings to a preset file. Returns a sentence if a copy of an old file was kept."""
    from core.output.guard import write_guarded  # It loads the readers.

    content = {"format": FORMAT, "version": VERSION, "name": name, "settings": dict(values)}
    text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
    return write_guarded(Path(path), text.encode(), recordings)


def _read(path: Path) -> Preset:
    try:
        with path.open("rb") as file:
            content = json.loads(file.read(_MOST_BYTES))
    except OSError as error:
        raise CpdError(f"Cannot read {path} ({error.strerror}); check its permissions.") from None
    except (ValueError, RecursionError):
        content = None
    match content:
        case {"format": str(kind), "version": int(version)} if kind == FORMAT and version > VERSION:
            raise CpdError(f"{path.name} comes from a newer cpdgui; update cpdgui to use it.")
        case {"format": str(kind), "version": int(), "settings": dict(values)} if kind == FORMAT:
            name = str(content.get("name", path.stem))
            label, text = str(content.get("label", name)), str(content.get("help", ""))
            return Preset(name, label, text, values)
    raise CpdError(f"{path.name} is not a preset file; give one that cpdgui saved.")
