"""An annotation in words."""

from collections.abc import Sequence
from pathlib import Path

from core.annotations.model import Annotation
from core.annotations.run import Run
from core.display.text import TimeText, value_text

MOST_NAMES = 6


def when(annotation: Annotation, text: TimeText) -> str:
    length = f" for {text.length(annotation.duration)}" if annotation.duration else ""
    return text.brief(annotation.time) + length


def channel_list(names: tuple[str, ...]) -> str:
    more = f" and {len(names) - MOST_NAMES} more" if len(names) > MOST_NAMES else ""
    return ", ".join(names[:MOST_NAMES]) + more


def files_title(files: Sequence[Path]) -> str:
    return files[0].name + (f" and {len(files) - 1} more" if files[1:] else "")


def run_title(run: Run, number: int) -> str:
    names = (run.settings.get("method"), run.settings.get("cost"), run.given.get("select"))
    part = "in part" if run.settings.get("span") else None
    return f"{number + 1}. " + ", ".join(filter(None, (*names, part)))


def describe(annotation: Annotation, text: TimeText) -> str:
    lines = [
        annotation.label,
        f"{annotation.status.capitalize()}: {when(annotation, text)}",
        channel_list(annotation.channels),
    ]
    if annotation.strength is not None:
        lines.append(f"Strength {value_text(annotation.strength, 3)}")
    if annotation.time != annotation.original_time:
        lines.append(f"Moved from {text.brief(annotation.original_time)}")
    return "\n".join(filter(None, [*lines, annotation.note]))
