"""Lists the methods, costs, rules and steps."""

from argparse import ArgumentParser, Namespace

from core.detection.catalogue import catalogue
from cpdgui.cli.output import print_json, print_table


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: Namespace) -> int:
    if options.json:
        print_json(catalogue())
        return 0
    for group, entries in catalogue().items():
        rows = [(f"  {entry['name']}", entry["help"]) for entry in entries]
        print_table((group.capitalize(), ""), rows)
        print()
    return 0
