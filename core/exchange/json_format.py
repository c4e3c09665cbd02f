"""Our JSON: the recording's particulars and a list of annotations."""

import json
from pathlib import Path

from core.errors import CpdError
from core.exchange.export import Export, Format
from core.exchange.found import ImportedAnnotations
from core.exchange.rows import SIGNATURE, VERSION, check_version, exported_axis, found_in_rows
from core.exchange.source import Clue, Reader, Source


def write_json(export: Export, path: Path) -> None:
    document = {
        "format": SIGNATURE,
        "version": VERSION,
        "recording": export.particulars(),
        "annotations": export.rows(),
    }
    path.write_text(json.dumps(document, indent=2) + "\n", encoding="ascii")


def read_json(source: Source) -> ImportedAnnotations:
    if not _is_ours(source):
        raise CpdError("it is not a JSON export of cpdgui; choose another format.")
    check_version(source.json.get("version"))
    axis = exported_axis(source.json.get("recording") or {})
    return found_in_rows(source, source.json["annotations"], axis)


def _is_ours(source: Source) -> bool:
    document = source.json if source.is_json else None
    return isinstance(document, dict) and document.get("format") == SIGNATURE


JSON = Format("json", "JSON", ".json", write_json, "For scripts. Holds everything.")
JSON_READER = Reader("json", "cpdgui JSON", _is_ours, read_json, whole=True, clue=Clue.JSON)
