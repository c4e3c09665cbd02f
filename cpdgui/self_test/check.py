"""What a check is. It passes unless it raises."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Check = tuple[str, Callable[[], object]]
Checks = Iterator[Check]

GROUPS = ("installation", "reading", "detecting", "exporting", "batch", "window")


class Failure(Exception):
    """The text says what was wrong."""


def expect(holds: object, otherwise: str) -> None:
    """Fail the check with the sentence `otherwise`, unless the condition holds."""
    if not holds:
        raise Failure(otherwise)


@contextmanager
def environment(variables: dict[str, str]) -> Iterator[None]:
    """A block in which these environment variables are set."""
    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            del os.environ[name]
        os.environ.update(before)
