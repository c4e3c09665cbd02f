"""One function for each command. Each returns the exit status.

The engine and Qt are imported where they are used, so that the other commands start quickly.
"""

from __future__ import annotations

import math
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from core.annotations.location import find_project
from core.annotations.model import Status
from core.annotations.opening import Request, open_with_project, prepare_project
from core.annotations.run import new_id, suggestions_from
from core.detection.presets import load_preset
from core.display.text import TimeText, count_text
from core.errors import CpdError
from core.exchange.export import Export
from core.exchange.formats import choose_format, refuse_to_overwrite, write_export
from core.readers import IMPORT_OPTIONS, open_recording
from core.recording.model import Recording
from cpdgui.cli.output import BAD_INPUT, print_json, print_table, report, with_progress
from cpdgui.display import check_display

if TYPE_CHECKING:
    from core.detection.result import Result
    from core.detection.settings import Settings


def window(options: Namespace) -> int:
    for file in options.files:
        if not file.exists() and not find_project([file.resolve()]):
            raise CpdError(f"There is no file or command named {file}; see `cpdgui --help`.")
    check_display()
    try:
        from cpdgui.window.app import run
    except ImportError as error:
        raise CpdError(
            f"Qt cannot be loaded ({error}); install the system libraries that the README lists."
        ) from error
    return run(options.files, options.demo, _import_options(options))


def info(options: Namespace) -> int:
    with _open(options.files, options) as recording:
        channels: list[dict[str, Any]] = [
            {
                "name": channel.name,
                "unit": channel.unit,
                "rate": channel.rate if recording.timed else None,
                "samples": channel.size,
                "first": [x if math.isfinite(x) else None for x in channel.read(0, 3).tolist()],
                "role": channel.role.value,
            }
            for channel in recording.channels
        ]
    start = recording.start.isoformat() if recording.start else None
    if options.json:
        print_json(
            {
                "start": start,
                "duration": recording.duration,
                "warnings": recording.warnings,
                "channels": channels,
            }
        )
        return 0
    print(f"Start: {start or 'not given'}")
    print(f"Duration: {TimeText(recording, clock=False).length(recording.duration)}\n")
    for channel in channels:
        no_rate = "irregular" if recording.timed else "not given"
        channel["rate"] = f"{channel['rate']:g} Hz" if channel["rate"] else no_rate
    columns = ("name", "unit", "rate", "samples", "role")
    print_table(columns, [[channel[column] for column in columns] for channel in channels])
    return 0


def detect(options: Namespace) -> int:
    settings = _settings(options)
    groups = [options.files] if options.join else [[file] for file in options.files]
    several = len(groups) > 1
    outputs = _outputs([group[0] for group in groups], options)
    answers, status = [], 0
    for group, output in zip(groups, outputs, strict=True):
        try:
            answers.append(_detect_file(group, output, settings, options))
        except CpdError as error:
            if not several:
                raise
            report(f"{group[0]}: {error}")
            status = BAD_INPUT
    if options.json:
        print_json(answers if several else answers[0])
    return status


def export(options: Namespace) -> int:
    export_format = choose_format(options.output, options.format)
    request = Request(options.files, _import_options(options))
    opened = with_progress(lambda progress: open_with_project(request, progress))
    with opened.recording as recording:
        if opened.project_path is None:
            raise CpdError(
                f"{options.files[0].name} has no project yet; review it in the window first, "
                "or write suggestions with `cpdgui detect -o`."
            )
        for warning in opened.warnings:
            report(warning)
        everything = opened.project.review().annotations
        chosen = [each for each in everything if options.all or each.status is Status.ACCEPTED]
        settings = {run.id: run.settings for run in opened.project.runs.values()}
        write_export(Export(recording, chosen, settings), options.output, export_format)
    left_out = len(everything) - len(chosen)
    report(
        f"Wrote {count_text(len(chosen), 'annotation')} to {options.output}"
        + (f"; --all adds the {left_out} undecided or rejected." if left_out else ".")
    )
    return 0


