"""The annotations of all the recordings in a folder, as one table."""

import json
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from core.annotations.jobs import asset_of
from core.annotations.model import Status
from core.errors import CpdError, Message
from core.exchange.csv_format import FOLDER_HEADINGS, spreadsheet_of, table_rows
from core.exchange.export import FIELDS, Export, Origin, Writer
from core.exchange.formats import choose_format
from core.exchange.provenance import provenance_of
from core.exchange.sheet_cells import wall_clock
from core.output.guard import guarded, refuse_protected
from core.output.receipts import Provenance
from core.progress import Progress
from core.project.locating import Request, locate
from core.project.opening import open_with_project
from core.project.pairing import Opened
from core.readers.workbook.signature import EXPORTED_SHEET
from core.study.members import StudyMember, members_of

FOLDER_FORMATS = ("csv", "xlsx", "json")


@dataclass
class FolderExport:
    """What the export of a folder has gathered, and what a person must be told of it."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    recordings: int = 0
    """Those with a project that was read."""
    unreviewed: int = 0
    left_out: int = 0
    """Annotations whose status was not asked for."""
    remarks: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    """A sentence for each recording whose annotations are missing from the table."""


def project_export(opened: Opened, statuses: Collection[Status]) -> Export:
    """The export of a project's annotations that have these statuses."""
    project = opened.project
    everything = project.review().annotations
    chosen = [each for each in everything if each.status in statuses]
    settings = {run.id: run.settings for run in project.runs.values()}
    edits = [record.edit for record in project.history]
    origin = Origin(Writer.PROJECT, everything, edits, project.state, [*project.runs])
    return Export(opened.recording, chosen, settings, origin=origin).of_project(project.state)


def export_folder(
    folder: Path,
    path: Path,
    format_name: str | None,
    statuses: Collection[Status],
    request: Callable[[StudyMember], Request],
    progress: Progress,
) -> FolderExport:
    """Write one table. A recording that cannot be read is named, and does not stop the others."""
    kind = choose_format(path, format_name)
    if kind.name not in FOLDER_FORMATS:
        raise CpdError(
            f"A folder cannot be exported as {kind.label}, which holds one recording; "
            "end the name with .csv, .xlsx or .json."
        )
    members, warnings = members_of(folder, progress)
    if not members:
        raise CpdError(f"There is no recording in {folder} or its subfolders; give another folder.")
    files = [file for each in members for file in each.files]
    refuse_protected([path], files)
    done, sources = FolderExport(remarks=warnings), list[Provenance]()
    for number, member in enumerate(members):
        progress.report(number / len(members))
        try:
            if not locate(request(member)).project.state:
                done.unreviewed += 1
                continue
            opened = open_with_project(request(member), progress.aside())
            with opened.recording:
                export = project_export(opened, statuses)
                rows, provenance = _rows(member, export, kind.name), provenance_of(export)
        except CpdError as error:
            done.failures.append(error.message.within(f"Left out {member.name}: "))
            continue
        done.rows += rows
        done.recordings += 1
        done.left_out += len(export.origin.marks) - len(rows)
        said = (*opened.notices, *kind.losses(export))
        done.remarks += [Message.of(each).within(f"{member.name}: ") for each in said]
        sources.append(provenance)
    with guarded([path], files, provenance=Provenance.joined(sources)) as out:
        _write(done.rows, out.paths[0], kind.name, progress)
    done.remarks += out.remarks
    return done


def _rows(member: StudyMember, export: Export, kind: str) -> list[dict[str, Any]]:
    whose = {"file": member.name, "asset": asset_of(export.origin.marks, member.usual_asset)}
    if kind == "json":
        return [whose | row | {FIELDS: row.get(FIELDS, {})} for row in export.rows()]
    clock = export.recording.clock_time
    return [
        whose | {"start": wall_clock(clock(mark.time)), "end": wall_clock(clock(mark.end))} | row
        for mark, row in zip(export.in_order, table_rows(export, kind == "xlsx"), strict=True)
    ]


def _write(rows: list[dict[str, Any]], path: Path, kind: str, progress: Progress) -> None:
    if kind == "json":
        document = {"format": "cpdgui-folder", "version": 1, "annotations": rows}
        path.write_text(json.dumps(document, indent=2) + "\n", encoding="ascii")
    elif kind == "csv":
        spreadsheet_of(rows, FOLDER_HEADINGS).write_csv(path)
    else:
        spreadsheet_of(rows, FOLDER_HEADINGS).write_xlsx(path, EXPORTED_SHEET, progress)
