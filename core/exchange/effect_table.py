"""Each job's tags before and after it, as a table for Excel and as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from core.annotations.fields import field_names
from core.annotations.jobs import ASSET, ORDER, asset_of, order_of
from core.annotations.model import Annotation
from core.effects.measuring import EffectMeter
from core.effects.model import MarkEffects, TagEffect
from core.effects.wording import days_remark, places_of
from core.exchange.sheet_cells import SheetCell, typed_cell, wall_clock
from core.exchange.spreadsheet import Spreadsheet
from core.readers.names import unique
from core.recording.model import Recording

TAG_HEADINGS = ("Tag", "Unit", "Before", "After", "Difference", "Margin (95%)", "Verdict")
HEADINGS = (
    *(ASSET, ORDER, "Job start", "Job end", "Job", *TAG_HEADINGS, "Percent"),
    *("Running days before", "Running days after", "Adjusted for", "Remark"),
)


def moment_cell(seconds: float, recording: Recording) -> SheetCell:
    """A date, or seconds from the start if the recording has no clock."""
    return wall_clock(recording.clock_time(seconds)) or seconds


def job_cells(job: Annotation, recording: Recording) -> list[SheetCell]:
    """Its start, its end, and what was done."""
    end = moment_cell(job.end, recording) if job.duration else None
    return [moment_cell(job.time, recording), end, ": ".join(filter(None, (job.label, job.note)))]


def tag_cells(effect: TagEffect) -> list[SheetCell]:
    """The cells under `TAG_HEADINGS`. Numbers have one digit more than the window shows."""
    decimals = 1 - places_of(effect)[1]
    numbers = effect.before, effect.after, effect.difference, effect.margin
    rounded = (round(each, decimals) + 0.0 if math.isfinite(each) else None for each in numbers)
    return [effect.tag, effect.unit, *rounded, effect.verdict.value]


def effect_table(jobs: Sequence[MarkEffects], meter: EffectMeter, asset: str = "") -> Spreadsheet:
    """A row for each tag of each job, the clearest first. The job's fields follow `HEADINGS`."""
    recording, marks = meter.recording, [each.mark for each in jobs]
    asset = asset_of(marks, asset or (recording.path.stem if recording.path else ""))
    names = [name for name in field_names(marks) if name not in (ASSET, ORDER)]
    rows = []
    for effects in jobs:
        fields = effects.mark.fields
        whose = [typed_cell(fields.get(ASSET, asset)), typed_cell(fields.get(ORDER))]
        whose += job_cells(effects.mark, recording)
        for tag in effects.tags:
            share = 100 * tag.difference / abs(tag.before) if tag.before else math.nan
            row = [*whose, *tag_cells(tag), round(share, 2) + 0.0 if math.isfinite(share) else None]
            row += [effects.before.count, effects.after.count]
            row += [", ".join(meter.scope.drivers) * tag.adjusted, days_remark(effects)]
            rows.append(row + [typed_cell(fields.get(name)) for name in names])
    return Spreadsheet(unique([*HEADINGS, *names]), rows)


def tag_json(effect: TagEffect) -> dict[str, Any]:
    names = "before", "after", "difference", "margin", "low", "high", "p_value"
    numbers = {name: getattr(effect, name) for name in names}
    return {
        "tag": effect.tag,
        "unit": effect.unit,
        **{name: value if math.isfinite(value) else None for name, value in numbers.items()},
        "verdict": effect.verdict.value,
        "adjusted": effect.adjusted,
    }


def effects_json(jobs: Sequence[MarkEffects], meter: EffectMeter) -> dict[str, Any]:
    condition = meter.scope.condition
    return {
        "days": meter.days,
        "where": condition.formula if condition else None,
        "adjust_for": list(meter.scope.drivers),
        "jobs": [
            mark_json(each.mark, meter.recording)
            | {
                "days_before": each.before.count,
                "days_after": each.after.count,
                "together_with": [*map(order_of, each.together)],
                "tags": [*map(tag_json, each.tags)],
            }
            for each in jobs
        ],
    }


def mark_json(mark: Annotation, recording: Recording) -> dict[str, Any]:
    clock = recording.clock_time(mark.time)
    return {
        "work_order": order_of(mark) or None,
        "time": mark.time,
        "duration": mark.duration,
        "clock_time": clock and clock.isoformat(),
        **{name: getattr(mark, name) for name in ("label", "note", "reason", "status")},
        "fields": dict(mark.fields),
    }
