"""Where a batch's tasks run."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol

from core.progress import Progress
from core.study.batch.searching import Findings, Task

Search = Callable[[Task, Progress | None], Findings | str]
Answer = Future[Findings | str]


class Pool(Protocol):
    """A `concurrent.futures` executor, with what a batch has to know about it."""

    def room(self) -> int:
        """How many tasks may be under way at once. Raises CpdError if the workers are gone."""

    @property
    def has_workers(self) -> bool: ...

    def submit(self, task: Task) -> Answer: ...

    def fraction(self, answer: Answer) -> float: ...

    def killed_worker(self, error: BaseException) -> bool: ...

    def close(self) -> None:
        """Stop whatever is still running."""
