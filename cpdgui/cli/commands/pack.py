"""Packs a recording and its project for a colleague."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from core.display.text import count_text
from core.project.packing import require_zip_name, write_pack
from core.project.storing import as_prepared
from cpdgui.cli.output import report, with_progress
from cpdgui.cli.projects import add_project_options, reviewed_recording


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.zip", required=True)
    parser.add_argument(
        "--without-recording", action="store_true", help="for a colleague who has it already"
    )
    add_project_options(parser)


def run(options: Namespace) -> int:
    require_zip_name(options.output)
    with reviewed_recording(options, "send the recording by itself") as opened:
        project, files = as_prepared(opened), opened.recording.files
        whole = not options.without_recording
        remarks = with_progress(partial(write_pack, options.output, project, files, whole))
    report(*remarks)
    marks = count_text(project.mark_count, "reviewed mark")
    report(f"Packed the project ({marks}){' and the recording' * whole} into {options.output}.")
    return 0
