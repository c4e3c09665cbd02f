"""Whatever is done to a recording, each mark stays on its samples, or the person is told."""

import os
import shutil
import tempfile
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import cpdgui
from core.exchange.merging import plan_merge
from core.project.following import UncertainMatch
from core.project.strays import strays
from cpdgui.cli import main
from tests.core.project.logs import AUTUMN, NAMES, SPRING, Log
from tests.safety.projects import sitting

ROWS = 4000
SHARE = st.floats(0, 1, exclude_max=True)


class Life(RuleBasedStateMachine):
    """The model is the row of the machine's whole history on which each mark was made."""

    @initialize(
        seed=st.integers(0, 9),
        start=st.sampled_from([SPRING, AUTUMN]),
        dated=st.booleans(),
        uneven=st.booleans(),
        decimals=st.sampled_from([0, 4]),
    )
    def begin(self, **kind):
        self.folder = Path(tempfile.mkdtemp())
        self.home = os.environ["CPDGUI_HOME"]
        os.environ["CPDGUI_HOME"] = str(self.folder / "home")
        self.log, self.count = Log(rows=ROWS, **kind), 0
        self.columns, self.options, self.made, self.exports = (0, 1, 2), {}, {}, []
        self.parts = {}
        self.write(self.new_name(), range(100, 500))
        self.mark(0.1, 0)
        self.mark(0.6, 30)

    def teardown(self):
        if hasattr(self, "folder"):
            os.environ["CPDGUI_HOME"] = self.home
            shutil.rmtree(self.folder)

    def new_name(self):
        self.count += 1
        return self.folder / f"log{self.count}.csv"

    def write(self, path, rows):
        self.parts[path] = list(rows)
        self.log.write(path, rows, self.columns)

    @property
    def files(self):
        return list(self.parts)

    @property
    def rows(self):
        return [row for part in self.parts.values() for row in part]

    def sitting(self):
        joined = {"join": "end-to-end" if len(self.parts) > 1 else None}
        return sitting(self.files, options=self.options | joined)

    def row_of(self, recording, time):
        """By the values alone, so that it does not rely on the order in which rows are read."""
        index = recording.time.nearest(time)
        if abs(recording.time.time_at(index) - time) > 1e-6 * recording.time.period:
            return None
        channels = (*recording.channels, *recording.unchosen)
        return {NAMES.index(each.name): each.read(index, index + 1)[0] for each in channels}

    def is_on(self, recording, time, values):
        now = self.row_of(recording, time)
        return now is not None and all(now[c] == values[c] for c in now.keys() & values.keys())

    @rule(share=SHARE, length=st.sampled_from([0, 0, 1, 30]))
    def mark(self, share, length):
        with self.sitting() as work:
            base, rows = work.recording.time, self.rows
            first = int(share * (base.size - length))
            start, stop = base.time_at([first, first + length]).tolist()
            edges = [self.row_of(work.recording, time) for time in (start, stop)]
            label = f"mark {len(self.made)}"
            # The rows near enough for the reader's order to make no difference.
            near = set(rows[max(first - 8, 0) : first + length + 9])
            self.made[label] = edges, near
            assert work.add(start, duration=stop - start, label=label)

    @rule(
        zone=st.sampled_from([None, "Europe/Berlin", "UTC"]),
        rate=st.sampled_from([None, None, 100, 0.3]),
        column=st.sampled_from([None, 0, 1]),
    )
    def read_another_way(self, zone, rate, column):
        columns = None if column is None else [NAMES[self.columns[column]]]
        # Files with a rate of their own would overlap or leave gaps.
        self.options = {
            "zone": zone,
            "rate": rate if len(self.parts) == 1 else None,
            "columns": columns,
        }

    @rule(
        cut=st.integers(0, 120),
        more=st.integers(-120, 300),
        name=st.sampled_from(["same", "new", "beside"]),
        columns=st.sampled_from([(0, 1, 2), (2, 0), (1, 0, 2)]),
    )
    def export_again(self, cut, more, name, columns):
        """Crops or grows it, perhaps with other columns, under any name."""
        rows = self.rows
        wanted = range(rows[0] + cut, min(rows[-1] + more + 1, ROWS))
        if (
            len(set(wanted) & set(rows)) < 0.6 * len(rows)
            or len(wanted) < 200
            or (name == "beside" and list(wanted) == rows)
        ):
            return
        old = self.files
        path = old[0] if name == "same" and len(old) == 1 else self.new_name()
        for each in old * (name != "beside"):
            each.unlink()
        self.parts, self.columns = {}, columns
        self.options["columns"] = None
        self.write(path, wanted)

    @precondition(lambda self: len(self.parts) == 1)
    @rule(more=st.integers(0, 100))
    def put_the_start_back(self, more):
        self.write(self.files[0], range(max(self.rows[0] - more, 0), self.rows[-1] + 1))

    @precondition(lambda self: len(self.parts) == 1 and len(self.rows) > 250)
    @rule(share=SHARE, count=st.integers(1, 40))
    def delete_rows(self, share, count):
        rows, first = self.rows, int(share * len(self.rows))
        self.write(self.files[0], rows[:first] + rows[first + count :])

    @precondition(lambda self: len(self.parts) == 1)
    @rule()
    def rename(self):
        self.parts = {self.files[0].rename(self.new_name()): self.rows}

    @precondition(lambda self: len(self.parts) == 1 and self.rows[-1] + 300 < ROWS)
    @rule(look_at_new=st.booleans())
    def rotate(self, look_at_new):
        (old,), last = self.files, self.rows[-1]
        self.rename()
        other = Log(seed=100 + self.count, rows=ROWS, dated=self.log.dated)
        other.stamps = self.log.stamps
        other.write(old, range(last + 1, last + 300), self.columns)
        if look_at_new:
            with sitting(old) as work:
                assert work.times == []
                assert "another recording" in work.notices

    @precondition(lambda self: len(self.parts) < 3 and self.rows[-1] + 300 < ROWS)
    @rule(gap=st.sampled_from([0, 0, 50]))
    def join_the_next_file(self, gap):
        first = self.rows[-1] + 1 + gap
        self.write(self.new_name(), range(first, first + 200))
        self.options["rate"] = None

    @rule(suffix=st.sampled_from([".csv", ".json", ".h5", ".cpdproj"]))
    def export(self, suffix):
        (self.folder / "out").mkdir(exist_ok=True)
        path = self.folder / "out" / f"{len(self.exports)}{suffix}"
        with self.sitting() as work:
            project = work.saver.path
        if suffix == ".cpdproj":
            shutil.copy(project, path)
        else:
            assert main(["export", str(project), "-o", str(path)]) == 0
        self.exports.append(path)

    @precondition(lambda self: self.exports)
    @rule(share=SHARE)
    def import_an_earlier_export(self, share):
        with self.sitting() as work:
            path, recording = self.exports[int(share * len(self.exports))], work.recording
            found = cpdgui.read_annotations(path, recording)
            merge = plan_merge(found, work.review.annotations, recording)
            wrong = [
                m for m in merge.new if not self.is_on(recording, m.time, self.made[m.label][0][0])
            ]
            assert not wrong or merge.remarks
            if not merge.remarks:
                assert not merge.new

    @invariant()
    def every_mark_is_on_its_samples_or_counted(self):
        try:
            self.check()
        except UncertainMatch as doubt:
            raise AssertionError("The values should have settled it.") from doubt

    def check(self):
        with self.sitting() as work:
            recording, rows = work.recording, set(self.rows)
            imprint = work.saver.snapshot().imprint
            assert sorted(each.label for each in work.review.annotations) == sorted(self.made)
            for each in work.review.annotations:
                edges, near = self.made[each.label]
                right = all(map(self.is_on, [recording] * 2, (each.time, each.end), edges))
                counted = any(strays([each], imprint, recording.duration))
                assert right or counted
                if near <= rows and (self.log.values % 1).any():
                    assert right and not counted


# Shrinking a life takes minutes, and its dozen steps are short enough to read.
Life.TestCase.settings = settings(
    max_examples=int(os.getenv("CPDGUI_LIVES", 25)), stateful_step_count=12, phases=[Phase.generate]
)
TestLife = Life.TestCase
