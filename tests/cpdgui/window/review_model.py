"""What a review should hold, worked out the plain way: whole copies, and no index."""

from typing import NamedTuple

TOLERANCE = 5.0


class Mark(NamedTuple):
    time: float
    duration: float = 0.0
    status: str = "accepted"
    label: str = ""
    note: str = ""
    suggested_at: float | None = None
    deleted: bool = False

    @property
    def end(self):
        return self.time + self.duration


class State(NamedTuple):
    """All that undo takes back."""

    touched: dict
    labels: tuple
    reviewed: bool = False


class Model:
    def __init__(self, labels):
        self.state = State({}, tuple(labels))
        self.past, self.future = [], []
        self.paths, self.steps, self.kept, self.run = {}, {}, {}, None

    @property
    def offered(self):
        if self.run is None:
            return {}
        times = self.paths[self.run][self.steps[self.run]]
        own = {f"{self.run}@{t!r}": Mark(t, status="suggested", suggested_at=t) for t in times}
        return own | self.kept[self.run]

    @property
    def shown(self):
        """Each edge of a touched mark, and the place that it came from, hides one suggestion."""
        offered, touched, hidden = self.offered, self.state.touched, set()
        for mark in touched.values():
            for edge in {mark.time, mark.end, mark.suggested_at} - {None}:
                ranked = sorted((abs(m.time - edge), m.time, key) for key, m in offered.items())
                hidden |= {key for distance, _, key in ranked[:1] if distance <= TOLERANCE}
        marks = {key: mark for key, mark in offered.items() if key not in hidden} | touched
        in_order = sorted(marks.items(), key=lambda item: (item[1].time, item[0]))
        return {key: mark for key, mark in in_order if not mark.deleted}

    def edit(self, put=(), gone=(), **rest):
        put, shown, touched = dict(put), self.shown, dict(self.state.touched)
        for key in gone:
            if shown[key].suggested_at is None:
                del touched[key]
            else:
                touched[key] = shown[key]._replace(deleted=True)
        self.past.append(self.state)
        self.state, self.future = self.state._replace(touched=touched | put, **rest), []

    def change(self, keys, **values):
        """What changes nothing is no edit."""
        shown = self.shown
        new = {key: shown[key]._replace(**values) for key in keys}
        if new := {key: mark for key, mark in new.items() if mark != shown[key]}:
            self.edit(new)

    def undo(self):
        if self.past:
            self.future.append(self.state)
            self.state = self.past.pop()

    def redo(self):
        if self.future:
            self.past.append(self.state)
            self.state = self.future.pop()

    def rerun(self, run, path, step, span):
        """A search of a span leaves the untouched suggestions outside it."""
        untouched = {key: m for key, m in self.shown.items() if key not in self.state.touched}
        self.kept[run] = {
            key: mark
            for key, mark in untouched.items()
            if span and not span[0] <= mark.time <= span[1]
        }
        self.paths[run], self.steps[run], self.run = path, step, run
