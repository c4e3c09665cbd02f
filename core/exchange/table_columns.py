"""What a table's column holds, going by its heading and its cells."""

from collections.abc import Sequence

from core.exchange.sheet import Sheet, is_blank
from core.readers import names
from core.readers.text.cells import readings
from core.readers.timing.dates import date_parts

_SAMPLE_WORDS = {"index", "idx", "sample", "samples", "frame"}


def column_kind(cells: Sequence[str]) -> str:
    """What most of a column's filled cells are: "date", "clock", "number", "text" or ""."""
    kinds = []
    for cell in [cell.strip() for cell in cells if not is_blank(cell)][:200]:
        dated, clocked = date_parts(cell)
        number = "number" if readings(cell)[0] else "text"
        kinds.append("date" if dated else "clock" if clocked else number)
    return max(("date", "clock", "number", "text"), key=kinds.count) if kinds else ""


def partner_of(sheet: Sheet, name: str, other: str | None) -> str | None:
    """The column with the time of day for a column of dates, or the reverse; never `other`."""
    cells, number = sheet.cells(name), sheet.headings.index(name)
    kind, before, after = column_kind(cells), sheet.headings[:number], sheet.headings[number + 1 :]
    if kind == "date" and not any(date_parts(cell.strip())[1] for cell in cells):
        wanted, candidates = "clock", [each for each in after[:1] if not is_length_name(each)]
    elif kind == "clock":
        wanted, candidates = "date", [*reversed(before), *after]
        # A date on the far side of the start is the start's, and an end may be on the next day.
        candidates = candidates[: candidates.index(other)] if other in before else candidates
    else:
        return None
    fitting = (each for each in candidates if column_kind(sheet.cells(each)) == wanted)
    return next((each for each in fitting if each != other), None)


def with_partner(sheet: Sheet, name: str, other: str | None) -> list[str]:
    """A column's cells, joined with those of its `partner_of`."""
    cells = sheet.cells(name)
    if (partner := partner_of(sheet, name, other)) is None:
        return cells
    step = 1 if column_kind(cells) == "date" else -1
    pairs = zip(cells, sheet.cells(partner), strict=True)
    return [" ".join(pair[::step]).strip() for pair in pairs]


def is_length_name(name: str) -> bool:
    words = {"duration", "dur", "length", "downtime", "dauer", "durée", "duración", "durata"}
    return bool(words & {*names.words(name)})


def unit_of(heading: str) -> str | None:
    name, unit = names.split_unit(heading)
    if _SAMPLE_WORDS & {*names.words(heading)}:
        return "samples"
    return names.time_unit(unit) or names.time_unit_in_name(name)
