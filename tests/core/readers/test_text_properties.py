"""Seeded: random tables in random dialects come back as they were written."""

import csv
import gzip
import io
import random
import struct
from datetime import datetime, timedelta

import numpy as np
import pytest

from core.readers.text.scanner import scan
from core.readers.timing.dates import as_bytes, parse_dates

STAMPS = ("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p")
NAMES = ("Flow", "Bearing temp", "Drück", "a, b", "P-1", "x2", "Vibration; axial")


def write_table(draw):
    separator = draw.choice(",;\t|")
    decimal = draw.choice(".,")
    names = draw.sample(NAMES, draw.randint(1, 5))
    start = datetime(2021, draw.randint(1, 12), draw.randint(13, 28), draw.randint(4, 12))
    pattern = draw.choice([None, *STAMPS])
    count = draw.randint(8, 120)
    seconds = np.cumsum([0] + [draw.choice([5, 5, 7, 60]) for _ in range(count - 1)])
    numbers = np.array([[draw.gauss(0, 10 ** draw.randint(0, 4)) for _ in names] for _ in seconds])
    style = draw.choice([".2f", ".4f", ".6e", ",.2f", ".17g"])
    numbers = np.array([[float(format(x, style.strip(","))) for x in row] for row in numbers])
    gap = draw.choice(["NaN", "NA", "#N/A", *([""] if pattern else [])])
    numbers[draw.sample(range(count), 2), draw.randrange(len(names))] = np.nan
    marks = str.maketrans(".,", ",.") if decimal == "," else {}
    rows = [[gap if x != x else format(x, style).translate(marks) for x in row] for row in numbers]
    header = list(names)
    if pattern:
        place = draw.choice([0, len(names)])
        header.insert(place, "Timestamp")
        for row, second in zip(rows, seconds.tolist(), strict=True):
            row.insert(place, (start + timedelta(seconds=second)).strftime(pattern))
        rows = rows[:: draw.choice([1, 1, -1])]
    if draw.random() < 0.3:
        rows.insert(draw.randrange(1, count), [])
    titles = draw.choice([[], [["Pump 7 export"], []], [["# made by a logger"]]])
    padding = [""] * (draw.random() < 0.2)
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=separator,
        lineterminator=draw.choice(["\n", "\r\n", "\r"]),
        quoting=draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows([*titles, *(row and row + padding for row in [header, *rows])])
    content = text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    content = gzip.compress(content) if draw.random() < 0.1 else content
    return content, names, numbers, (start, seconds) if pattern else (None, np.arange(count))


@pytest.mark.parametrize("seed", range(100))
def test_a_random_table_comes_back(open_text, both_parsers, monkeypatch, seed):
    monkeypatch.setattr("core.readers.text.decoding.BLOCK_BYTES", 2**19 if seed % 2 else 301)
    content, names, numbers, (start, seconds) = write_table(random.Random(seed))
    recording = open_text(content)
    assert [channel.name for channel in recording.channels] == names
    np.testing.assert_array_equal(np.transpose([c.read() for c in recording.signals]), numbers)
    np.testing.assert_allclose(recording.time.times(), seconds, atol=1e-9)
    assert recording.start == start


def test_the_compiled_parser_rounds_exactly_as_python_does():
    draw = random.Random(0)
    doubles = [struct.unpack("d", draw.randbytes(8))[0] for _ in range(5000)]
    doubles += [draw.gauss(0, 1) * 10 ** draw.randint(-5, 5) for _ in range(5000)]
    cells = [format(x, style) for x in doubles for style in ("", ".18e", ".5e") if abs(x) < 1e290]
    halfway = [str(2**53 + 1), str(2**62 + 512), "9007199254740992.5", "9999999999999999999"]
    cells += [*halfway, "0.000000000000000000001234", "-.5", "+5.", "1E5", "00012"]
    parsed = scan("\n".join(cells) + "\n", ",", ".", 1).numbers[0]
    plain = np.isfinite(parsed)
    assert plain.mean() > 0.9
    np.testing.assert_array_equal(parsed[plain], np.array(list(map(float, cells)))[plain])


@pytest.mark.parametrize("after", ["", ",7", "\n1234567890", ",é9999999", ":99999999", "/"])
def test_a_fraction_of_any_length_ends_where_its_digits_do(after):
    for cell in (f"-3.{'141592653589793238'[:length]}" for length in range(19)):
        expected = np.inf if after[:1] in (":", "/") else float(cell)
        assert scan(f"{cell}{after}\n", ",", ".", 1).numbers[0, 0] == expected


@pytest.mark.parametrize("cell", ["-", ".", "1e", "e5", "1.2.3", "1-2", "12a", "1 2", "9" * 20])
def test_the_compiled_parser_leaves_other_cells_to_python(cell):
    assert np.isinf(scan(cell + "\n", ",", ".", 1).numbers).all()


@pytest.mark.parametrize("separator", ",;\t ")
def test_the_scanner_splits_lines_as_python_does(separator):
    draw = random.Random(0)
    cells = ["-1.5", "2e-3", "+7", "x", "é" * 40, "1" * 70, '"4.5"', f'"a{separator}b"']
    cells += ["", " 3 "] * (separator != " ")
    rows = [draw.choices(cells, k=draw.randint(1, 6)) for _ in range(500)]
    found = scan("".join(separator.join(row) + "\n" for row in rows), separator, ".", 5)
    assert found.widths.tolist() == list(map(len, rows))
    for column in range(5):
        texts = [row[column].strip('" ') if column < len(row) else "" for row in rows]
        assert [each.decode() for each in found.cells(column, slice(None), 200)] == texts
        values = {"-1.5": -1.5, "2e-3": 2e-3, "+7": 7, "4.5": 4.5, "3": 3, "": np.nan}
        expected = [values.get(text, np.inf) for text in texts]
        np.testing.assert_array_equal(found.numbers[column], expected)
        assert found.odd_counts[column] == expected.count(np.inf)


@pytest.mark.parametrize("odd", ["", "n/a", "2024/03/01 08:00:00", "2024-03-01T08:61:00", "é"])
@pytest.mark.parametrize("style", [*STAMPS, "%d %b %y %H:%M", "%Y-%j %H:%M:%S.%f0000-03:30"])
def test_scanned_dates_are_those_of_the_plain_parser(style, odd):
    seconds = np.random.default_rng(0).uniform(0, 20 * 86400, 100)
    cells = [(datetime(2024, 3, 1) + timedelta(seconds=s)).strftime(style) for s in seconds]
    for column in (cells, [*cells, odd], [odd, *cells]):
        found = scan("".join(f"{cell};1\n" for cell in column), ";", ".", 2).parse_dates(0)
        assert found.tobytes() == parse_dates(as_bytes(column)).tobytes()
