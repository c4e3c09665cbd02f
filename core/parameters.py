"""A parameter is declared once; forms, CLI options, validation and the reference come from it."""

import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from core.errors import CpdError, Mention

SECONDS_IN = {"us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_LENGTH = re.compile(r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)\s*(us|ms|s|min|h|d|samples?)?")
_COUNT = re.compile(r"\s*(\S.*?)\s*=\s*(\d+)\s*(?:,|$)")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class Kind(StrEnum):
    """The type of a parameter's value, which decides its parsing and its field."""

    INTEGER = "integer"
    NUMBER = "number"
    SWITCH = "switch"
    CHOICE = "choice"
    TEXT = "text"
    LENGTH = "length"
    """A whole number of samples, or text with a unit of time such as "5 s"."""
    RANGE = "range"
    """Two numbers, low then high."""
    NUMBERS = "numbers"
    """A list of numbers, which may be empty."""
    COLUMN = "column"
    """A column's name, its number from 1, or "none"."""
    NAMES = "names"
    """A list of channel names."""
    COUNTS = "counts"
    """A whole number for each of some channel names, typed as "Flow=2, Pressure=3"."""
    STEPS = "steps"
    """A list of steps, each a dictionary of its "name" and values."""


class Counts(dict[str, int]):
    """A parsed `Kind.COUNTS`, which prints as it is typed."""

    def __str__(self) -> str:
        return ", ".join(f"{name}={count}" for name, count in self.items())


@dataclass(frozen=True)
class Choice:
    """One value of a `Kind.CHOICE`, with its `name` in the API and its `label` in the window."""

    name: str
    label: str
    help: str = ""
    group: str = ""
    spellings: tuple[str, ...] = ()
    """Other text that is taken for the name."""


@dataclass(frozen=True)
class Parameter:
    """The one description of a setting or an import option."""

    name: str
    label: str
    """In the user's words; the statistics go in `help`."""
    kind: Kind
    help: str
    default: Any = None
    """None means that the value is worked out from the recording, or not used."""
    minimum: float | None = None
    maximum: float | None = None
    unit: str = ""
    choices: tuple[Choice, ...] = ()
    rare: bool = False
    """Forms fold it away."""
    takes: str = ""
    """What to give, where the kind does not say enough."""
    accepts: Callable[[Any], object] | None = None
    """A further check of the converted value."""

    def parse(self, value: Any) -> Any:
        """Check a Python value or its typed text, and return it in a form that JSON can hold."""
        if value is None:
            return None
        try:
            converted = self._convert(value)
            return _require(converted, not self.accepts or bool(self.accepts(converted)))
        except (ValueError, TypeError, LookupError, OverflowError):
            raise self.refusal(value) from None

    def refusal(self, value: Any) -> CpdError:
        """The error for a value that the parameter cannot take."""
        shown = value if isinstance(value, numbers.Number) else repr(value)
        return CpdError((Mention(self.name), f" cannot be {shown}"), f"give {self.expected}")

    @property
    def expected(self) -> str:
        """What the parameter takes, in words that follow "give"."""
        low, high = self.minimum, self.maximum
        bounds = "" if high is None else f" of at most {high:g}"
        if low is not None:
            bounds = f" of at least {low:g}" if high is None else f" from {low:g} to {high:g}"
        usual = {
            Kind.INTEGER: f"a whole number{bounds}",
            Kind.NUMBER: f"a number{bounds}",
            Kind.SWITCH: "true or false",
            Kind.CHOICE: "one of " + ", ".join(choice.name for choice in self.choices),
            Kind.TEXT: "text",
            Kind.COLUMN: "a column's name, its number from 1, or none",
            Kind.LENGTH: "a positive whole number of samples, or a time such as '5 s' or '2 h'",
            Kind.RANGE: f"two numbers{bounds}, the lower first",
            Kind.NUMBERS: f"a list of numbers{bounds}",
            Kind.NAMES: "one or more channel names",
            Kind.COUNTS: f"channel names with whole numbers{bounds}, such as 'Flow=2, Pressure=3'",
            Kind.STEPS: "steps such as 'bandpass(low=1,high=30) rms(window=1s)'",
        }
        return self.takes or usual[self.kind]

    def _convert(self, value: Any) -> Any:
        match self.kind:
            case Kind.INTEGER:
                return _whole(self._number(value))
            case Kind.NUMBER:
                return self._number(value)
            case Kind.SWITCH:
                return _TRUTH[str(value).lower()]
            case Kind.CHOICE:
                spelt = {s.lower(): c.name for c in self.choices for s in (*c.spellings, c.name)}
                return spelt[str.lower(value)]
            case Kind.COLUMN:
                return _require(str(value), isinstance(value, str | int))
            case Kind.LENGTH:
                return _length(value)
            case Kind.RANGE:
                low, high = (self._number(item) for item in _items(value))
                return _require([low, high], low <= high)
            case Kind.NUMBERS:
                listed = [value] if isinstance(value, numbers.Real) else _items(value)
                return [self._number(item) for item in listed if str(item).strip()]
            case Kind.NAMES:
                items = [value] if isinstance(value, numbers.Integral) else _items(value)
                names = [str(item).strip() for item in items]
                return _require(names, bool(names) and all(names))
            case Kind.COUNTS:
                pairs = _pairs(value) if isinstance(value, str) else dict(value).items()
                return Counts({str(name): _whole(self._number(n)) for name, n in pairs}) or None
            case Kind.TEXT:
                return _require(value, isinstance(value, str))

    def _number(self, value: Any) -> float:
        number = float(_require(value, not isinstance(value, bool)))
        above = self.minimum is None or number >= self.minimum
        below = self.maximum is None or number <= self.maximum
        return float(_require(number, math.isfinite(number) and above and below))


