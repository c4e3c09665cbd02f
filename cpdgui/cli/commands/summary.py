"""Describes a folder of recordings in one table."""

import json
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from core.display.text import count_text
from core.errors import CpdError, Message
from core.exchange.sheet_cells import cell_text
from core.exchange.spreadsheet import TABLE_ENDINGS, check_ending
from core.output.guard import write_guarded
from core.output.receipts import Provenance
from core.study.summary import summarise_folder, summary_json, summary_table
from cpdgui.cli.output import print_json, print_table, report, with_progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--json", action="store_true", help="print JSON")
    help_text = "a .xlsx, .csv or .json file"
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help=help_text)


def run(options: Namespace) -> int:
    folder, output = options.folder, options.output
    if folder.is_file():
        raise CpdError(f"{folder} is a file; give the folder that holds the recordings.")
    if output:
        check_ending(output, (*TABLE_ENDINGS, ".json"))
    summaries, warnings = with_progress(partial(summarise_folder, folder))
    failed = (each for each in summaries if each.status.problem)
    report(*warnings, *(Message.of(e.status.problem).within(f"{e.member.name}: ") for e in failed))
    table, document = summary_table(summaries), summary_json(summaries) | {"warnings": warnings}
    files = [file for each in summaries for file in each.member.files]
    if output and output.suffix.lower() == ".json":
        content = (json.dumps(document, indent=2) + "\n").encode()
        report(*write_guarded(output, content, files, Provenance(frozenset())))
    elif output:
        report(*with_progress(partial(table.save, output, files)))
    if options.json:
        print_json(document)
    elif not output:
        print_table(table.headings, [[cell_text(cell)[:60] for cell in row] for row in table.rows])
    if output:
        report(f"Wrote {count_text(len(summaries), 'recording')} to {output}.")
    elif not summaries:
        report(f"There is no recording in {folder} or its subfolders.")
    return 0
