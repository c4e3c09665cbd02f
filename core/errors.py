"""Errors and warnings as data, which each front end puts into its own words."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any, Self


@dataclass(frozen=True)
class Mention:
    """The place in a sentence where it names a parameter, or one `choice` of that parameter."""

    parameter: str
    choice: str = ""

    def __str__(self) -> str:
        return self.choice or self.parameter


Words = tuple[str | Mention, ...]


class Message(str):
    """An error's or a warning's sentence in the API's words, which keeps the parts it was made of.

    It reads "{context}{cause}; {remedy}." Without a remedy, the cause has its own full stop.
    """

    cause: Words
    remedy: Words
    context: str
    file: Path | None
    line: int | None

    def __new__(
        cls,
        cause: str | Words,
        remedy: str | Words = (),
        context: str = "",
        file: Path | None = None,
        line: int | None = None,
    ) -> Self:
        cause, remedy = ((w,) if w and isinstance(w, str) else tuple(w) for w in (cause, remedy))
        self = super().__new__(cls, _sentence(context, cause, remedy, str))
        vars(self).update(cause=cause, remedy=remedy, context=context, file=file, line=line)
        return self

    @staticmethod
    def of(text: str) -> Message:
        """Any sentence as a message; a plain one is all cause."""
        return text if isinstance(text, Message) else Message(text)

    @property
    def parameters(self) -> list[str]:
        """The names of the parameters that it mentions."""
        mentions = (each for each in self.cause + self.remedy if isinstance(each, Mention))
        return list(dict.fromkeys(each.parameter for each in mentions))

    def worded(self, spell: Callable[[Mention], str]) -> str:
        """The sentence with each mention in a front end's words, and all else as it is."""
        return _sentence(self.context, self.cause, self.remedy, spell)

    def changed(self, **parts: Any) -> Message:
        return Message(**vars(self) | parts)

    def within(self, context: str, file: Path | None = None) -> Message:
        """The message after some opening words, such as "Cannot open log.csv: "."""
        return self.changed(context=context + self.context, file=self.file or file)

    def to_json(self) -> list[Any]:
        """The parts, for a file of our own. `json.dumps` of the message gives only its sentence."""
        both = (self.cause, self.remedy)
        words = [[each if isinstance(each, str) else astuple(each) for each in w] for w in both]
        return [*words, self.context, self.file and str(self.file), self.line]

    @staticmethod
    def from_json(stored: Any) -> Message:
        """The inverse of `to_json`. It also takes a plain sentence."""
        if isinstance(stored, str):
            return Message(stored)
        *both, context, file, line = stored
        cause, remedy = (tuple(e if isinstance(e, str) else Mention(*e) for e in w) for w in both)
        return Message(cause, remedy, context, file and Path(file), line)


def _sentence(context: str, cause: Words, remedy: Words, spell: Callable[[Mention], str]) -> str:
    parts = (context, *cause, *(("; ", *remedy, ".") if remedy else ()))
    return "".join(each if isinstance(each, str) else spell(each) for each in parts)


def set_option(name: str, rest: str) -> Words:
    """The remedy "set NAME ...", such as `set_option("rate", "instead")`."""
    return ("set ", Mention(name), f" {rest}")


def set_choice(name: str, choice: str, rest: str) -> Words:
    """The remedy "set NAME to CHOICE ..."."""
    return (*set_option(name, "to "), Mention(name, choice), f" {rest}")


class CpdError(ValueError):
    """Bad input or settings, in one sentence that names the cause and the remedy.

    An error that names no parameter takes that sentence whole. `str(error)` is its `message`, so
    code that passes the text on passes the parts on too.
    """

    def __init__(self, cause: str | Words = "", remedy: str | Words = (), **where: Any) -> None:
        whole = isinstance(cause, Message) and not remedy
        super().__init__(cause if whole else Message(cause, remedy, **where))

    @property
    def message(self) -> Message:
        return Message.of(self.args[0])

    def __str__(self) -> str:
        return self.message

    def __reduce__(self) -> tuple[Any, ...]:
        """Unpickling skips `__init__`, whose arguments differ from one subclass to the next."""
        return ValueError.__new__, (type(self), *self.args), vars(self)

    def within(self, context: str, file: Path | None = None) -> Self:
        """Put opening words before the message, and return the error to be raised again."""
        self.args = (self.message.within(context, file),)
        return self


class UnreadableRecording(CpdError):
    """A file could not be opened as a recording, at least with the options that were given."""


class Cancelled(Exception):
    """Raised inside a job after its `Progress` was cancelled."""
