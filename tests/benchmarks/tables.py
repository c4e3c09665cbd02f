"""Puts measured rows into the tables of a Markdown page."""

import re

_MEASURED_ON = "Measured on {}."


def updated(page, rows, hardware):
    """A row replaces the one with its first cell, in the table that has its `HEADER`.

    The line below a table names its hardware. Rows from other hardware are dropped.
    """
    for row in rows:
        table = re.escape(row.HEADER) + r"\n[-|]+\n((?:\|.*\n)*)\n(Measured on .*)"
        found, caption = re.search(table, page), _MEASURED_ON.format(hardware)
        kept = found[1].splitlines() if found[2] == caption else []
        lines = {line.split(" | ")[0]: line for line in [*kept, row.line]}
        body = "\n".join([*lines.values(), "", caption])
        page = page[: found.start(1)] + body + page[found.end() :]
    return page
