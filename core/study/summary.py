"""A folder of recordings in one table, from their projects alone."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from core.errors import CpdError
from core.exchange.sheet_cells import SheetCell, wall_clock
from core.exchange.spreadsheet import Spreadsheet
from core.progress import Progress
from core.project.locating import Request, locate
from core.readers.names import unique
from core.study.batch.review_status import ReviewStatus, review_status_of
from core.study.batch.tally import COUNTS, MarkTally
from core.study.members import StudyMember, members_of

HEADINGS = ("file", "Status", "Asset", "Last change", "Last suggestion")
"""The counts and then the labels follow these."""


class RecordingSummary(NamedTuple):
    """One row of a folder's table."""

    member: StudyMember
    status: ReviewStatus
    tally: MarkTally

    @property
    def asset(self) -> str:
        return self.tally.asset or self.member.usual_asset

    def to_json(self) -> dict[str, Any]:
        tally = self.tally
        times = {"last_change": tally.last_change, "last_suggestion": tally.last_suggestion}
        clocks = {name: tally.clock(time) for name, time in ({"start": 0.0} | times).items()}
        return {
            "file": self.member.name,
            "files": list(self.member.names),
            "asset": self.asset,
            "status": self.status.stage.value,
            "problem": self.status.problem or None,
            "duration": tally.duration,
            **{name: moment and moment.isoformat() for name, moment in clocks.items()},
            **{f"{name}_time": time for name, time in times.items()},
            **tally.counts,
            "labels": dict(tally.labels),
        }


def summarise_folder(folder: Path, progress: Progress) -> tuple[list[RecordingSummary], list[str]]:
    """A summary of each recording, and warnings. One whose project is unreadable says so."""
    members, warnings = members_of(folder, progress)
    summaries = []
    for number, member in enumerate(members):
        progress.report(number / len(members))
        summaries.append(_summarise(member))
    return summaries, warnings


def _summarise(member: StudyMember) -> RecordingSummary:
    try:
        project = locate(Request(member.files)).project
        marks = project.review().annotations
        status = review_status_of(project, marks, member.files)
    except (CpdError, OSError) as error:
        return RecordingSummary(member, ReviewStatus().failed(str(error)), MarkTally())
    return RecordingSummary(member, status, MarkTally.of(marks, project.state))


def summary_json(summaries: Sequence[RecordingSummary]) -> dict[str, Any]:
    tallies = [each.tally for each in summaries]
    counts = {name: sum(each.counts[name] for each in tallies) for name in COUNTS}
    totals = {"recordings": len(summaries), **counts, "labels": _label_totals(tallies)}
    return {"recordings": [each.to_json() for each in summaries], "totals": totals}


class SummaryColumns(NamedTuple):
    """The columns of a folder's table that depend on what its projects hold."""

    counts: tuple[str, ...]
    labels: tuple[str, ...]

    @classmethod
    def of(cls, tallies: Sequence[MarkTally]) -> "SummaryColumns":
        """A column for each label. Jobs are counted only if there are any."""
        with_jobs = any(each.counts["jobs"] for each in tallies)
        counts = tuple(name for name in COUNTS if with_jobs or "job" not in name)
        return cls(counts, tuple(_label_totals(tallies)))

    @property
    def headings(self) -> list[str]:
        return unique([*HEADINGS, *(COUNTS[name] for name in self.counts), *self.labels])

    def row(self, summary: RecordingSummary) -> list[SheetCell]:
        """Times are dates, or seconds if the recording has no clock."""
        tally = summary.tally
        return [
            *(summary.member.name, summary.status.text, summary.asset),
            *(wall_clock(tally.clock(t)) or t for t in (tally.last_change, tally.last_suggestion)),
            *(tally.counts[name] for name in self.counts),
            *(tally.labels.get(name, 0) for name in self.labels),
        ]


def summary_table(summaries: Sequence[RecordingSummary]) -> Spreadsheet:
    columns = SummaryColumns.of([each.tally for each in summaries])
    return Spreadsheet(columns.headings, list(map(columns.row, summaries)))


def _label_totals(tallies: Iterable[MarkTally]) -> dict[str, int]:
    totals = Counter[str]()
    for each in tallies:
        totals.update(each.labels)
    return dict(sorted(totals.items()))
