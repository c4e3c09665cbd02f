"""What the window adds for particular methods: p-values, votes, marks as input, channel sets."""

from PySide6.QtCore import QPoint

from cpdgui.window.features.review.review_list import P_VALUE, STRENGTH, VOTES
from tests.cpdgui.window.driver import pause


def column(app, number):
    table = app.review_list.table
    assert not table.isColumnHidden(number)
    return [table.model().index(row, number).data() for row in range(len(app.marks))]


def test_the_review_list_gives_p_values_and_votes_where_a_run_has_them(steps):
    steps.detect_with(method="e-divisive", permutations=19, significance=0.06)
    assert column(steps, P_VALUE) == ["0.05"] * 3
    steps.detect_with(method="segneigh", n_best=5, n_changes=3)
    assert all(20 <= int(text.removesuffix("%")) <= 100 for text in column(steps, VOTES))
    steps.detect_with()
    assert len(column(steps, STRENGTH)) == 3


def test_e_agglo_starts_from_the_marks_that_stand(steps):
    steps.key("Space", "R")
    steps.events.double_click(steps.canvas, steps.at(1700))
    added = steps.document.selected.time
    steps.detect_with(method="e-agglo", start_from="marks")
    finest = steps.document.review.run.path[-1]
    assert [each.time for each in finest.suggestions] == [900, 1400, added]


def test_a_joint_change_is_drawn_listed_and_exported_with_its_own_channels(steps):
    steps.detect_with(method="seqm2")
    assert column(steps, 1) == ["Pressure", "Flow", "Pressure"]
    rows = steps.document.export(["suggested"]).rows()
    assert [(row["channels"], row["limited"]) for row in rows[:2]] == [
        (["Pressure"], True),
        (["Flow"], True),
    ]
    image, x = steps.canvas.grab().toImage(), int(steps.canvas.x_of(900))
    half = image.height() // 2
    darkest = [
        min(image.pixelColor(x, top + y).lightness() for y in range(half)) for top in (0, half)
    ]
    assert darkest[0] > 100 > darkest[1]


def test_seqm1_has_an_elbow_for_each_channel(steps):
    steps.detect_with(method="seqm1")
    steps.choose(steps.elbow.view_box, "channel Flow")
    pause(0.05)
    plot = steps.elbow.plot
    steps.click(plot.viewport(), plot.point_at(0, 50).toPoint() + QPoint(1, 0))
    steps.settle()
    assert [mark.channels for mark in steps.marks] == [("Pressure",), ("Pressure",)]
    steps.unfold_method()
    assert steps.method_panel.fields["channel_counts"].widget.text() == "Flow=0"
    assert steps.elbow.plot is plot


def test_a_channels_segments_end_only_at_its_own_marks(steps):
    steps.detect_with(method="seqm2")
    steps.key("Space")
    steps.settle()
    fitted = {
        (channel.name, span) for span, lines in steps.tracks.fits.lines.items() for channel in lines
    }
    assert fitted == {("Pressure", (0, 400)), ("Pressure", (400, 1400)), ("Flow", (0, 900))}
