"""Jobs beside their changes, as a table for Excel."""

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from core.annotations.fields import field_names
from core.annotations.jobs import ASSET, DAY, ORDER, JobMatch, asset_of
from core.display.text import count_text
from core.effects.measuring import EffectMeter
from core.effects.model import TagEffect
from core.exchange.effect_table import TAG_HEADINGS, job_cells, moment_cell, tag_cells
from core.exchange.sheet_cells import SheetCell, typed_cell
from core.exchange.spreadsheet import Spreadsheet
from core.progress import Progress
from core.readers.names import unique
from core.recording.model import Recording

PAIRED, NO_CHANGE, NO_JOB = "Job and change", "Job, no change", "Change, no job"
HEADINGS = (
    *("Result", ASSET, ORDER, "Job start", "Job end", "Job", "Change", "Days after"),
    *("What changed", "Change status"),
)


def result_of(match: JobMatch) -> str:
    return (PAIRED if match.change else NO_CHANGE) if match.job else NO_JOB


def tally(matches: Sequence[JobMatch]) -> str:
    counts = Counter(map(result_of, matches))
    return (
        f"{count_text(counts[PAIRED], 'job')} with a change, "
        f"{count_text(counts[NO_CHANGE], 'job')} with no change, "
        f"and {count_text(counts[NO_JOB], 'change')} with no job."
    )


def leading_effects(
    matches: Sequence[JobMatch], meter: EffectMeter, progress: Progress
) -> list[TagEffect | None]:
    """For each match, the tag that says best by how much it changed."""
    leading: list[TagEffect | None] = []
    for match, part in progress.over(matches):
        effects = meter.of_match(match, part)
        tags = effects.clear
        if change := match.change:
            own = (each for name in change.channels for each in effects.tags if each.tag == name)
            tags = [*effects.telling_of(change), *own]
        leading.append(next(iter(tags), None))
    return leading


def job_table(
    matches: Sequence[JobMatch], recording: Recording, leading: Sequence[TagEffect | None] = ()
) -> Spreadsheet:
    """A row for each match. Its `leading` tag and then its marks' fields follow `HEADINGS`."""
    marks = [each for match in matches for each in match if each]
    asset = asset_of(marks, recording.path.stem if recording.path else "")
    names = [name for name in field_names(marks) if name not in (ASSET, ORDER)]
    rows = []
    for match, tag in zip_longest(matches, leading):
        (job, change), lag = match, match.lag
        fields = {name: v for each in (change, job) if each for name, v in each.fields.items()}
        row: list[SheetCell] = [
            result_of(match),
            typed_cell(fields.get(ASSET, asset)),
            typed_cell(fields.get(ORDER)),
            *(job_cells(job, recording) if job else [None] * 3),
            moment_cell(change.time, recording) if change else None,
            None if lag is None else round(lag / DAY, 2),
            _words(change.label, change.note, change.reason) if change else None,
            change.status.value if change else None,
            *(tag_cells(tag) if tag else [None] * len(TAG_HEADINGS)),
        ]
        rows.append(row + [typed_cell(fields.get(name)) for name in names])
    return Spreadsheet(unique([*HEADINGS, *TAG_HEADINGS, *names]), rows)


def _words(*parts: str) -> str:
    return ": ".join(filter(None, parts))
