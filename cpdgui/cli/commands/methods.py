"""Lists the methods, costs, rules and steps."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from cpdgui.cli.output import print_json, print_table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: Namespace) -> int:
    from core.detection.catalogue import catalogue

    if options.json:
        print_json(catalogue())
        return 0
    for group, entries in catalogue().items():
        rows = [(f"  {entry['name']}", entry["help"]) for entry in entries]
        print_table((group.capitalize(), ""), rows)
        print()
    return 0
