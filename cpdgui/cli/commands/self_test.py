"""Tries every part of this installation, and says what passed."""

import logging
import time
from argparse import ArgumentParser, Namespace
from typing import Any

from core.display.text import count_text
from cpdgui.cli.output import print_json
from cpdgui.display import check_display
from cpdgui.logs import log_path, start_log
from cpdgui.self_test.check import GROUPS
from cpdgui.self_test.running import Verdict, run_checks
from cpdgui.versions import versions


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = (
        "It works on simulated data in a temporary folder. "
        "The exit status is 0 if every check passed, and 1 otherwise."
    )
    parser.add_argument(
        "--only", action="append", choices=GROUPS, metavar="GROUP", help=", ".join(GROUPS)
    )
    parser.add_argument("--on-screen", action="store_true", help="show the window as it is tried")
    parser.add_argument("-q", "--quiet", action="store_true", help="print only what fails")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: Namespace) -> int:
    if options.on_screen:
        check_display()
    details = f"; the details are in {log_path()}" if start_log() else ""
    began, verdicts = time.monotonic(), []
    if not (options.json or options.quiet):
        print(", ".join(f"{name} {version}" for name, version in versions().items()), flush=True)
    for verdict in run_checks(options.only or GROUPS, options.on_screen):
        verdicts.append(verdict)
        title = f"{verdict.group}: {verdict.name}"
        if verdict.error:
            logging.getLogger("cpdgui").error("Self-test, %s", title, exc_info=verdict.error)
        if not options.json and (verdict.error or not options.quiet):
            line = f"FAILED  {title}: {verdict.problem}" if verdict.error else f"passed  {title}"
            print(line, flush=True)
    failed, checks = sum(bool(e.error) for e in verdicts), count_text(len(verdicts), "check")
    if options.json:
        rows = [_as_json(each) for each in verdicts]
        print_json({"passed": not failed, "versions": versions(), "checks": rows})
    elif failed:
        print(f"{failed} of {checks} failed{details}.")
    else:
        print(f"Passed {checks} in {time.monotonic() - began:.0f} s.")
    return 1 if failed else 0


def _as_json(verdict: Verdict) -> dict[str, Any]:
    return {
        "group": verdict.group,
        "name": verdict.name,
        "passed": not verdict.error,
        "problem": verdict.problem or None,
        "seconds": round(verdict.seconds, 2),
    }
