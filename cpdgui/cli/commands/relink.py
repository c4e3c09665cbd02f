"""Gives a project to a recording that has moved."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from core.project.opening import Request, open_with_project, prepare_project
from cpdgui.cli.options import (
    add_import_options,
    import_options,
)
from cpdgui.cli.output import report, with_progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    add_import_options(parser)


def run(options: Namespace) -> int:
    request = Request(options.files, import_options(options), options.project.resolve())
    opened = with_progress(lambda progress: open_with_project(request, progress))
    with opened.recording:
        for warning in opened.warnings:
            report(warning)
        report(f"The annotations are now also in {prepare_project(opened)}.")
    return 0
