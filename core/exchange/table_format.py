"""Any table of times, such as a maintenance log."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.errors import CpdError, set_option
from core.exchange.choices import COLUMN_OPTIONS, NO_COLUMN
from core.exchange.found import ImportedAnnotations, mark
from core.exchange.sheet import Sheet, is_blank
from core.exchange.source import Clue, Reader, Source
from core.exchange.table_columns import column_kind, is_length_name, partner_of, unit_of
from core.exchange.table_times import read_durations, read_times
from core.readers import names
from core.readers.job import no_column, places, quoted
from core.readers.options import DECIMAL_CHOICES, AmbiguousFile

_WORDS = {
    "start": "start started starts begin began onset from beginn anfang von début inicio inizio",
    "end": "end ended ends stop stopped offset finish finished until to ende bis fin fine",
    "label": "label event action activity type kind category class task work code annotation "
    "ereignis aktion maßnahme art typ tipo",
    "note": "note notes comment comments remark remarks description details text message reason "
    "bemerkung kommentar notiz beschreibung commentaire remarque comentario",
    "channels": "channel channels sensor sensors signal signals tag electrode electrodes kanal",
}
_TIMES = ("date", "clock", "number")


def read_table(source: Source) -> ImportedAnnotations:
    sheet = _with_decimals_rejoined(source, source.sheet())
    headings = tuple(sheet.headings)
    if not sheet.rows:
        if not any(names_a_span(name) or names.may_be_time_name(name) for name in headings):
            raise CpdError("it has no rows of times; choose another file or format.")
        return ImportedAnnotations((), headings=headings)
    columns = choose_columns(source, sheet)
    start, end = columns["start_column"], columns.get("end_column")
    times = read_times(source, sheet, start, end)
    lengths = times.ends - times.starts
    if name := columns.get("duration_column"):
        stated = read_durations(source, sheet, name, start, times.origin is not None)
        unended = ~(abs(lengths) >= 0)
        lengths[unended] = stated[unended]
        # A duration is often rounded, so only a clear difference counts.
        if len(odd := np.flatnonzero(abs(lengths - stated) > 0.1 * abs(lengths))):
            where = places(np.array(sheet.lines)[odd])
            source.warn(f"Took the end in {where}, where {quoted(name)} gives another length.")
    roles = ("label", "note", "channels")
    texts = (sheet.texts(columns.get(f"{role}_column", "")) for role in roles)
    marks = [
        mark(time, length, label, _channels(channels, source.channel_names), note)
        for time, length, label, note, channels in zip(times.starts, lengths, *texts, strict=True)
    ]
    used = {*columns.values(), partner_of(sheet, start, end), end and partner_of(sheet, end, start)}
    source.report_unused(sheet, used)
    kept, dated = source.readable(marks, sheet.lines), times.origin is not None
    return ImportedAnnotations(kept, times.origin, dated=dated, headings=headings, columns=columns)


def _with_decimals_rejoined(source: Source, sheet: Sheet) -> Sheet:
    """With no headings, "12,5" is a start and a length, or one time with a decimal comma."""
    pairs = not sheet.named and sheet.separator == "," and len(sheet.headings) == 2
    if not (pairs and all(re.fullmatch(r"\d+,\d*", ",".join(row)) for row in sheet.rows)):
        return sheet
    decimal = source.options.get("decimal")
    if decimal is None and not all(end and int(start) < int(end) for start, end in sheet.rows):
        example = quoted(",".join(sheet.rows[0]))
        cause = f"{example} could be two numbers or one with a decimal comma"
        raise AmbiguousFile(cause, "decimal", DECIMAL_CHOICES)
    if decimal != "comma":
        return sheet
    return replace(sheet, headings=sheet.headings[:1], rows=[[",".join(r)] for r in sheet.rows])


def choose_columns(source: Source, sheet: Sheet) -> dict[str, str]:
    """The heading for each of `COLUMN_OPTIONS` that has one: as asked, by name or by content."""
    kinds = {name: column_kind(sheet.cells(name)) for name in sheet.headings}
    asked = {
        option.name.removesuffix("_column"): _heading(sheet, wanted, option.name)
        for option in COLUMN_OPTIONS
        if (wanted := source.options.get(option.name))
    }
    chosen = dict(asked)

    def free(*wanted: str) -> list[str]:
        return [
            name for name, kind in kinds.items() if kind in wanted and name not in chosen.values()
        ]

    def take(role: str, *candidates: list[str]) -> None:
        if role not in chosen and (found := [name for each in candidates for name in each]):
            chosen[role] = found[0]

    def called(role: str, candidates: list[str]) -> list[str]:
        words = _WORDS[role].split()
        return [name for word in words for name in candidates if word in _words(name)]

    take("duration", [name for name in free("clock", "number", "text") if is_length_name(name)])
    take("end", sorted(called("end", free(*_TIMES)), key=lambda name: kinds[name] != "date"))
    timely = [name for name in free(*_TIMES) if names.may_be_time_name(*names.split_unit(name))]
    started = sorted(called("start", free(*_TIMES)), key=lambda name: kinds[name] != "date")
    uncounted = [name for name in free("number") if not _counts_rows(sheet, name)]
    indices = [name for name in uncounted if unit_of(name)]
    take("start", started, free("date"), timely, free("clock"), indices, uncounted, free("number"))
    if not chosen.get("start") and "end" in chosen and "end" not in asked:
        chosen["start"] = chosen.pop("end")
    if not chosen.get("start"):
        remedy = set_option("start_column", "or choose another format")
        raise CpdError("it has no column of times", remedy)
    # "Time to repair" is no end for a date.
    ends = (kinds[chosen["start"]], kinds.get(chosen.get("end", "")))
    if "end" not in asked and ends[0] != ends[1] and ends != ("date", "clock"):
        chosen.pop("end", None)
    if not sheet.named:
        _take_unnamed_end(sheet, chosen, free(kinds[chosen["start"]]))
    take("channels", called("channels", free("text", "number")))
    coded = [name for name in free("number") if names.is_label_name(name)]
    take("label", called("label", free("text")), coded)
    take("note", called("note", free("text")))
    take("label", free("text"))
    # With one column of words, short ones are labels.
    lone_note = "label" not in chosen and "note" in chosen and "note" not in asked
    if lone_note and max(map(len, sheet.cells(chosen["note"]))) <= 40:
        chosen["label"] = chosen.pop("note")
    if not sheet.named:
        take("note", free("text"))
    return {f"{role}_column": name for role, name in chosen.items() if name}


def _take_unnamed_end(sheet: Sheet, chosen: dict[str, str], alike: list[str]) -> None:
    """With no headings, a second column of times is the end unless it comes before the start."""
    if alike and not {"end", "duration"} & {*chosen}:
        pairs = zip(sheet.numbers(chosen["start"]), sheet.numbers(alike[0]), strict=True)
        chosen["duration" if any(second < first for first, second in pairs) else "end"] = alike[0]


def _counts_rows(sheet: Sheet, name: str) -> bool:
    numbers = sheet.numbers(name)[:50]
    return numbers[0] in (0, 1) and all(b - a == 1 for a, b in pairwise(numbers))


def names_a_span(name: str) -> bool:
    """Whether a heading is that of a start, an end or a duration."""
    edges = {*_WORDS["start"].split(), *_WORDS["end"].split()}
    return is_length_name(name) or bool(edges & {*_words(name)})


def _words(name: str) -> list[str]:
    return [*names.words(name), name.casefold()]


def _heading(sheet: Sheet, wanted: str, option: str) -> str:
    if wanted.casefold() == NO_COLUMN:
        return ""
    found = [name for name in sheet.headings if name == wanted]
    found += [name for name in sheet.headings if name.casefold() == wanted.casefold()]
    found += [name for number, name in enumerate(sheet.headings, 1) if str(number) == wanted]
    if not found:
        raise no_column(wanted, option, sheet.headings)
    return found[0]


def _channels(cell: str, known: set[str]) -> list[str]:
    if cell in known:
        return [cell]
    if is_blank(cell) or cell.casefold() == "all":
        return []
    return [name.strip() for name in re.split(r"[;,|]", cell) if name.strip()]


TABLE_READER = Reader(
    "table",
    "Table of times",
    lambda source: not source.is_json,
    read_table,
    (*(each.name for each in COLUMN_OPTIONS), "time_unit", "date_order", "zone"),
    clue=Clue.LAYOUT,
)
