"""The registry of export formats, and the one way to write any of them."""

from collections.abc import Iterable
from pathlib import Path

from core.annotations.location import SUFFIX
from core.atomic import replacing
from core.errors import CpdError
from core.exchange.csv_format import CSV
from core.exchange.export import Export, Format
from core.exchange.json_format import JSON

FORMATS = {each.name: each for each in (CSV, JSON)}


def choose_format(path: Path, name: str | None = None) -> Format:
    """The named format, or else the one that the file's ending stands for."""
    names = ", ".join(FORMATS)
    if name is not None:
        if name not in FORMATS:
            raise CpdError(f"There is no export format {name!r}; choose from {names}.")
        return FORMATS[name]
    for candidate in FORMATS.values():
        if path.suffix.lower() == candidate.suffix:
            return candidate
    raise CpdError(f"The ending of {path.name!r} names no export format; give a format: {names}.")


def refuse_to_overwrite(path: Path, recordings: Iterable[Path]) -> None:
    if path.exists() and any(each.exists() and path.samefile(each) for each in recordings):
        raise CpdError(f"{path.name} is a recording, which is never written to; give another name.")
    if path.resolve().suffix.lower() == SUFFIX:
        raise CpdError(f"{path.name} is the name of a project file; give another name.")


def write_export(export: Export, path: Path, export_format: Format) -> None:
    with replacing(path) as scratch:
        refuse_to_overwrite(path, export.recording.files)
        export_format.write(export, scratch)
