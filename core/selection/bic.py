"""Schwarz's criterion: (p + 1) log n for each change, with p parameters to a segment."""

from core.parameters import Options
from core.progress import Progress
from core.searches.base import Segmentation, Solver
from core.selection.base import RuleEntry


def choose(solver: Solver, options: Options, progress: Progress) -> Segmentation:
    return solver.for_penalty(solver.problem.cost.usual_penalty, progress)


BIC = RuleEntry(
    name="bic",
    label="Those that stand out from noise",
    help="Keeps a change if it saves more than the usual penalty: log n for each parameter it "
    "adds (BIC), or the automatic method's own.",
    choose=choose,
    phrase="by the usual penalty",
)
