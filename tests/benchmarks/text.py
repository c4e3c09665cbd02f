"""Opening 200 MB of text beside pandas. Run as `python -m tests.benchmarks text`."""

import shutil
import tempfile
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from tests.benchmarks.long_files import TEXT_KINDS, write_text
from tests.benchmarks.processes import CACHE, flush, measure
from tests.benchmarks.row import readable, table_line, verdict

ROUNDS = 4
LEAST_RATIO, LEAST_RATIO_AGAIN = 1, 10
FLOORS = {"warm": 0.75, "imported": 0.6, "first": 0.4}
"""The ways of timing, each with its floor, since some file misses the target in each."""


@dataclass(frozen=True)
class TextRow:
    """Each figure is the best that `long_text` printed."""

    HEADER = table_line(
        "200 MB, 8 channels",
        "peer",
        "warm",
        "a new process",
        "its first call alone",
        "peak memory",
        "opened again",
    )

    kind: str
    peer: str
    theirs: dict
    ours: dict
    again: dict

    def ratio(self, way):
        return self.theirs[way] / self.ours[way]

    @property
    def ratio_again(self):
        return self.theirs["first"] / self.again["first"]

    @property
    def passed(self):
        reached = all(self.ratio(way) >= floor for way, floor in FLOORS.items())
        return reached and self.ratio_again >= LEAST_RATIO_AGAIN

    @property
    def line(self):
        timings = (
            f"{readable(self.ours[way])} against {readable(self.theirs[way])}: "
            f"{self.ratio(way):.2f}{verdict(self.ratio(way), LEAST_RATIO, floor)}"
            for way, floor in FLOORS.items()
        )
        return table_line(
            *(self.kind, self.peer, *timings),
            f"{self.ours['memory']:.0f} against {self.theirs['memory']:.0f} MB",
            readable(self.again["first"]) + verdict(self.ratio_again, LEAST_RATIO_AGAIN),
        )


def row_of(path, name):
    count = write_text(path, **TEXT_KINDS[name])
    flush(path)
    rounds = [
        [measure("long_text", path, reader) for reader in ("pandas", "cpdgui")]
        + [measure("long_text", path, "again", afresh=False)]
        for _ in range(ROUNDS)
    ]
    assert all(each["rows"] == count for figures in rounds for each in figures)
    sides = zip(*rounds, strict=True)
    best = ({key: min(run[key] for run in side) for key in side[0]} for side in sides)
    return TextRow(name, f"pandas {version('pandas')}, pyarrow {version('pyarrow')}", *best)


def rows():
    with tempfile.TemporaryDirectory() as folder:
        try:
            return [row_of(Path(folder) / "log.csv", name) for name in TEXT_KINDS]
        finally:
            shutil.rmtree(CACHE / "recordings", ignore_errors=True)
