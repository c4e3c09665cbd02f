"""Sends random events to the window: `python -m tests.monkey [--seed N] [--events N]`.

The seed fixes the monkey's choices, but jobs end when they end, so two runs may part ways.
"""

import argparse
import faulthandler
import os
import sys
from pathlib import Path


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.monkey", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--events", type=int, default=20_000)
    parser.add_argument("--trace", action="store_true", help="print each event, to find a crash")
    options = parser.parse_args()
    faulthandler.enable()
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ.setdefault("CPDGUI_CACHE", str(Path(__file__).parents[2] / "build" / "test-cache"))

    from cpdgui.window.shell.actions import COMMANDS
    from cpdgui.window.shell.app import start_qt
    from tests.monkey.playing import Monkey
    from tests.monkey.sandbox import sandbox

    with sandbox() as folder:
        start_qt()
        monkey = Monkey(options.seed, options.events, folder, options.trace)
        monkey.run()
    print(
        f"Seed {options.seed}: {monkey.sent:,} events, {monkey.sent_mid_job:,} during a job; "
        f"{len(monkey.commands)} of {len(COMMANDS)} commands, {len(monkey.dialogs) - 1} kinds of "
        f"dialog; closed mid-job {monkey.closed_mid_job} times."
    )
    for kind, count in monkey.faults.counts.items():
        print(f"{count} x {kind}")
    return 1 if monkey.faults.counts else 0


if __name__ == "__main__":
    sys.exit(main())
