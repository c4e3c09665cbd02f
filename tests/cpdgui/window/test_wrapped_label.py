"""A text that is too long for its lines says so."""

from cpdgui.window.widgets.wrapped_label import WrappedLabel


def test_it_shows_as_many_whole_words_as_fit_and_then_an_ellipsis(qtbot):
    qtbot.addWidget(label := WrappedLabel(3))
    label.setText(text := " ".join(f"<b>word{n}" for n in range(40)))
    shown = []
    for width in (200, 400, 4000):
        label.resize(width, label.height())
        shown.append(label.shown_text)
    assert shown[2] == text
    assert len(shown[0]) < len(shown[1])
    assert all(each.endswith(" …") and text.startswith(each[:-1]) for each in shown[:2])


def test_a_fourth_line_is_replaced_by_the_ellipsis(qtbot):
    qtbot.addWidget(label := WrappedLabel(3))
    label.resize(300, label.height())
    label.setText("one\ntwo\nthree")
    assert label.shown_text == label.text()
    label.setText("one\ntwo\nthree\nfour")
    assert label.shown_text == "one\ntwo\nthree …"
