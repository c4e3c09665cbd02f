import pytest

from core.errors import Cancelled
from core.progress import Progress


def test_stages_nest():
    job = Progress("Job")
    stage = job.part(0.5, 1, "Stage")
    stage.part(0, 0.5).report(0.5)
    assert (job.fraction, job.text) == (0.625, "Stage")
    stage.aside().report(1)
    job.notice = "Compiling"
    assert (job.fraction, job.text) == (0.625, "Compiling")
    job.notice = ""
    job.report(1)
    assert (job.fraction, job.text) == (1, "Job")


def test_a_cancel_reaches_every_stage():
    job = Progress()
    meters = [job.part(0, 1), job.aside()]
    job.cancel()
    for meter in meters:
        with pytest.raises(Cancelled):
            meter.report(0.1)


def test_each_item_gets_an_equal_share_until_a_cancel():
    progress = Progress()
    items = progress.over("abcd")
    next(items)
    item, meter = next(items)
    meter.report(0.5)
    assert (item, progress.fraction) == ("b", 0.375)
    progress.cancel()
    with pytest.raises(Cancelled):
        next(items)
