"""A BIDS events file, with the JSON sidecar that describes its columns."""

import json
from pathlib import Path
from typing import Any

from core.annotations.model import Status
from core.errors import CpdError
from core.exchange import losses
from core.exchange.export import Export, Format
from core.exchange.found import Found, mark
from core.exchange.labels import as_tab_cell, code_of, decimal_text
from core.exchange.source import Reader, Source

_COLUMNS = ("onset", "duration", "trial_type", "channel", "note", "status")
_LABEL_COLUMNS = ("trial_type", "stim_type", "event_type", "value", "description", "label")
_DELIMITERS = "|;,^~"


def write_bids(export: Export, path: Path) -> None:
    delimiter = _delimiter(export)
    rows = [
        (
            decimal_text(each.time),
            decimal_text(each.duration),
            _cell(code_of(each.label, export.scheme)),
            _cell(delimiter.join(each.channels)) or "n/a",
            _cell(each.note) or "n/a",
            each.status.value,
        )
        for each in export.in_order
    ]
    path.write_bytes("".join("\t".join(row) + "\n" for row in (_COLUMNS, *rows)).encode())


def _cell(text: str) -> str:
    cell = as_tab_cell(text)
    return "N/A" if cell == "n/a" else cell


def _delimiter(export: Export) -> str:
    names = "".join({name for each in export.annotations for name in each.channels})
    return next((each for each in _DELIMITERS if each not in names), "¦")


def _sidecar(export: Export, path: Path) -> dict[str, Any]:
    if path.exists() and not {*_COLUMNS, *_LABEL_COLUMNS} & {*_read_sidecar(path)}:
        raise CpdError(
            f"The sidecar would replace {path.name}, which holds something else; give another name."
        )
    levels = {
        _cell(code_of(each.label, export.scheme)): each.label or "No label was given."
        for each in export.in_order
    }
    return {
        "onset": {"Description": "Time from the first sample.", "Units": "s"},
        "duration": {"Description": "Length of the event; 0 for a change-point.", "Units": "s"},
        "trial_type": {"Description": "The code of the label.", "Levels": levels},
        "channel": {"Description": "The channels; n/a for all.", "Delimiter": _delimiter(export)},
        "note": {"Description": "Free text."},
        "status": {
            "Description": "The decision on the event.",
            "Levels": {
                "accepted": "Placed or accepted by a person.",
                "suggested": "Suggested by a detector and not yet decided.",
                "rejected": "Rejected by a person.",
            },
        },
    }


def _losses(export: Export) -> list[str]:
    marks = export.annotations
    texts = [text for each in marks for text in (each.label, each.note, *each.channels)]
    return [
        *losses.missing_parts(marks, "notes", "channels", "status"),
        *losses.changed_texts(texts, _cell, "line breaks, tabs, a leading quote or 'n/a'"),
        *losses.formulas(texts),
        *losses.timeless(export),
    ]


def read_bids(source: Source) -> Found:
    sheet = source.tab_sheet("onset")
    described = _read_sidecar(source.path.with_suffix(".json")).get("channel")
    delimiter = str(described.get("Delimiter") or "") if isinstance(described, dict) else ""
    names = {each.name for each in source.recording.channels} if source.recording else set()
    statuses = {status.value: status for status in Status}
    labels = zip(*map(sheet.texts, _LABEL_COLUMNS), strict=True)
    marks = [
        mark(
            onset,
            duration,
            next(filter(None, texts), ""),
            _channels(channel, delimiter, names),
            note,
            statuses.get(status, Status.ACCEPTED),
        )
        for onset, duration, texts, channel, note, status in zip(
            sheet.numbers("onset"),
            sheet.numbers("duration"),
            labels,
            sheet.texts("channel" if sheet.has("channel") else "channels"),
            sheet.texts("note"),
            sheet.texts("status"),
            strict=True,
        )
    ]
    return Found(source.readable(marks, sheet.lines))


def _channels(cell: str, delimiter: str, names: set[str]) -> list[str]:
    """The sidecar may have been left behind."""
    if not cell or cell in names:
        return [cell] if cell else []
    delimiter = delimiter or next((each for each in _DELIMITERS if each in cell), "|")
    return [name.strip() for name in cell.split(delimiter) if name.strip()]


def _read_sidecar(path: Path) -> dict[str, Any]:
    try:
        contents = json.loads(path.read_bytes()) if path.is_file() else {}
    except (OSError, ValueError):
        return {}
    return contents if isinstance(contents, dict) else {}


def _is_bids(source: Source) -> bool:
    top = source.top
    return top.has("onset", "duration") and (top.separator == "\t" or top.has("trial_type"))


BIDS = Format(
    "bids",
    "BIDS events",
    ".tsv",
    write_bids,
    "An events table with its JSON sidecar. Labels are written as their codes.",
    _losses,
    sidecar=_sidecar,
    tail="_events",
)
BIDS_READER = Reader("bids", "BIDS events", _is_bids, read_bids)
