"""The command line's grammar."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from core.errors import CpdError
from core.exchange.formats import FORMATS
from core.readers import IMPORT_OPTIONS
from core.simulation.demos import DEMOS
from cpdgui import __version__
from cpdgui.cli import commands


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise CpdError(f"{message[0].upper()}{message[1:]}; see `{self.prog} --help`.")


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="cpdgui",
        usage="cpdgui [FILE...] [--demo NAME]\n       cpdgui COMMAND ...",
        description="Find, review and label change-points. With no command, open the window.",
        allow_abbrev=False,
    )
    names = _add_commands(parser)
    if not arguments or arguments[0] not in (*names, "-h", "--help"):
        parser = _Parser(prog="cpdgui", allow_abbrev=False)
        parser.add_argument("files", nargs="*", type=Path)
        parser.set_defaults(command=commands.window)
        _add_import_options(parser)
    parser.add_argument("--demo", choices=DEMOS, help="open the window on a simulated recording")
    parser.add_argument("--version", action="version", version=f"cpdgui {__version__}")
    return parser.parse_args(arguments)


def _add_commands(parser: argparse.ArgumentParser) -> list[str]:
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", prog="cpdgui")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        added = subparsers.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.set_defaults(command=getattr(commands, name))
        return added

    info = command("info", "describe a recording")
    info.add_argument("files", nargs="+", type=Path, metavar="FILE")

    detect = command("detect", "suggest change-points")
    detect.add_argument("files", nargs="+", type=Path, metavar="FILE")
    detect.add_argument("--preset", metavar="P", help="a built-in preset's name, or a preset file")
    detect.add_argument("--method", metavar="M", help="see `cpdgui methods`; default: auto")
    detect.add_argument("--cost", metavar="C", help="the kind of change; see `cpdgui methods`")
    detect.add_argument("--channels", metavar="A,B", help="analyse only these")
    detect.add_argument("--penalty", metavar="X", help="the cost that a change must save")
    detect.add_argument("--n-changes", metavar="K", help="find exactly this many")
    detect.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="any other setting"
    )
    detect.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="a file, or a folder for several FILEs"
    )

    export = command("export", "write the annotations in a recording's project")
    export.add_argument("files", nargs="+", type=Path, metavar="FILE")
    export.add_argument("-o", "--output", type=Path, metavar="OUT", required=True)
    export.add_argument("--all", action="store_true", help="undecided and rejected ones too")

    relink = command("relink", "give a project's annotations to a recording that has moved")
    relink.add_argument("project", type=Path, metavar="PROJECT")
    relink.add_argument("files", nargs="+", type=Path, metavar="FILE")

    methods = command("methods", "list the methods, costs, rules and steps")

    for each in (info, detect, methods):
        each.add_argument("--json", action="store_true", help="print JSON")
    for each in (detect, export):
        each.add_argument("--format", metavar="F", help=f"{', '.join(FORMATS)}; default: by ending")
    for each in (info, detect, export, relink):
        _add_import_options(each)
    return list(subparsers.choices)


def _add_import_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how to read the file")
    for option in IMPORT_OPTIONS:
        flag = "--" + option.name.replace("_", "-")
        group.add_argument(flag, metavar="X", help=option.help.replace("%", "%%"))
