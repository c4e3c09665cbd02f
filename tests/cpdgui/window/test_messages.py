"""A message names a setting as its field does, and leads to that field."""

import pytest

from core.errors import Mention, Message, set_choice
from core.exchange.choices import READ_OPTIONS
from core.readers import IMPORT_OPTIONS
from cpdgui.window.document.describe import in_form_words


@pytest.mark.parametrize(
    ("sentence", "wanted"),
    [
        (
            Message("The decimal is a comma", ("set ", Mention("decimal"))),
            "The decimal is a comma; set “Decimal mark”.",
        ),
        (
            Message("Shifted", set_choice("line_up", "clock", "if not")),
            "Shifted; set “Line up by” to “Clock time” if not.",
        ),
        ("Left out time_unit; the set rate.", "Left out time_unit; the set rate."),
    ],
)
def test_settings_are_named_as_in_the_form(sentence, wanted):
    assert in_form_words(sentence, (*IMPORT_OPTIONS, *READ_OPTIONS)) == wanted


def test_a_file_named_like_an_option_keeps_its_name(app, tmp_path):
    (path := tmp_path / "time_column.csv").touch()
    app.window.open_file(path)
    app.settle()
    assert app.banner.startswith("Cannot open time_column.csv: the file is empty;")
    assert app.window.banner.remedy_buttons[0].text() == "Import options…"


def test_a_warning_of_a_run_keeps_its_parts_on_the_way_to_the_banner(app, tmp_path):
    rows = "".join(f"2024-01-01 00:{n // 60:02}:{n % 60:02},{n % 7}\n" for n in range(200))
    (path := tmp_path / "log.csv").write_text("time,flow\n" + rows)
    app.window.open_file(path)
    app.settle()
    app.detector.warned.emit([Message("Too many", ("raise ", Mention("min_size")))])
    assert "Too many; raise “Shortest segment”." in app.banner


def test_a_guess_of_the_reader_leads_to_the_import_options(app, tmp_path):
    rows = "".join(f"{n / 2},{n % 7}\n" for n in range(200))
    (path := tmp_path / "log.csv").write_text("time,flow\n" + rows)
    app.window.open_file(path)
    app.settle()
    assert "“Time is in”" in app.banner
    app.click(app.window.banner.remedy_buttons[0])
    dialog = app.dialog()
    app.settle()
    assert "“Time is in”" in dialog.warnings.text() and "time_unit" in dialog.fields
    app.key("Esc")
    app.dialog_closed()
