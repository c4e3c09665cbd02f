"""Options that several commands share, and what they stand for."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from core.errors import CpdError
from core.readers import IMPORT_OPTIONS, open_recording
from core.recording.model import Recording
from cpdgui.cli.output import report, with_progress

if TYPE_CHECKING:
    from core.detection.settings import Settings


def add_import_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how to read the file")
    for option in IMPORT_OPTIONS:
        flag = "--" + option.name.replace("_", "-")
        group.add_argument(flag, metavar="X", help=option.help.replace("%", "%%"))


def add_settings(parser: ArgumentParser) -> None:
    parser.add_argument("--preset", metavar="P", help="a built-in preset's name, or a preset file")
    parser.add_argument("--method", metavar="M", help="see `cpdgui methods`; default: auto")
    parser.add_argument("--cost", metavar="C", help="the kind of change; see `cpdgui methods`")
    parser.add_argument("--channels", metavar="A,B", help="analyse only these")
    parser.add_argument("--penalty", metavar="X", help="the cost that a change must save")
    parser.add_argument("--n-changes", metavar="K", help="find exactly this many")
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="any other setting"
    )


def import_options(options: Namespace) -> dict[str, Any]:
    given = {option.name: getattr(options, option.name) for option in IMPORT_OPTIONS}
    return {name: value for name, value in given.items() if value is not None}


def open_files(paths: list[Path], options: Namespace) -> Recording:
    recording = with_progress(
        lambda progress: open_recording(paths, progress, **import_options(options))
    )
    for warning in recording.warnings:
        report(warning)
    return recording


def settings_from(options: Namespace) -> Settings:
    """Also moves any import option that came by --set into `options`."""
    from core.detection import settings

    flags = ("method", "cost", "channels", "penalty", "n_changes")
    values = {name: value for name in flags if (value := getattr(options, name)) is not None}
    for assignment in options.set:
        name, equals, value = assignment.partition("=")
        name = name.strip().replace("-", "_")
        if not (equals and name):
            raise CpdError(f"--set {assignment} is not a setting; write it as --set NAME=VALUE.")
        if any(name == option.name for option in IMPORT_OPTIONS):
            setattr(options, name, value)
        else:
            values[name] = value
    return settings.settings_from(options.preset, values)
