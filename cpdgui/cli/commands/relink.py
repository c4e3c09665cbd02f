"""Gives a project to a recording that has moved, or to its next export."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from core.project.storing import prepare_project
from cpdgui.cli.output import report
from cpdgui.cli.projects import add_project_options, open_project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    add_project_options(parser)


def run(options: Namespace) -> int:
    opened = open_project(options.files, options, options.project.resolve())
    with opened.recording:
        report(f"The annotations are now also in {prepare_project(opened)}.")
    return 0
