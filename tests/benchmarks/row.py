"""One line of the table that `python -m tests.benchmarks` writes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    work: str
    ours: float
    """Seconds."""
    peer: str
    """With its version."""
    theirs: float
    target: float
    """The least ratio of the peer's time to ours."""
    answers: str = ""
    """What was checked, such as "the same 99 changes"."""
    agree: bool = True

    @property
    def ratio(self):
        return self.theirs / self.ours

    @property
    def passed(self):
        return self.agree and self.ratio >= self.target
