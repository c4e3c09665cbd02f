"""What stands above the data: names, units, and notes such as the rate."""

import json
import re
from dataclasses import dataclass
from typing import Any

from core.readers.facts import Facts, find
from core.readers.job import Job, places
from core.readers.names import bare_unit, is_time_name, is_unit, split_unit, time_unit
from core.readers.text.cells import Cell, kind_of
from core.readers.text.layout import Layout
from core.readers.text.splitting import VALUES, is_comment, padded, split

_NOTE = re.compile(r"\W*([^\W\d][^:=,;\t]{0,40}?)\s*[:=,;\t][\s,;]*(.*?)[\s,;]*")
_INLINE_NOTE = re.compile(
    r"([^\W\d][\w ]{0,30}?)\s*[:=]\s*(\d[\d./:-]*(?: ?[A-Za-z]+\b(?!\s*[:=]))?)"
)
_DATE_UNITS = ("yr", "mo", "dy", "mn", "hh:mm", "hh:mm:ss")
_RULER = re.compile(r"[-=_*+|:~`\s,;\"]*")


@dataclass(frozen=True)
class Heading:
    """The columns' names and units, and the notes above the data."""

    names: list[str]
    """Empty for a column with no name."""
    units: list[str]
    facts: Facts
    lines: frozenset[str]
    """The lines of names and units, which files that were joined repeat."""
    names_line: int
    """Counted from 1; 0 if no line has the names."""


def read_heading(above: list[str], layout: Layout, job: Job) -> Heading:
    rows = {n: _cells(line, layout) for n, line in enumerate(above) if not _RULER.fullmatch(line)}
    if job.options.header_row is None:
        at = _names_line(rows, {n for n in rows if is_comment(above[n])}, layout)
    else:
        at = job.options.header_row - 1 if job.options.header_row - 1 in rows else None
    below = [n for n in rows if at is not None and n > at and not _is_note(above[n], rows[n])]
    worded = next((n for n in below if not any(map(_is_value, rows[n]))), None)
    units_at = next((n for n in below if _unit_share(rows[n]) > 0), worded)
    used = [n for n in (at, units_at) if n is not None]
    notes = [n for n in rows if n not in used]
    facts = _facts([above[n] for n in notes], layout)
    if at is not None and units_at is not None:
        facts |= {k: v for k, v in zip(rows[at], rows[units_at], strict=False) if _is_value(v)}
    headings = rows[at] if at is not None else _listed(facts, layout, "columns", "column", "names")
    width = max(len(layout.kinds), len(headings))
    stated = rows[units_at] if units_at is not None else _units_in(rows, notes, facts, layout)
    pairs = [split_unit(heading) for heading in padded(headings, width)]
    names = [name for name, _ in pairs]
    units = [
        ("" if _is_value(unit) and unit != "1" else bare_unit(unit)) or own
        for unit, (_, own) in zip(padded(stated, width), pairs, strict=True)
    ]
    if at is not None and at - 1 in rows:
        names = _grouped(names, rows[at - 1])
    notes += [n for n, line in enumerate(above) if n not in rows and "-" in line]
    if shown := [n + 1 for n in notes if not re.match(r'"?sep=', above[n])]:
        job.warn(f"Took {places(shown)} above the data as notes.")
    lines = frozenset(above[n].strip() for n in rows)
    return Heading(names, units, facts, lines, 0 if at is None else at + 1)


def _cells(line: str, layout: Layout) -> list[str]:
    """A line's cells, lined up with the columns of the data."""
    width, separator = layout.usual_width, layout.separator
    cells = [cell.strip() for cell in split(line, separator)]
    if is_comment(line) and (separator == " " or cells[0] not in ("#", "%")):
        line = line.strip().lstrip("#%/")
        cells = [cell.strip() for cell in split(line, separator)]
    dates = [i for i in range(width - 1) if layout.kinds[i : i + 2] == [Cell.DATE] * 2]
    if separator == " " and len(cells) != width:
        ways = (r"\s+(?![(\[])", r"\s{2,}|\t", r"\s*[,;]\s*")
        others = (re.split(way, line.strip()) for way in ways)
        fitting = (other for other in others if width - bool(dates) <= len(other) <= width)
        cells = next(fitting, cells)
    if len(cells) == width - 1 and width > 1:
        if separator == " " and dates:
            cells.insert(dates[0] + 1, "")
        elif line.startswith('"') and layout.kinds[-1] is not Cell.BLANK:
            # R leaves the column of row names out of the header.
            cells.insert(0, "")
    return cells


