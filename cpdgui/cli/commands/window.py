"""Opens the window."""

import gc
from argparse import ArgumentParser, Namespace
from pathlib import Path

from core.errors import CpdError
from core.project.location import find_project
from cpdgui.cli.options import add_import_options, import_options
from cpdgui.display import check_display


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", type=Path)
    add_import_options(parser)


def run(options: Namespace) -> int:
    for file in options.files:
        if not file.exists() and not find_project([file.resolve()]):
            raise CpdError(f"There is no file or command named {file}; see `cpdgui --help`.")
    check_display()
    gc.disable()  # Importing leaves little garbage, and the window has a collector of its own.
    try:
        from cpdgui.window.shell.app import run
    except ImportError as error:
        raise CpdError(
            f"Qt cannot be loaded ({error}); install the system libraries that the README lists."
        ) from error
    return run(options.files, options.demo, import_options(options))
