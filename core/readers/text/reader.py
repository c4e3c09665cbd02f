"""A delimited text file as a recording."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.errors import CpdError
from core.readers.assembly import part_of, recording_of
from core.readers.channels import MOST_STATES, check_channel_count
from core.readers.facts import stated_rate, stated_start
from core.readers.job import Job, listed, places, quoted
from core.readers.names import is_time_name, mentions_date
from core.readers.table import Column, Table, in_memory
from core.readers.text.body import Body
from core.readers.text.columns import MOST_WORDS, NO_WORD, DateColumn, ValueColumn
from core.readers.text.decoding import text_blocks
from core.readers.text.heading import Heading, read_heading
from core.readers.text.layout import find_layout
from core.readers.text.splitting import join_quoted_lines
from core.readers.text.tagged import tag_column, tagged_part
from core.readers.timing.columns import read_stamps, time_columns
from core.readers.timing.dates import as_clock_times
from core.readers.timing.timeline import Locator
from core.recording.model import Recording, Role

_HEAD_LINES = 20
_HEAD_CHARACTERS = 2**22


def read_text(job: Job) -> Recording:
    with job.path.open("rb") as file:
        table = _read_table(text_blocks(file, job), job)
    times = time_columns(table, job.options.time_column)
    stamps = read_stamps(table, times, job) if times else None
    job.progress.report(0.95)
    if stamps and (tag := tag_column(table, stamps, times, job)):
        return recording_of([tagged_part(table, times, stamps, tag, job)], job)
    if prose := [column for column in table.columns if len(column.states) > MOST_STATES]:
        job.warn(f"Left out {listed([column.name for column in prose])}, holding free text.")
        table = replace(table, columns=[c for c in table.columns if c not in prose])
    return recording_of([part_of(table, times, stamps, job)], job)


def _read_table(blocks: Iterator[str], job: Job) -> Table:
    head = ""
    for block in blocks:
        head += block
        if head.count("\n") >= _HEAD_LINES or len(head) > _HEAD_CHARACTERS:
            break
    if head.count("\n") < 1000:
        # The last line of a small file comes as a block of its own if it has no line end.
        head += next(blocks, "")
    if not head.strip():
        raise CpdError("the file is blank; export or copy it again.")
    lines = head.removesuffix("\n").split("\n")
    top = join_quoted_lines(lines[:5000])
    layout = find_layout(top, job)
    heading = read_heading(top[: layout.first_row], layout, job)
    check_channel_count(len(heading.names) - 1)
    body = Body(layout, heading, job)
    body.add("\n".join(lines[layout.first_row :]) + "\n" * head.endswith("\n"))
    body.add_all(blocks)
    body.report()
    return _table(body, heading, job)


def _table(body: Body, heading: Heading, job: Job) -> Table:
    lines = body.lines.array()
    if not len(lines):
        raise CpdError("it has no whole row of numbers; export or copy it again.")

    def locate(rows: np.ndarray) -> str:
        return places(lines[rows])

    columns, unreadable = [], {}
    for index, parsed in enumerate(body.columns):
        job.progress.check()
        name, unit, number = heading.names[index], heading.units[index], index + 1
        column = Column(name or f"Column {number}", unit, _missing, named=bool(name), number=number)
        if isinstance(parsed, DateColumn):
            dates = parsed.fields.array()
            beside_date = any(map(mentions_date, heading.names)) and not mentions_date(name)
            if beside_date and is_time_name(name):
                dates = as_clock_times(dates)
            column = replace(column, dates=dates)
        else:
            column = _with_values(column, parsed)
            if parsed.words and not column.states:
                unreadable[column.name] = parsed
        if column.named or column.role is not Role.EMPTY:
            columns.append(column)
    _report_unreadable(unreadable, locate, job)
    infinite = [isinstance(parsed, ValueColumn) and parsed.infinite for parsed in body.columns]
    if names := [column.name for column in columns if infinite[column.number - 1]]:
        job.warn(f"Read infinite values in {listed(names)} as missing.")
    start = stated_start(heading.facts, job.options.date_order)
    return Table(columns, len(lines), stated_rate(heading.facts), start, locate)


def _missing(start: int, stop: int) -> Floats:
    return np.full(stop - start, np.nan)


def _with_values(column: Column, parsed: ValueColumn) -> Column:
    numbers = parsed.numbers.array()
    count = len(numbers) - np.count_nonzero(np.isnan(numbers))
    if parsed.words:
        codes = parsed.codes()
        worded = np.count_nonzero(codes != NO_WORD)
        # A sensor that mostly says "OVER" still has readings.
        measured = len(parsed.words) <= 3 and len(np.unique(numbers[~np.isnan(numbers)])) > 3
        if worded > count and not measured:
            states = dict(parsed.words)
            values = np.where((codes == NO_WORD) | (codes == MOST_WORDS), np.nan, codes)
            numeric = ~np.isnan(numbers)
            distinct, which = np.unique(numbers[numeric], return_inverse=True)
            values[numeric] = len(states) + which
            words = (*states, *(f"{number:.15g}" for number in distinct))
            return replace(column, read=in_memory(values), role=Role.LABEL, states=words)
    role = Role.SIGNAL if count else Role.EMPTY
    return replace(column, unit=column.unit or parsed.unit, read=in_memory(numbers), role=role)


def _report_unreadable(columns: dict[str, ValueColumn], locate: Locator, job: Job) -> None:
    if columns:
        rows = np.concatenate([np.flatnonzero(c.codes() != NO_WORD) for c in columns.values()])
        example = quoted(next(iter(next(iter(columns.values())).words)))
        job.warn(
            f"Read text such as {example} in {listed(list(columns))} as missing, at {locate(rows)}."
        )
