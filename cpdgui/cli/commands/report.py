"""Not built yet."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from core.errors import CpdError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")


def run(options: Namespace) -> int:
    raise CpdError("This command is not built yet.")
