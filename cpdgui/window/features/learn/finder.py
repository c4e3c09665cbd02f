"""Runs Find similar on a worker, and shows its matches as a run of their own."""

from collections.abc import Sequence
from datetime import UTC, datetime

from core.annotations.model import Annotation, Status
from core.annotations.run import ElbowPoint, Run, Suggestion, new_id
from core.detection.learning.similar import MOST_MATCHES, Example, Match, find_similar
from core.display.text import count_text
from core.progress import Progress
from cpdgui.window.document.describe import channel_list
from cpdgui.window.document.document import Document
from cpdgui.window.document.runs import SIMILAR_TO
from cpdgui.window.document.saved import Saved
from cpdgui.window.features.learn.surroundings import others_around, settings_for
from cpdgui.window.widgets.workers import Worker

_RETURN_TO = Saved("run_before_similar", str)
_SHOWN_FROM = 0.5
"""Less similar places come with ]."""


class Finder(Worker):
    """The worker that ranks the places which resemble the selected mark."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document

    @property
    def earlier_run(self) -> Run | None:
        document = self._document
        return document.runs.get(document.saved(_RETURN_TO)) if document.shows_matches else None

    def go_back(self) -> None:
        if run := self.earlier_run:
            self._document.show_run(run, self._document.step_of(run))

    def find(self) -> None:
        document = self._document
        if not (mark := document.selected):
            return
        recording, settings = document.recording, settings_for(document, mark)
        start = others_around(document, mark, mark.time)[0]
        stop = others_around(document, mark, mark.end)[1]
        example = Example(mark.time, mark.duration, start, stop)
        marks = document.marks.annotations
        decided = [each.time for each in marks if each.status is not Status.SUGGESTED]

        def work(progress: Progress) -> tuple[list[Match], int, float]:
            most = MOST_MATCHES + len(decided)
            matches, tolerance = find_similar(recording, settings, example, most, progress)
            fresh = [m for m in matches if all(abs(m.time - time) > tolerance for time in decided)]
            return fresh[:MOST_MATCHES], len(matches) - len(fresh), tolerance

        self.start(work, lambda answer: self._show(mark, *answer), "Finding similar changes")

    def _show(self, mark: Annotation, matches: list[Match], known: int, tolerance: float) -> None:
        document = self._document
        kind = "interval" if mark.duration else "change"
        example = f"the {kind} at {document.time_text.brief(mark.time)}"
        if not matches:
            other = "other than those you have decided " if known else ""
            document.hinted.emit(f"No place {other}resembles {example}.")
            return
        earlier = document.review.run
        if earlier and not document.shows_matches:
            document.save(_RETURN_TO, earlier.id)
        # The fits on the tracks need the earlier run's model and its options.
        inherited = {n: v for n, v in (earlier.settings if earlier else {}).items() if n != "span"}
        shown = max(sum(match.similarity >= _SHOWN_FROM for match in matches), 1)
        more = " Ask for more suggestions to see less alike ones." if shown < len(matches) else ""
        current = document.review.get(mark.id)
        run = Run(
            id=new_id(),
            created=datetime.now(UTC).isoformat(timespec="seconds"),
            settings=inherited | {"method": "similar", SIMILAR_TO: mark.time},
            summary=f"Found {count_text(shown, 'place')} like {example} in "
            f"{channel_list(matches[0].channels)}. The most alike comes first.{more}",
            tolerance=tolerance,
            path=_path(matches, example, mark.limited),
            chosen=shown,
            given=document.settings_in_use.given,
            model=earlier.model if earlier else "mean",
            kept=(current,) if current and current.status is Status.SUGGESTED else (),
        )
        document.add_run(run)
        found = (each for each in document.marks.annotations if each.run == run.id)
        document.select(max(found, key=lambda each: each.strength or 0, default=None), reveal=True)


def _path(matches: Sequence[Match], example: str, limited: bool) -> tuple[ElbowPoint, ...]:
    """Step k has the k most similar, and its cost is the similarity of the rest."""
    ranked = [
        Suggestion(
            match.time,
            match.similarity,
            match.channels,
            limited=limited,
            duration=match.duration,
            reason=f"{match.similarity:.0%} like {example}",
        )
        for match in matches
    ]
    return tuple(
        ElbowPoint(
            sum(each.strength for each in ranked[count:]),
            tuple(sorted(ranked[:count], key=lambda each: each.time)),
        )
        for count in range(len(ranked) + 1)
    )
