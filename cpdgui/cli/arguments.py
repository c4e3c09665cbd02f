"""The command line's grammar."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from core.errors import CpdError
from core.simulation.demos import DEMOS
from cpdgui import __version__
from cpdgui.cli.commands import (
    batch,
    compare,
    detect,
    export,
    importing,
    info,
    methods,
    relink,
    report,
    self_test,
    window,
)

COMMANDS = {
    "info": (info, "describe a recording"),
    "detect": (detect, "suggest change-points"),
    "batch": (batch, "leave suggestions in the projects of many recordings"),
    "export": (export, "write the annotations in a recording's project"),
    "import": (importing, "add a file's annotations to a recording's project"),
    "compare": (compare, "compare two sets of annotations"),
    "report": (report, "write a PDF report of a recording's project"),
    "relink": (relink, "give a project's annotations to a recording that has moved"),
    "methods": (methods, "list the methods, costs, rules and steps"),
    "self-test": (self_test, "check that this installation works"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise CpdError(f"{message[0].upper()}{message[1:]}; see `{self.prog} --help`.")


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="cpdgui",
        usage="cpdgui [FILE... | FOLDER] [--demo NAME]\n       cpdgui COMMAND ...",
        description="Find, review and label change-points. With no command, open the window.",
        allow_abbrev=False,
    )
    _add_commands(parser)
    if not arguments or arguments[0] not in (*COMMANDS, "-h", "--help"):
        parser = _Parser(prog="cpdgui", allow_abbrev=False)
        parser.set_defaults(command=window.run)
        window.add_arguments(parser)
    parser.add_argument("--demo", choices=DEMOS, help="open the window on a simulated recording")
    parser.add_argument("--version", action="version", version=f"cpdgui {__version__}")
    return parser.parse_args(arguments)


def _add_commands(parser: argparse.ArgumentParser) -> None:
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", prog="cpdgui")
    for name, (module, purpose) in COMMANDS.items():
        added = subparsers.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.set_defaults(command=module.run)
        module.add_arguments(added)
