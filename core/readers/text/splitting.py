"""Lines into cells, and the separator that does it best."""

import csv
import re
from collections import Counter

from core.parameters import Choice
from core.readers.job import quoted
from core.readers.options import SEPARATORS, AmbiguousFile
from core.readers.text.cells import Cell, kind_of

_SPACED = re.compile(r'"([^"]*)"|(\S+)')
_COMMENT = re.compile(r"\s*(?:#(?![A-Za-z/0]+[!?]|N/A|NV\b)|%|//|```|~~~)")
_DECLARED = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_LONGEST_QUOTE = 8
VALUES = (Cell.NUMBER, Cell.DATE)


def split(line: str, separator: str) -> list[str]:
    """A space stands for any run of white space, and "" for no separator."""
    if '"' not in line:
        return line.split(separator.strip(" ") or None) if separator else [line]
    if separator == " ":
        return [inside or bare for inside, bare in _SPACED.findall(line)]
    try:
        return next(csv.reader([line], delimiter=separator or "\x1f", skipinitialspace=True))
    except csv.Error:
        return [line]


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def join_quoted_lines(lines: list[str]) -> list[str]:
    """Put a quoted cell that spans lines on one, and leave blank lines to keep the numbering."""
    odd = [number for number, line in enumerate(lines) if line.count('"') % 2]
    joined = list(lines)
    while len(odd) > 1:
        last = odd.pop()
        first = odd[-1]
        opens = re.search(r'(?:^|[,;\t|] ?)"(?:[^"]|"")*$', lines[first])
        closes = re.match(r'(?:[^"]|"")*"(?:$|[,;\t|])', lines[last])
        if opens and closes and last - first <= _LONGEST_QUOTE:
            joined[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (last - first)
            odd.pop()
    return joined


def find_separator(lines: list[str]) -> str:
    """The one that leaves most of the digits inside numbers and dates."""
    if (declared := _DECLARED.fullmatch(lines[0].strip(" "))) and declared[1] != '"':
        return declared[1]
    filled = [line for line in lines if line.strip() and not is_comment(line)]
    count = max(3, min(40, 20_000 // max(map(len, filled), default=1)))
    sample = filled[-count:] + filled[: -count : max(1, len(filled) // count)]
    merits = {mark: _merit(sample, filled[:60], mark) for mark in SEPARATORS.values()}
    best = max(merits, key=lambda mark: merits[mark])
    if best == "," and merits[best] == merits[""]:
        return _comma_or_none(filled, lines)
    return best


def _merit(sample: list[str], top: list[str], separator: str) -> tuple[int, bool, bool]:
    share: Counter[int] = Counter()
    for line in sample:
        cells = split(line, separator)
        inside = "".join(cell for cell in cells if kind_of(cell) in VALUES)
        if digits := sum(map(str.isdigit, line)):
            share[len(cells)] += round(100 * sum(map(str.isdigit, inside)) / digits)
    width = max(share, key=lambda width: (share[width], width), default=1)
    if separator and width == 1:
        return -1, False, False
    above: list[str] = []
    for line in top:
        cells = split(line, separator)
        if len(cells) == width and kind_of(cells[0]) in VALUES:
            break
        # A header that holds another separator is not one name.
        above = cells if separator or not re.search(r"[,;\t|](?! )", line) else []
    total = sum(total for cells, total in share.items() if (cells > 1) == bool(separator))
    # Unlike commas and spaces, these marks never stand inside a number or a date.
    unmistakable = separator in ("\t", ";", "|")
    return round(total / max(len(sample), 1) / 4), unmistakable, len(above) == width


def _comma_or_none(filled: list[str], lines: list[str]) -> str:
    """With no header, "7,36" is two whole numbers or one with a decimal comma."""
    pairs = [line.strip().split(",") for line in filled[-500:]]
    pairs = [pair for pair in pairs if len(pair) == 2 and pair[1].isdigit()]
    if not pairs or not all(first.lstrip("-").isdigit() for first, _ in pairs):
        return ","
    if any(first == "-0" or (len(second) > 1 and second[0] == "0") for first, second in pairs):
        return ""
    firsts = [int(first) for first, _ in pairs]
    padded = any(second.endswith("0") for _, second in pairs)
    if firsts == sorted(set(firsts)) or (padded and len({len(pair[1]) for pair in pairs}) > 1):
        return ","
    example = next(line for line in filled if line.strip().split(",") == pairs[0])
    raise AmbiguousFile(
        f"{quoted(example.strip())} at line {lines.index(example) + 1} could be two numbers or one "
        "with a decimal comma; set separator to comma or none.",
        "separator",
        (Choice("comma", "Two columns"), Choice("none", "One column with a decimal comma")),
    )
