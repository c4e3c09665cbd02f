"""Lists a project's jobs beside the changes nearest to them."""

import math
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from core.annotations.jobs import DAY, USUAL_REACH_DAYS, match_jobs, reach_in
from core.errors import CpdError
from core.exchange.effect_table import mark_json
from core.exchange.job_table import HEADINGS, job_table, leading_effects, tally
from core.exchange.sheet_cells import cell_text
from core.exchange.spreadsheet import check_ending
from core.study.effects import project_meter
from cpdgui.cli.output import print_json, print_table, report, with_progress
from cpdgui.cli.projects import add_project_options, reviewed_recording

_MOST_LETTERS = 48


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument(
        "--within",
        type=float,
        metavar="DAYS",
        help=f"the most between a job and its change; default: as saved, or {USUAL_REACH_DAYS:g}",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="a .xlsx or .csv file")
    add_project_options(parser)


def run(options: Namespace) -> int:
    if options.within is not None and not 0 <= options.within < math.inf:
        raise CpdError(f"--within {options.within:g} is not a number of days; give 0 or more.")
    if options.output:
        check_ending(options.output)
    with reviewed_recording(options, "add its jobs with `cpdgui import --from LIST`") as opened:
        recording = opened.recording
        reach = reach_in(opened.project.state) if options.within is None else options.within * DAY
        matches = match_jobs(opened.project.review().annotations, reach)
        leading = []
        if options.output:
            try:
                meter = with_progress(partial(project_meter, opened, {}))
                leading = with_progress(partial(leading_effects, matches, meter))
            except CpdError as error:
                report(error.message.within("Before and after are left empty: "))
        table = job_table(matches, recording, leading)
    if options.output:
        report(*with_progress(partial(table.save, options.output, recording.files)))
    if options.json:
        entry = partial(mark_json, recording=recording)
        jobs = [
            entry(m.job) | {"change": m.change and entry(m.change), "lag": m.lag}
            for m in matches
            if m.job
        ]
        alone = [entry(m.mark) for m in matches if not m.job]
        print_json({"jobs": jobs, "changes_without_job": alone})
    elif not options.output:
        rows = [[cell_text(c)[:_MOST_LETTERS] for c in row[: len(HEADINGS)]] for row in table.rows]
        print_table(HEADINGS, rows)
    report(tally(matches), *[f"Wrote {options.output}."] * bool(options.output))
    if not any(each.job for each in matches):
        report("`cpdgui import --from LIST --format work-orders` adds jobs.")
    if not opened.project.runs:
        report("No search has been saved yet; `cpdgui batch` leaves its changes in the project.")
    return 0
