"""Writes a project's annotations."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from core.annotations.model import Status
from core.display.text import count_text
from core.exchange.export import Export, Origin, Writer
from core.exchange.formats import FORMATS, choose_format, write_export
from cpdgui.cli.output import report, with_progress
from cpdgui.cli.projects import add_project_options, reviewed_recording


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", required=True)
    parser.add_argument("--all", action="store_true", help="undecided and rejected ones too")
    parser.add_argument("--format", metavar="F", help=f"{', '.join(FORMATS)}; default: by ending")
    add_project_options(parser)


def run(options: Namespace) -> int:
    export_format = choose_format(options.output, options.format)
    with reviewed_recording(options, "write suggestions with `cpdgui detect -o`") as opened:
        recording, project = opened.recording, opened.project
        everything = project.review().annotations
        chosen = [each for each in everything if options.all or each.status is Status.ACCEPTED]
        settings = {run.id: run.settings for run in project.runs.values()}
        edits = [record.edit for record in project.history]
        origin = Origin(Writer.PROJECT, everything, edits, project.state, [*project.runs])
        export = Export(recording, chosen, settings, origin=origin).of_project(project.state)
        remarks = with_progress(partial(write_export, export, options.output, export_format))
    report(*remarks)
    usual = export_format.suffix not in (".tsv", ".txt")
    left_out = len(everything) - len(chosen)
    report(
        f"Wrote {count_text(export_format.count(export), 'annotation')} to {options.output}"
        + ("" if options.format or usual else f" as {export_format.label}")
        + (f"; --all adds the {left_out} undecided or rejected." if left_out else ".")
    )
    return 0
