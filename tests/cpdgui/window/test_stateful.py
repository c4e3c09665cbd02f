"""Random edits, undo, reruns and reopening of a real project, against a plain model."""

import tempfile
from dataclasses import replace
from pathlib import Path

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from PySide6.QtCore import QObject

from core.annotations.model import Status
from core.annotations.run import ElbowPoint, Run, Suggestion
from core.exchange.merging import plan_merge
from core.exchange.reading import read_annotations
from core.progress import Progress
from core.project.locating import Request
from cpdgui.window.document.document import Document
from cpdgui.window.document.loading import load
from tests.cpdgui.window.review_model import TOLERANCE, Mark, Model
from tests.recordings import write_steps

# Few places, so that marks and suggestions often meet or just miss each other.
TIMES = st.sampled_from([100.0 * n + near for n in range(1, 6) for near in (0, 2, 4, 10)])
LENGTHS = st.sampled_from([0.0, 0.0, 2.0, 96.0, 200.0])
NOTES = st.sampled_from(["", "seal", "'); DROP TABLE x; --", "zwei\nZeilen ✓"])
NEW_NAMES = ["Leak", "Größe", "<b>Stop"]
PICK = st.integers(0, 40)
PICKS = st.lists(PICK, min_size=1, max_size=4) | st.just(range(41))
with_marks = precondition(lambda self: self.model.shown)
with_a_run = precondition(lambda self: self.model.run)


