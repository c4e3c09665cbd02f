"""Labels and channel names as other programs' files hold them."""

import csv
import io
import re
from collections.abc import Sequence
from functools import cache

from core.annotations.schemes import BUILTIN_SCHEMES, Label, Scheme, builtin_scheme

UNLABELLED = "unlabelled"
"""Stands for no label, since other programs drop an annotation without text."""
_BREAKS = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]+")
_FORMULA_STARTS = ("=", "+", "-", "@")


@cache
def builtin_labels() -> tuple[Label, ...]:
    return tuple(label for name in BUILTIN_SCHEMES for label in builtin_scheme(name).labels)


def code_of(name: str, scheme: Scheme | None) -> str:
    """A label's code in the scheme. A label that is in no scheme is its own code."""
    labels = scheme.labels if scheme else builtin_labels()
    code = next((label.code for label in labels if label.name == name), "") or name
    return code if code.strip() else UNLABELLED


def name_of(text: str, scheme: Scheme | None) -> str:
    """The label that a code or a name in any case stands for, or else the text itself."""
    own = scheme.labels if scheme else builtin_labels()
    if any(label.name == text for label in own):
        return text
    if text in ("", UNLABELLED):
        return ""
    seizures = [label for label in builtin_labels() if label.code.startswith("sz")]
    matches = [label for label in (*own, *seizures) if label.code == text] or [
        label for label in own if text.casefold() in (label.code.casefold(), label.name.casefold())
    ]
    return matches[0].name if matches else text


def bare_name(channel: str) -> str:
    """A channel's name without the differences of spelling that other programs bring in."""
    return channel.strip().casefold().replace(";", ",").removeprefix("eeg ")


def on_one_line(text: str) -> str:
    return _BREAKS.sub(" ", text).strip()


def as_tab_cell(text: str) -> str:
    """The text on one line, with no leading ", which only some readers take for a quote."""
    text = on_one_line(text)
    return "“" + text[1:] if text.startswith('"') else text


def looks_like_formula(text: str) -> bool:
    return text.lstrip().startswith(_FORMULA_STARTS)


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before a would-be formula. Taking one off always gives the text back."""
    risky = text.startswith(("'", "\t", "\r")) or looks_like_formula(text)
    return "'" + text if risky else text


def csv_line(cells: Sequence[object], separator: str = ",") -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=separator).writerow(cells)
    return line.getvalue().removesuffix("\r\n")


def join_names(names: Sequence[str]) -> str:
    return csv_line(names, ";")


def split_names(text: str) -> list[str]:
    return next(csv.reader(io.StringIO(text, newline=""), delimiter=";"), [])


def decimal_text(seconds: float) -> str:
    """Seconds as text, to the nanosecond and with no exponent."""
    text = f"{seconds:.9f}".rstrip("0")
    return text + "0" if text.endswith(".") else text
