"""Prints or writes a study's tables, for the commands that make them."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from core.errors import CpdError
from core.exchange.sheet_cells import cell_text
from core.exchange.spreadsheet import TABLE_ENDINGS, check_ending
from core.study.cohort.ratings import RatedStudy, rate_study
from core.study.cohort.study_table import StudyTable
from cpdgui.cli.output import print_json, print_table, report, with_progress


def add_table_options(parser: ArgumentParser, names: Sequence[str]) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    help_text = f"only this table; a .csv or .xlsx file has one, by default {names[0]}"
    parser.add_argument("--table", choices=names, help=help_text)
    parser.add_argument("--json", action="store_true", help="print JSON")
    help_text = "a .csv, .xlsx or .pdf file"
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help=help_text)
    parser.add_argument("--paper", choices=("a4", "letter"), default="a4", help="default: a4")


def give_tables(options: Namespace, make: Callable[[RatedStudy], list[StudyTable]]) -> int:
    output = options.output
    if output:
        check_ending(output, (*TABLE_ENDINGS, ".pdf"))
    study = with_progress(partial(rate_study, options.folder))
    tables = [each for each in make(study) if options.table in (None, each.name)]
    report(*study.warnings, *study.remarks)
    if output and output.suffix.lower() == ".pdf":
        report(*_write_pdf(study, tables, output, options.paper == "letter"))
    elif output:
        tables = tables[:1]
        report(*with_progress(partial(tables[0].sheet.save, output, study.files)))
    if options.json:
        print_json({each.name: each.to_json() for each in tables} | {"warnings": study.warnings})
    elif not output:
        for each in tables:
            print(f"{each.title}\n" if each.sheet.rows else f"{each.title}: {each.why_empty}")
            if rows := [[cell_text(cell)[:60] for cell in row] for row in each.sheet.rows]:
                print_table(each.sheet.headings, rows)
            print()
    if output:
        report(f"Wrote {' and '.join(each.title.lower() for each in tables)} to {output}.")
    return 0


def _write_pdf(
    study: RatedStudy, tables: Sequence[StudyTable], path: Path, letter_paper: bool
) -> list[str]:
    try:
        from cpdgui.window.features.report.pdf import start_without_screen
        from cpdgui.window.features.report.study_pages import write_study_report
    except ImportError as error:
        raise CpdError(
            f"Qt cannot be loaded ({error}); install the system libraries that the README lists."
        ) from error
    start_without_screen()
    return with_progress(partial(write_study_report, study, tables, path, letter_paper))
