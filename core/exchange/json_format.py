"""Our JSON: the recording's particulars and a list of annotations."""

import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from core.errors import CpdError
from core.exchange.export import Export, Format
from core.exchange.found import ImportedAnnotations
from core.exchange.rows import SIGNATURE, VERSION, check_version, exported_axis, found_in_rows
from core.exchange.source import Clue, Reader, Source


def write_json(export: Export, path: Path) -> None:
    """As `json.dumps` with an indent of 2, whose encoder is too slow for the annotations."""
    head = {"format": SIGNATURE, "version": VERSION, "recording": export.particulars()}
    columns = export.columns()
    lines = ",\n".join(f'      "{name}": %s' for name in columns)
    rows = zip(*map(_texts, columns.values()), strict=True)
    marks = ",\n".join(map(f"    {{\n{lines}\n    }}".__mod__, rows))
    top = json.dumps(head, indent=2).removesuffix("\n}")
    listed = f"[\n{marks}\n  ]" if marks else "[]"
    path.write_text(f'{top},\n  "annotations": {listed}\n}}\n', encoding="ascii")


def _texts(values: list[Any]) -> Iterable[str]:
    """Each value of a column, as it stands in an annotation."""
    if not values or not {*map(type, values)} & {list, dict}:
        # A line break within a value is escaped, so these are all between values.
        return json.dumps(values, separators=("\n", ":"))[1:-1].splitlines()
    indented = cache(lambda text: json.dumps(json.loads(text), indent=2).replace("\n", "\n      "))
    return [indented(json.dumps(each)) for each in values]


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