Options = Mapping[str, Any]
"""The parsed value, or the default, of every parameter that applies."""


@dataclass(frozen=True, kw_only=True)
class Entry:
    """What every method, cost, rule and step declares in its registry."""

    name: str
    label: str
    help: str
    parameters: tuple[Parameter, ...] = ()
    group: str = ""

    @property
    def choice(self) -> Choice:
        return Choice(self.name, self.label, self.help, self.group)


def parse_given(given: Mapping[str, Any], declared: Iterable[Parameter]) -> dict[str, Any]:
    """The import options that are set, checked and in a form that JSON can hold."""
    known = {each.name: each for each in declared}
    for name in given.keys() - known.keys():
        raise CpdError(f"there is no import option {name!r}; choose from {', '.join(known)}.")
    filled = (name for name, v in given.items() if (v if isinstance(v, str) else v is not None))
    return {name: known[name].parse(given[name]) for name in filled}


def length_in_samples(length: int | str, period: float) -> int:
    """Turn a parsed `Kind.LENGTH` into samples that are `period` seconds apart, at least 1."""
    if isinstance(length, int):
        return length
    return max(1, math.ceil(min(length_in_seconds(length, period) / period - 1e-6, 1e18)))


def length_in_seconds(length: int | str, period: float) -> float:
    if isinstance(length, int):
        return length * period
    amount, unit = length.split()
    return float(amount) * SECONDS_IN[unit]


def _require(value: Any, valid: bool) -> Any:
    if not valid:
        raise ValueError
    return value


def _whole(number: float) -> int:
    return int(_require(number, number.is_integer()))


def _items(value: Any) -> Iterable[Any]:
    return value.split(",") if isinstance(value, str) else list(value)


def _pairs(text: str) -> list[tuple[str, str]]:
    """A name may hold commas and equals signs, as those of features do."""
    _require(text, not _COUNT.sub("", text).strip())
    return _COUNT.findall(text)


def _length(value: Any) -> int | str:
    match = _LENGTH.fullmatch(str(value).strip().lower())
    if match is None or not 0 < float(match[1]) < 1e15:
        raise ValueError
    amount = float(match[1])
    return f"{amount:.12g} {match[2]}" if match[2] in SECONDS_IN else _whole(amount)
