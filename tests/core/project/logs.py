"""A simulated machine's whole history, from which any export can be written."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from core.project.locating import Request
from core.project.opening import open_with_project
from tests.safety.projects import sitting

NAMES = ("Pressure", "Flow", "Heat")
SPRING, AUTUMN = (datetime(2024, *day, tzinfo=UTC) for day in ((3, 29), (10, 25)))


class Log:
    """Rows ten minutes apart, stamped with Berlin's wall clock and no zone."""

    def __init__(self, seed=0, rows=3000, start=SPRING, dated=True, uneven=False, decimals=4):
        random = np.random.default_rng(seed)
        levels = np.repeat(random.normal(0, 4, (rows // 100 + 1, 3)), 100, axis=0)[:rows]
        self.values = np.round(levels + random.standard_normal((rows, 3)), decimals)
        steps = random.integers(300, 900, rows) if uneven else np.full(rows, 600)
        moments = (start + timedelta(seconds=int(each)) for each in np.cumsum(steps) - steps[0])
        berlin = ZoneInfo("Europe/Berlin")
        self.stamps = [f"{each.astimezone(berlin):%Y-%m-%d %H:%M:%S}" for each in moments]
        self.dated = dated

    def write(self, path, rows, columns=(0, 1, 2), names=NAMES):
        lines = [["time"] * self.dated + [names[column] for column in columns]]
        for row in rows:
            values = [repr(float(self.values[row, column])) for column in columns]
            lines.append([self.stamps[row]] * self.dated + values)
        path.write_text("".join(",".join(line) + "\n" for line in lines))
        return path


def mark(files, samples, labels=None, **request):
    """Marks those samples, each labelled with its number unless there are `labels`."""
    with sitting(files, **request) as work:
        for sample, label in zip(samples, labels or samples, strict=True):
            assert work.add(work.recording.time.time_at(sample), label=str(label))
    return work.saver.path


def look(files, **request):
    """Each mark's sample by its label, None if it is on none, and what the person is told."""
    opened = open_with_project(Request(files if isinstance(files, list) else [files], **request))
    with opened.recording as recording:
        marks = [each for each in opened.project.annotations if not each.deleted]
        return {each.label: sample_at(recording, each.time) for each in marks}, " ".join(
            opened.notices
        )


def sample_at(recording, time):
    index = recording.time.nearest(time)
    return (
        index if abs(recording.time.time_at(index) - time) < 1e-6 * recording.time.period else None
    )


def visit(files, **request):
    """As `look`, but as the window does it, which saves."""
    seen = look(files, **request)
    with sitting(files, **request):
        return seen
