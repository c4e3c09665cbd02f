"""The JSON file that describes an events table's columns, and says who wrote which rows."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from core.errors import CpdError
from core.exchange.bids.events import COLUMNS, LABEL_COLUMNS, EventColumns, as_cell
from core.exchange.bids.ownership import Claim
from core.exchange.export import Export
from core.exchange.labels import code_of, name_of
from core.exchange.sample_checks import recording_checksum

Sidecar = dict[str, Any]
_CLAIMS = "cpdgui"
_MOST_BYTES = 2**26
_NO_LABEL = "No label was given."
_DURATION = "Length of the event; 0 for a change-point."
_LABEL = "The code of the label."
_CHANNEL = "The channels; n/a for all."
_STATUS_LEVELS = {
    "accepted": "Placed or accepted by a person.",
    "suggested": "Suggested by a detector and not yet decided.",
    "rejected": "Rejected by a person.",
}


def read_sidecar(path: Path) -> Sidecar | None:
    """A sidecar's contents: empty if there is none, and None if it holds no JSON object."""
    if not path.is_file():
        return {}
    with suppress(OSError, ValueError, RecursionError):
        if path.stat().st_size <= _MOST_BYTES:
            contents = json.loads(path.read_bytes().strip() or b"{}")
            return contents if isinstance(contents, dict) else None
    return None


def sidecar_to_merge(path: Path, has_table: bool) -> Sidecar:
    sidecar = read_sidecar(path)
    if sidecar is None and has_table:
        raise CpdError(
            f"The sidecar {path.name} is not valid JSON, so nothing can be merged into it; "
            "repair it, or give another name."
        )
    describes_columns = {*COLUMNS, *LABEL_COLUMNS} & {*(sidecar or ())}
    is_ours = str((sidecar or {}).get("format")).startswith("cpdgui-")
    if sidecar is None or is_ours or (sidecar and not (has_table or describes_columns)):
        raise CpdError(
            f"The sidecar would replace {path.name}, which holds something else; give another name."
        )
    return sidecar


def inherited(path: Path) -> Sidecar:
    """What the sidecars further up in its data set say of the same table."""
    contents: Sidecar = {}
    for each in _ancestors(path.absolute()):
        contents |= read_sidecar(each) or {}
    contents.pop(_CLAIMS, None)
    return contents


def _ancestors(path: Path) -> Iterator[Path]:
    """From the top down. One applies if all the parts of its name are among the table's."""
    folders = path.parents[:4]
    roots = [n for n, each in enumerate(folders) if (each / "dataset_description.json").is_file()]
    parts = {*path.stem.split("_")}
    for folder in reversed(folders[: roots[0] + 1] if roots else ()):
        for each in sorted(folder.glob("*events.json"), key=lambda each: len(each.name)):
            if each != path and {*each.stem.split("_")} <= parts:
                yield each


def declared_delimiter(sidecar: Sidecar, columns: EventColumns) -> str:
    return str(_entry(sidecar, columns.channel).get("Delimiter") or "")


def is_our_delimiter(sidecar: Sidecar, columns: EventColumns) -> bool:
    return _entry(sidecar, columns.channel).get("Description") == _CHANNEL


def claims_in(sidecar: Sidecar) -> list[Claim]:
    lines = _entry(sidecar, _CLAIMS).get("Rows")
    parts = (str(line).split(" ", 2) for line in (lines if isinstance(lines, list) else ()))
    return [Claim(each[2], " ".join(each[:2])) for each in parts if len(each) == 3]


def checksum_in(sidecar: Sidecar) -> str:
    """That of the recording from which we last wrote to the table."""
    return str(_entry(sidecar, _CLAIMS).get("Recording") or "")


def merged_sidecar(
    old: Sidecar,
    export: Export,
    columns: EventColumns,
    headings: Collection[str],
    other_labels: Collection[str],
    delimiter: str,
    claims: Sequence[Claim],
) -> Sidecar:
    """`old` with what the export's rows need. `other_labels` are those of the rows that stay."""
    usual: Sidecar = {
        columns.onset: {"Description": "Time from the first sample.", "Units": "s"},
        columns.duration: {"Description": _DURATION, "Units": "s"},
        # A list of levels must be complete, and those of other people's rows are unknown.
        columns.label: {"Description": _LABEL} | ({} if other_labels else {"Levels": {}}),
        columns.channel: {"Description": _CHANNEL},
        columns.note: {"Description": "Free text."},
        columns.status: {"Description": "The decision on the event.", "Levels": _STATUS_LEVELS},
    }
    new = old | {name: each for name, each in usual.items() if name in headings and name not in old}
    label, channel = _entry(new, columns.label), _entry(new, columns.channel)
    status = _entry(new, columns.status)
    if isinstance(label.get("Levels"), dict):
        new[columns.label] = label | {"Levels": _label_levels(label, export, other_labels)}
    several = any(len(each.channels) > 1 for each in export.annotations)
    if is_our_delimiter(new, columns) or (channel and several):
        new[columns.channel] = channel | {"Delimiter": delimiter}
    if isinstance(levels := status.get("Levels"), dict):
        used = {each.status.value for each in export.annotations} - levels.keys()
        added = {name: text for name, text in _STATUS_LEVELS.items() if name in used}
        new[columns.status] = status | {"Levels": levels | added}
    new.pop(_CLAIMS, None)
    if claims:
        new[_CLAIMS] = {
            "Description": "The rows that cpdgui wrote, so that it replaces no others.",
            "Recording": recording_checksum(export.recording),
            "Rows": [f"{each.fingerprint} {each.owner}" for each in claims],
        }
    return new


def _label_levels(entry: Mapping[str, Any], export: Export, kept: Collection[str]) -> Sidecar:
    old, scheme = entry["Levels"], export.scheme
    ours = {as_cell(code_of(m.label, scheme)): m.label or _NO_LABEL for m in export.in_order}
    if entry.keys() != {"Description", "Levels"} or entry["Description"] != _LABEL:
        return {**old, **{code: text for code, text in ours.items() if code not in old}}
    # Of our own entry, a level goes with its last row unless someone has reworded it.
    return ours | {
        code: text
        for code, text in old.items()
        if code in kept or text != (name_of(code, scheme) or _NO_LABEL)
    }


def _entry(sidecar: Sidecar, name: str) -> Sidecar:
    entry = sidecar.get(name)
    return entry if isinstance(entry, dict) else {}
