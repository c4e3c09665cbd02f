"""Which benchmarks there are, and how one is run."""

import traceback
from importlib import import_module
from pathlib import Path

from tests.benchmarks.tables import updated, with_headlines
from tests.benchmarks.timing import hardware, in_new_process

PAGE = Path(__file__).resolve().parents[2] / "docs" / "reference/performance.md"
README = PAGE.parents[2] / "README.md"
BENCHMARKS = {
    "mean": "engine:mean_of_one",
    "channels": "engine:mean_of_eight",
    "few-changes": "engine:few_changes",
    "auto": "engine:automatic",
    "tssb": "shapes:rows",
    "meanvar": "engine:meanvar",
    "ecdf": "engine:ecdf",
    "kernel": "engine:kernel",
    "segneigh": "engine:segneigh",
    "crops": "engine:crops",
    "release": "release:rows",
    "release-window": "release_window:rows",
    "formulas": "machines:with_formulas",
    "width": "machines:with_many_channels",
    "energy": "energy:rows",
    "otawa": "otawa:rows",
    "viewer": "viewer:rows",
    "text": "text:rows",
    "paging": "paging:rows",
    "annotations": "annotations:rows",
    "exchange": "many_marks:release_rows",
    "growth": "many_marks:growth_rows",
    "start": "start:rows",
    "stalls": "stalls:rows",
    "scaling": "scaling:rows",
    "methods": "methods:rows",
    "long_recordings": "long_recordings:rows",
}
ENGINE = [name for name, place in BENCHMARKS.items() if place.startswith("engine:")]
BY_NAME_ONLY = "long_recordings"
"""It needs 4 GB of room, and takes several minutes."""


def rows_of(name):
    module, function = BENCHMARKS[name].split(":")
    return getattr(import_module(f"tests.benchmarks.{module}"), function)()


def run(name):
    """Whether it passed."""
    try:
        rows = in_new_process(rows_of, name)
    except Exception:
        traceback.print_exc()
        return False
    for row in rows:
        print(row.line, flush=True)
    PAGE.write_text(updated(PAGE.read_text("utf-8"), rows, hardware()), "utf-8")
    README.write_text(with_headlines(README.read_text("utf-8"), PAGE.read_text("utf-8")), "utf-8")
    return all(row.passed for row in rows)


def main(asked):
    known = [*BENCHMARKS, "engine"]
    if unknown := [name for name in asked if name not in known]:
        return f"There is no benchmark {unknown[0]!r}; choose from {', '.join(known)}."
    names = [each for name in asked for each in (ENGINE if name == "engine" else [name])]
    print(hardware())
    usual = [name for name in BENCHMARKS if name != BY_NAME_ONLY]
    failed = [name for name in names or usual if not run(name)]
    return f"Failed or missed a target: {', '.join(failed)}." if failed else 0