class Reviewer(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.path = write_steps(Path(self.folder.name) / "steps.csv")
        self.openings = 0
        self.open()
        self.model = Model(label.name for label in self.document.scheme.labels)

    def open(self):
        self.owner, self.openings = QObject(), self.openings + 1
        self.document = Document(load(Request([self.path]), Progress()), self.owner)
        self.review = self.document.review

    def teardown(self):
        try:
            self.reopen()
            self.agrees()
        finally:
            self.document.close()
            self.folder.cleanup()

    def chosen(self, picks):
        """The ids, in time order, and the review's own annotations for them."""
        keys = list(self.model.shown)
        keys = [keys[n] for n in sorted({pick % len(keys) for pick in picks})]
        return keys, [self.review.get(key) for key in keys]

    def label_at(self, pick):
        labels = ["", *self.model.state.labels]
        return labels[pick % len(labels)]

    @rule(time=TIMES, duration=LENGTHS)
    def add(self, time, duration):
        self.model.edit({self.review.add(time, duration).id: Mark(time, duration)})

    @with_marks
    @rule(picks=PICKS, verb=st.sampled_from(["accept", "reject", "reopen"]))
    def decide(self, picks, verb):
        keys, marks = self.chosen(picks)
        getattr(self.review, verb)(*marks)
        self.model.change(keys, status="suggested" if verb == "reopen" else f"{verb}ed")

    @with_marks
    @rule(picks=PICKS, which=PICK)
    def label(self, picks, which):
        (keys, marks), name = self.chosen(picks), self.label_at(which)
        self.review.label(marks, name)
        self.model.change(keys, label=name, **{"status": "accepted"} if name else {})

    @with_marks
    @rule(picks=PICKS, text=NOTES)
    def note(self, picks, text):
        keys, marks = self.chosen(picks)
        self.review.note(marks, text)
        self.model.change(keys, note=text)

    @with_marks
    @rule(pick=PICK, time=TIMES, duration=LENGTHS)
    def move(self, pick, time, duration):
        [key], [mark] = self.chosen([pick])
        self.review.move(mark, time, duration)
        if self.model.shown[key][:2] != (time, duration):
            self.model.change([key], time=time, duration=duration, status="accepted")

    @with_marks
    @rule(picks=PICKS, seconds=st.sampled_from([-2.0, 2.0, 8.0]))
    def shift(self, picks, seconds):
        (keys, marks), shown = self.chosen(picks), self.model.shown
        self.review.shift(marks, seconds)
        self.model.edit(
            (k, shown[k]._replace(time=shown[k].time + seconds, status="accepted")) for k in keys
        )

    @with_marks
    @rule(picks=PICKS)
    def delete(self, picks):
        keys, marks = self.chosen(picks)
        self.review.delete(*marks)
        self.model.edit(gone=keys)

    @precondition(lambda self: any(each.duration >= 2 for each in self.model.shown.values()))
    @rule(pick=PICK)
    def split(self, pick):
        long = [item for item in self.model.shown.items() if item[1].duration >= 2]
        key, whole = long[pick % len(long)]
        first = whole._replace(duration=whole.duration // 2, status="accepted")
        second = Mark(first.end, whole.end - first.end, label=whole.label, note=whole.note)
        _, made = self.review.split(self.review.get(key), first.end)
        self.model.edit({key: first, made.id: second})

    @with_marks
    @rule(picks=PICKS, other=PICK)
    def merge(self, picks, other):
        keys, marks = self.chosen([*picks, other])
        parts = [self.model.shown[key] for key in keys]
        labels = list(dict.fromkeys(each.label for each in parts if each.label))
        notes = list(dict.fromkeys(each.note for each in parts if each.note))
        whole = parts[0]._replace(
            duration=max(each.end for each in parts) - parts[0].time,
            status="accepted",
            label="".join(labels[:1]),
            note="; ".join(notes + labels[1:]),
        )
        self.review.merge(marks)
        self.model.edit({keys[0]: whole}, gone=keys[1:])

    @rule(first=PICK, second=PICK)
    def rename(self, first, second):
        """To a new name, or else two labels swap theirs."""
        state = self.model.state
        old = state.labels[first % len(state.labels)]
        others = [name for name in dict.fromkeys([*NEW_NAMES, *state.labels]) if name != old]
        new = others[second % len(others)]
        names = {old: new} | ({new: old} if new in state.labels else {})
        scheme = self.document.scheme
        labels = tuple(replace(e, name=names.get(e.name, e.name)) for e in scheme.labels)
        self.document.set_scheme(replace(scheme, labels=labels), names)
        self.model.edit(
            {k: m._replace(label=names.get(m.label, m.label)) for k, m in state.touched.items()},
            labels=tuple(names.get(name, name) for name in state.labels),
        )

    @rule(rows=st.dictionaries(TIMES, st.tuples(LENGTHS, PICK), min_size=1, max_size=4))
    def import_a_file(self, rows):
        """An accepted mark in the same place gains a missing label, and is not added again."""
        marks = [Mark(t, length, label=self.label_at(pick)) for t, (length, pick) in rows.items()]
        file, recording = self.path.with_name("labels.txt"), self.document.recording
        file.write_text("".join(f"{m.time}\t{m.end}\t{m.label}\n" for m in marks), "utf-8")
        found, shown, put = read_annotations(file, recording, "audacity"), self.model.shown, {}
        plan_merge(found, self.review.annotations, recording).apply(self.review, {})
        for mark in marks:
            here = {key: old for key, old in shown.items() if old[:3] == mark[:3]}
            twins = [key for key, old in here.items() if (old.label, old.note) == (mark.label, "")]
            twins += [k for k, old in here.items() if len({old.label, mark.label} - {""}) < 2]
            if not twins:
                added = [e.id for e in self.review.next_undo.after if e.time == mark.time]
                assert len(added) == 1
                put[added[0]] = mark
            elif mark.label and not shown[twins[0]].label:
                put[twins[0]] = shown[twins[0]]._replace(label=mark.label)
        if put:
            self.model.edit(put)

    @rule()
    def sign_off(self):
        if self.model.state.reviewed:
            self.review.resume()
            self.model.edit(reviewed=False)
        else:
            left = [item for item in self.model.shown.items() if item[1].status == "suggested"]
            self.review.finish(self.document.recording.duration)
            self.model.edit(((k, m._replace(status="rejected")) for k, m in left), reviewed=True)

    @rule(verb=st.sampled_from(["undo", "undo", "redo"]), times=st.integers(1, 4))
    def step_through_history(self, verb, times):
        for _ in range(times):
            getattr(self.review, verb)()
            getattr(self.model, verb)()

    @rule(
        sets=st.lists(st.sets(TIMES, min_size=1, max_size=8), min_size=1, max_size=4),
        pick=PICK,
        span=st.sampled_from([None, None, (150.0, 350.0)]),
    )
    def rerun(self, sets, pick, span):
        inside = [sorted(t for t in each if not span or span[0] < t < span[1]) for each in sets]
        path, name = [[], *sorted(inside, key=len)], f"run{len(self.model.paths)}"
        steps = [
            ElbowPoint(1 / (1 + n), tuple(Suggestion(time, 2.0, ()) for time in times))
            for n, times in enumerate(path)
        ]
        chosen = len(path) - 1 - pick % len(path)
        created = f"2024-01-01T00:{len(self.model.paths):02}"
        self.document.add_run(
            Run(name, created, {"span": span}, "", TOLERANCE, tuple(steps), chosen)
        )
        self.model.rerun(name, path, chosen, span)

    @with_a_run
    @rule(pick=PICK)
    def move_along_the_elbow(self, pick):
        step = pick % len(self.model.paths[self.model.run])
        self.document.show_run(self.review.run, step)
        self.model.steps[self.model.run] = step

    @with_a_run
    @rule(pick=PICK)
    def return_to_a_run(self, pick):
        self.model.run = f"run{pick % len(self.model.paths)}"
        self.document.return_to(self.document.runs[self.model.run])

    @precondition(lambda self: self.model.past and self.openings < 4)
    @rule()
    def reopen(self):
        before = self.review.annotations
        assert self.document.saver.flush()
        self.document.close()
        self.open()
        assert self.review.annotations == before

    @invariant()
    def agrees(self):
        document, model = self.document, self.model
        shown = [
            (a.id, (a.time, a.duration, a.status.value, a.label, a.note))
            for a in document.marks.annotations
        ]
        assert shown == [(key, mark[:5]) for key, mark in model.shown.items()]
        undecided = sum(mark.status == "suggested" for mark in model.shown.values())
        assert document.marks.counts[Status.SUGGESTED] == undecided
        assert tuple(label.name for label in document.scheme.labels) == model.state.labels
        assert bool(document.review.state.get("reviewed")) == model.state.reviewed
        assert bool(self.review.next_undo) == bool(model.past)
        assert bool(self.review.next_redo) == bool(model.future)


def test_any_session_leaves_what_the_plain_model_does(qapp):
    limits = {"max_examples": 25, "stateful_step_count": 40}
    run_state_machine_as_test(
        Reviewer, settings=settings(**limits, suppress_health_check=list(HealthCheck))
    )
