"""Compares each tag before and after each job."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from core.detection.applicable import SHARED
from core.display.text import count_text
from core.effects.measuring import DAYS, require_days
from core.effects.model import EffectVerdict
from core.effects.wording import basis_sentence, days_remark, job_name
from core.exchange.effect_table import effect_table, effects_json
from core.exchange.sheet_cells import cell_text
from core.exchange.spreadsheet import Spreadsheet, check_ending
from core.study.effects import folder_effects, project_meter
from cpdgui.cli.flags import add_flag
from cpdgui.cli.output import BAD_INPUT, print_json, print_table, report, with_progress
from cpdgui.cli.projects import add_project_options, member_request, only_folder, reviewed_recording

_SETTINGS = ("channels", "where", "settling", "adjust_for")
_PRINTED = ("Asset", "Work order", "Job start", "Job", "Tag", "Unit", "Before", "After")
_PRINTED_TOO = ("Difference", "Margin (95%)", "Verdict")
_MOST_LETTERS = 36


def add_arguments(parser: ArgumentParser) -> None:
    help_text = "a recording, or a folder for one table of all in it"
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help=help_text)
    help_text = f"running days on each side of a job; default: as saved, or {DAYS.default}"
    parser.add_argument("--days", metavar="N", help=help_text)
    for setting in SHARED:
        if setting.name in _SETTINGS:
            add_flag(parser, setting)
    parser.add_argument("--all", action="store_true", help="print the unchanged tags too")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="a .xlsx or .csv file")
    add_project_options(parser)


def run(options: Namespace) -> int:
    given = {name: getattr(options, name) for name in _SETTINGS}
    given[DAYS.name] = DAYS.parse(options.days)
    if options.output:
        check_ending(options.output)
    if folder := only_folder(options):
        done = with_progress(partial(folder_effects, folder, given, member_request(options)))
        report(*done.remarks, *done.failures)
        _give(options, done.table, {"recordings": done.documents}, done.files)
        return BAD_INPUT if done.failures else 0
    with reviewed_recording(options, "add its jobs with `cpdgui import --from LIST`") as opened:
        require_days(opened.recording)
        meter = with_progress(partial(project_meter, opened, given))
        jobs = with_progress(meter.of_jobs)
    days = count_text(meter.days, "running day")
    report(f"Compared up to {days} on each side. {basis_sentence(meter)}", *meter.scope.warnings)
    report(*(f"{job_name(each.mark)}: {days_remark(each)}" for each in jobs if days_remark(each)))
    _give(options, effect_table(jobs, meter), effects_json(jobs, meter), opened.recording.files)
    return 0


def _give(
    options: Namespace, table: Spreadsheet, document: dict[str, Any], files: Sequence[Path]
) -> None:
    if options.output:
        report(*with_progress(partial(table.save, options.output, files)))
        report(f"Wrote {count_text(len(table.rows), 'row')} to {options.output}.")
    if options.json:
        print_json(document)
    elif not options.output and table.rows:
        _print(table, options.all or bool(options.channels))
    if not table.rows:
        report("There is no job; `cpdgui import --from LIST --format work-orders` adds them.")


def _print(table: Spreadsheet, whole: bool) -> None:
    """Unless `whole`, a job has only the tags that changed, or one row to say that none did."""
    headings, rows, last_job = (*_PRINTED, *_PRINTED_TOO), [], None
    columns, tag = [table.headings.index(name) for name in headings], headings.index("Tag")
    for cells in table.rows:
        row = [cell_text(cells[column]) for column in columns]
        row[:tag] = [text[:_MOST_LETTERS] for text in row[:tag]]
        if whole or row[-1] not in (EffectVerdict.UNCLEAR, EffectVerdict.TOO_FEW):
            rows.append(row)
        elif row[:tag] != last_job:
            rows.append([*row[:tag], "(every tag)", *[""] * (len(row) - tag - 2), row[-1]])
        last_job = row[:tag]
    print_table(headings, rows)