def _names_line(rows: dict[int, list[str]], comments: set[int], layout: Layout) -> int | None:
    """The line most like names, among those just above the data that are as wide as it."""
    used = [i for i, kind in enumerate(layout.kinds) if kind is not Cell.BLANK]
    block: list[int] = []
    for number in sorted(rows, reverse=True):
        cells = padded(rows[number], len(layout.kinds))
        wide = len(rows[number]) >= 0.6 * len(used) and (len(rows[number]) > 1 or len(used) == 1)
        if layout.separator == " ":
            wide &= len(rows[number]) <= len(layout.kinds)
        if block:
            # Only a row of units or the like can come between the names and the data.
            alike = len(rows[number]) <= len(rows[block[-1]]) + 1 and number not in comments
            if not (wide and (alike or _unit_share(rows[block[-1]]) >= 0.3)):
                break
            if block[-1] - number > 1 or len(block) == 4:
                break
        if wide and not _is_title([cells[i] for i in used]):
            block.append(number)

    def merit(number: int) -> tuple[float, bool, int]:
        cells = [cell for i, cell in enumerate(rows[number]) if i in used]
        distinct = len({cell for cell in cells if cell and not _is_value(cell)}) / len(used)
        filled = sum(map(bool, cells))
        under_names = number != block[-1] and sum(map(bool, rows[number - 1])) >= filled
        is_units = under_names and _unit_share(rows[number]) >= 0.3
        timed = any(is_time_name(split_unit(cell)[0]) for cell in cells)
        return -is_units + min(distinct + 0.25 * timed, 1), timed, number

    return max(block, key=merit, default=None)


def _is_title(cells: list[str]) -> bool:
    """A title, or a note such as "Rate, 100", padded to the width of the table."""
    if is_time_name(cells[0]) and not cells[0].endswith(":"):
        return len(cells) > 1 and kind_of(cells[1]) is Cell.DATE
    if len(cells) == 1:
        return not cells[0] or re.search(r"[:=]\s*\d", cells[0]) is not None
    if cells[0].startswith("{"):
        return True
    is_note = not cells[1] or _is_value(cells[1]) or cells[0].endswith((":", "="))
    return bool(cells[0] or not cells[1]) and is_note and not any(cells[2:])


def _unit_share(cells: list[str]) -> float:
    filled = [cell for cell in cells if cell and not _is_value(cell)]
    units = [
        c for c in filled if bare_unit(c) != c or is_unit(c) or time_unit(c) or c in _DATE_UNITS
    ]
    return len(units) / len(filled) if filled else 0.0


def _is_value(cell: str) -> bool:
    return kind_of(cell) in VALUES


def _is_note(line: str, cells: list[str]) -> bool:
    return is_comment(line) and _unit_share(cells) == 0


def _grouped(names: list[str], groups: list[str]) -> list[str]:
    """Tell repeated names apart by the group written above the first column of each."""
    if len(set(names)) == len(names) or len(groups) != len(names) or sum(map(bool, groups)) < 2:
        return names
    result, group = [], ""
    for name, above in zip(names, groups, strict=True):
        group = above or group
        result.append(f"{group} {name}".strip() if name and names.count(name) > 1 else name)
    return result


def _facts(notes: list[str], layout: Layout) -> dict[str, Any]:
    """Later notes win, since they are nearer to the data."""
    facts: dict[str, Any] = {}
    for line in notes[-500:]:
        if "{" in line:
            facts |= _json_facts(line[line.index("{") :])
            continue
        line = line[:2000].replace('"', "")
        if len(several := _INLINE_NOTE.findall(line)) > 1:
            facts |= {name: value.strip() for name, value in several}
        elif match := _NOTE.fullmatch(line):
            mark = layout.separator.strip(" ") or "\t"
            is_row = mark in line[match.end(1) : match.start(2)]
            facts[match[1]] = match[2].split(mark)[0].strip() if is_row else match[2]
    return facts


def _json_facts(text: str) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    try:
        json.loads(text, object_hook=facts.update)
    except (ValueError, RecursionError):
        return {}
    return facts


def _listed(facts: Facts, layout: Layout, *keys: str) -> list[str]:
    """A note's list with one entry for each column."""
    entries = find(facts, *keys)
    filled = sum(kind is not Cell.BLANK for kind in layout.kinds)
    if isinstance(entries, list) and len(entries) in (filled, len(layout.kinds)):
        return [str(entry) for entry in entries]
    return []


def _units_in(
    rows: dict[int, list[str]], notes: list[int], facts: Facts, layout: Layout
) -> list[str]:
    """A note such as "Unit, V, A" whose cells stand above their columns."""
    for number in reversed(notes):
        cells = rows[number]
        if len(cells) >= layout.usual_width - 1 and len(cells) > 1 and "unit" in cells[0].lower():
            return ["", *cells[1:]]
    return _listed(facts, layout, "units", "unit")
