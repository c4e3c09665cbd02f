"""What a line of the table of commands holds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cpdgui.window.shell.main_window import MainWindow


class Needs(Enum):
    NOTHING = auto()
    RECORDING = auto()
    RUN = auto()
    SELECTION = auto()


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    keys: tuple[str, ...]
    help: str
    effect: Callable[[MainWindow], object]
    needs: Needs = Needs.RECORDING
    icon: str = ""
    checkable: bool = False
    checked: Callable[[MainWindow], object] | None = None
    """Whether it shows as on, where that follows from the window's state."""
    enabled: Callable[[MainWindow], object] | None = None
    """A further condition, asked only if `needs` is met."""
    repeats: bool = False
    """Holding its key down repeats it."""


@dataclass(frozen=True)
class Submenu:
    title: str
    entries: Entries


Entries = tuple[Command | Submenu | None, ...]
"""None is a separator."""
ANY, RUN, MARK = Needs.NOTHING, Needs.RUN, Needs.SELECTION
