"""E-Divisive's own rule: a permutation test of each change (James and Matteson, section 3)."""

from core.methods.energy.divisive import Divisive
from core.progress import Progress
from core.searches.base import Segmentation
from core.selection.base import RuleEntry, Subject


def choose(subject: Subject, progress: Progress) -> Segmentation:
    assert isinstance(subject.solver, Divisive)
    return subject.solver.significant(progress)


PERMUTATION = RuleEntry(
    name="permutation",
    label="Significant (permutation test)",
    help="Adds changes for as long as each is greater than nearly all those in shuffled data.",
    choose=choose,
    phrase="by a permutation test",
    needs="tests the splits that e-divisive makes",
    only_on_request=True,
)
