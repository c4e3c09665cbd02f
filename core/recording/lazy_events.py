"""Events that are left in their file until someone asks for them."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

from core.recording.model import Event


class LazyEvents(Sequence[Event]):
    """Events read on first use. Even `len` may read the whole file: keep it off the GUI thread."""

    def __init__(self, read: Callable[[], Iterable[Event]]) -> None:
        self._read = read

    @cached_property
    def _events(self) -> tuple[Event, ...]:
        return tuple(self._read())

    def __len__(self) -> int:
        return len(self._events)

    def __getitem__(self, index: Any) -> Any:
        return self._events[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._events == tuple(other)
