"""What is done a column at a time gives what it would a cell at a time."""

import csv
import hashlib
import io
import json
import random
from contextlib import closing
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest

from core.annotations.model import Annotation, Status
from core.errors import CpdError
from core.exchange.clock_cells import clock_texts
from core.exchange.export import Export
from core.exchange.json_format import write_json
from core.exchange.labels import as_spreadsheet_text
from core.exchange.sheet import Sheet
from core.exchange.sheet_cells import cell_text
from core.exchange.spreadsheet import Spreadsheet
from core.output.receipts import digest
from core.progress import Progress
from tests.recordings import in_memory

CELLS = [None, "", "a", "1", "a,b", 'a"', "a\tb", "a\r", "a\nb", "=1", " -1", "'a", 1, -0.1, True]


@pytest.mark.parametrize("separator", ",\t")
def test_a_table_is_written_as_the_csv_module_writes_it(separator):
    chance = random.Random(0)
    for _ in range(300):
        cells = [*CELLS, datetime(2024, 1, 2, 3), np.float64(0.5)]
        kinds = [chance.sample(cells, chance.randint(1, 3)) for _ in range(chance.randint(1, 3))]
        rows = [[chance.choice(each) for each in kinds] for _ in range(chance.choice([0, 4, 501]))]
        headings = ["=a,"] * len(kinds)
        csv.writer(plain := io.StringIO(), delimiter=separator).writerows(
            [as_spreadsheet_text(c) if isinstance(c, str) else cell_text(c) for c in row]
            for row in (headings, *rows)
        )
        assert Spreadsheet(headings, rows).text(separator) == plain.getvalue()


@pytest.mark.parametrize("zone", [None, UTC, ZoneInfo("Europe/Berlin")])
def test_clock_times_are_the_recordings(zone):
    start = datetime(2024, 3, 30, 1, 2, 3, 456_789, zone)
    recording = in_memory(np.zeros((5, 1)), start=start)
    anywhere = np.random.default_rng(0).uniform(-1e8, 1e8, 500)
    times = [*anywhere.tolist(), *(n / 2**7 for n in range(-200, 200)), 0.5e-6, 1.5e-6, 0.9999996]
    wanted = [recording.clock_time(each).isoformat(timespec="microseconds") for each in times]
    assert clock_texts(start, times) == wanted


@pytest.mark.parametrize("odd", ["", "1_0", "inf", "1\n2", "2,5", "1e3", "٣", " 4", "-"])
def test_a_number_does_not_depend_on_its_column(odd):
    def numbers(*cells):
        return Sheet(["x"], [[each] for each in cells], [], ";", True).numbers("x")

    np.testing.assert_equal(numbers("-1.5", odd), numbers("-1.5", odd, "word")[:2])


def test_a_workbook_has_the_cells_that_openpyxl_would_write(tmp_path):
    texts = [" a ", "<&>", "é\n𝄞", "x" * 40_000, "1"]
    moments = [datetime(2024, 1, 2, 3), datetime(2024, 1, 2, 3, 4, 5, 678_000)]
    cells = [*texts, *moments, None, 1, -0.25, 1e-300, True, False, np.float64(0.5), np.int64(7)]
    chance = random.Random(0)
    rows = [chance.choices(cells, k=28) for _ in range(502)]
    headings = [f"c{number}" for number in range(28)]
    Spreadsheet(headings, rows).write_xlsx(tmp_path / "ours.xlsx", "Table", Progress())
    plain = openpyxl.Workbook()
    for row in (headings, *rows):
        plain.active.append(row)
    plain.save(tmp_path / "plain.xlsx")
    ours, theirs = (openpyxl.load_workbook(tmp_path / f"{n}.xlsx") for n in ("ours", "plain"))
    assert repr([*ours.active.values]) == repr([*theirs.active.values])
    assert ours.active.auto_filter.ref == "A1:AB503"
    with closing(openpyxl.load_workbook(tmp_path / "ours.xlsx", read_only=True)) as stated:
        assert stated.active.calculate_dimension() == "A1:AB503"


def test_a_table_too_long_for_a_workbook_is_refused(tmp_path):
    with pytest.raises(CpdError, match="at most 1,048,575 rows"):
        Spreadsheet(["a"], [[1]] * 2**20).write_xlsx(tmp_path / "long.xlsx", "Table", Progress())
    assert not (tmp_path / "long.xlsx").exists()


@pytest.mark.parametrize("count", [0, 1, 3])
def test_json_is_written_as_the_json_module_indents_it(tmp_path, count):
    marks = [
        Annotation("a", 1.0, 1.0, label='5%s "é"\n\u2028', channels=("x", "y"), run="r"),
        Annotation("b", 2.0, 2.0, 0.5, fields={"cost": 1e22, "parts": [1, {"a": []}]}),
        Annotation("c", 3.0, 3.0, strength=float("inf")),
    ]
    export = Export(in_memory(np.zeros((5, 1))), marks[:count], {"r": {"span": [0, 1]}})
    write_json(export, path := tmp_path / "marks.json")
    document = json.loads(text := path.read_text())
    assert text == json.dumps(document, indent=2) + "\n"
    assert document["annotations"] == export.rows()


@pytest.mark.parametrize("values", [(), ("a", 'é"\ud800', Status.ACCEPTED), ("a", 1.5, None)])
def test_a_digest_is_that_of_the_json(values):
    assert digest(*values) == hashlib.sha256(json.dumps(values).encode()).hexdigest()[:12]
