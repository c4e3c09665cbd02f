"""A message names a setting as its field does, and leads to that field."""

import pytest

from core.readers import IMPORT_OPTIONS
from cpdgui.window.document.describe import in_form_words


@pytest.mark.parametrize(
    ("sentence", "wanted"),
    [
        ("Guessed; set time_unit or time_column.", "Guessed; set “Time is in” or “Time column”."),
        ("The decimal is a comma; set decimal.", "The decimal is a comma; set “Decimal mark”."),
        ("Left out 'time_unit'; the offset rate.", "Left out 'time_unit'; the offset rate."),
    ],
)
def test_settings_are_named_as_in_the_form(sentence, wanted):
    assert in_form_words(sentence, IMPORT_OPTIONS) == wanted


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
