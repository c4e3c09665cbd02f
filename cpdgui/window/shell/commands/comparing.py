"""Commands that compare two sets of annotations, and the report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from core.study.agreement.consensus import Take
from cpdgui.window.shell.commands.base import Command, Entries, Submenu

if TYPE_CHECKING:
    from cpdgui.window.features.compare.session import Session
    from cpdgui.window.shell.main_window import MainWindow

_TAKES = {
    Take.A: ("A", "Give the consensus what A has, which may be no mark"),
    Take.B: ("B", "Give the consensus what B has, which may be no mark"),
    Take.BOTH: ("both", "Give the consensus the marks of both, as separate events"),
    Take.NEITHER: ("neither", "Give the consensus no mark"),
}


def _session(window: MainWindow) -> Session:
    return window.space.comparison.open_session


def _comparing(window: MainWindow) -> bool:
    return window.space.comparison.session is not None


def _differing(window: MainWindow) -> bool:
    return _comparing(window) and bool(_session(window).disagreements)


def _walking(window: MainWindow) -> bool:
    return _comparing(window) and _session(window).current is not None


# fmt: off
def _take(take: Take, key: int) -> Command:
    name, effect = _TAKES[take]
    return Command(f"take_{take}", f"Take {name}", (f"Ctrl+{key}",), f"{effect}, and go on",
                   lambda w: _session(w).decide(take), enabled=_walking)


def _take_rest(take: Take) -> Command:
    name = _TAKES[take][0]
    return Command(f"rest_{take}", f"Take {name} for the rest", (),
                   f"Take {name} in every undecided disagreement",
                   lambda w: w.space.comparison.decide_rest(take), enabled=_differing)


COMPARING: Entries = (
    Command("compare", "Compare…", ("Ctrl+M",), "Compare two raters, or a run with a reference",
            lambda w: w.space.comparison.choose(), icon="compare"),
    Submenu("Comparison", (
        Command("next_disagreement", "Next disagreement", ("Ctrl+Right",),
                "Go to the next place where A and B differ",
                lambda w: w.space.comparison.step(1), icon="next", enabled=_differing,
                repeats=True),
        Command("previous_disagreement", "Previous disagreement", ("Ctrl+Left",),
                "Go to the previous place where A and B differ",
                lambda w: w.space.comparison.step(-1), icon="previous", enabled=_differing,
                repeats=True),
        None,
        *(_take(take, key) for key, take in enumerate(Take, 1)),
        None,
        *map(_take_rest, Take),
        Command("reopen_one", "Leave this one undecided", (), "Take back the decision on it",
                lambda w: _session(w).decide(None), enabled=_walking),
        Command("undecide_all", "Start again…", (), "Take back the decisions on all disagreements",
                lambda w: w.space.comparison.undecide_all(), enabled=_differing),
        None,
        Command("put_consensus", "Put the consensus into the project…", (),
                "Store what A and B agree on and what was taken, as one edit",
                lambda w: w.space.comparison.put_consensus(), enabled=_comparing),
        Command("export_consensus", "Export the consensus…", (),
                "Write what A and B agree on and what was taken to a file",
                lambda w: w.space.comparison.export_consensus(), enabled=_comparing),
        Command("end_comparison", "Close the comparison", (), "Close it; the decisions are kept",
                lambda w: w.space.comparison.close(), icon="reject", enabled=_comparing),
    )),
)

REPORTING: Entries = (
    Command("report", "PDF report…", ("Ctrl+P",), "Write a report with a picture of each event",
            lambda w: w.space.comparison.report(), icon="report",
            enabled=lambda w: not w.space.comparison.reporter.busy),
)
# fmt: on