def relink(options: Namespace) -> int:
    request = Request(options.files, _import_options(options), options.project.resolve())
    opened = with_progress(lambda progress: open_with_project(request, progress))
    with opened.recording:
        for warning in opened.warnings:
            report(warning)
        report(f"The annotations are now also in {prepare_project(opened)}.")
    return 0


def methods(options: Namespace) -> int:
    from core.detection.catalogue import catalogue

    if options.json:
        print_json(catalogue())
        return 0
    for group, entries in catalogue().items():
        rows = [(f"  {entry['name']}", entry["help"]) for entry in entries]
        print_table((group.capitalize(), ""), rows)
        print()
    return 0


def _import_options(options: Namespace) -> dict[str, Any]:
    given = {option.name: getattr(options, option.name) for option in IMPORT_OPTIONS}
    return {name: value for name, value in given.items() if value is not None}


def _open(paths: list[Path], options: Namespace) -> Recording:
    recording = with_progress(
        lambda progress: open_recording(paths, progress, **_import_options(options))
    )
    for warning in recording.warnings:
        report(warning)
    return recording


def _settings(options: Namespace) -> Settings:
    """Also moves any import option that came by --set into `options`."""
    from core.detection.settings import Settings

    flags = ("method", "cost", "channels", "penalty", "n_changes")
    values = {name: value for name in flags if (value := getattr(options, name)) is not None}
    for assignment in options.set:
        name, equals, value = assignment.partition("=")
        name = name.strip().replace("-", "_")
        if not (equals and name):
            raise CpdError(f"--set {assignment} is not a setting; write it as --set NAME=VALUE.")
        if any(name == option.name for option in IMPORT_OPTIONS):
            setattr(options, name, value)
        else:
            values[name] = value
    if options.preset is None:
        return Settings(**values)
    return Settings(**load_preset(options.preset).values).replace(**values)


def _outputs(files: list[Path], options: Namespace) -> list[Path | None]:
    """Where each file's suggestions go, checked before any work is done."""
    output = options.output
    if output is None:
        if options.format:
            raise CpdError("--format needs a file to write to; add -o OUT.")
        return [None] * len(files)
    outputs = [output]
    if output.is_dir():
        suffix = choose_format(output, options.format or "csv").suffix
        outputs = [output / f"{path.name}.annotations{suffix}" for path in files]
    elif len(files) > 1:
        raise CpdError(f"{output} is not a folder; with several files, give -o a folder.")
    if len(set(outputs)) < len(outputs):
        raise CpdError("Two of the files have the same name; give each its own command and folder.")
    for each in outputs:
        choose_format(each, options.format)
        refuse_to_overwrite(each, options.files)
    return list(outputs)


def _detect_file(
    paths: list[Path], output: Path | None, settings: Settings, options: Namespace
) -> dict[str, Any]:
    from core.detection import pipeline

    path = paths[0]
    with _open(paths, options) as recording:
        result = with_progress(lambda progress: pipeline.detect(recording, settings, progress))
        changes = result.changes
    for warning in result.warnings:
        report(warning)
    if output:
        run = new_id()
        annotations = [each.annotation(run) for each in suggestions_from(result, changes)]
        suggested = Export(recording, annotations, {run: result.settings})
        write_export(suggested, output, choose_format(output, options.format))
        report(f"Wrote {count_text(len(annotations), 'suggestion')} to {output}.")
    elif not options.json:
        _print_changes(path, recording, result)
    return {
        "file": str(path),
        "changepoints": [asdict(change) for change in changes],
        "settings": result.settings,
        "summary": result.summary,
    }


def _print_changes(path: Path, recording: Recording, result: Result) -> None:
    print(f"{path}: {count_text(len(result.changes), 'change')}. {result.summary}")
    text = TimeText(recording, clock=True)
    rows = [
        (each.index, text.moment(each.time), f"{each.strength:.1f}", ", ".join(each.channels))
        for each in result.changes
    ]
    if rows:
        print_table(("index", "time", "strength", "channels"), rows)
