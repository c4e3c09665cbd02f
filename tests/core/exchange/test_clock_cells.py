"""The quick reading of our own clock times agrees with that of any written date."""

import pytest

from core.exchange.clock_cells import moments_in
from core.readers.timing.dates import parse_moment


@pytest.mark.parametrize("zone", ["", "+05:30"])
@pytest.mark.parametrize("clock", ["00:00:00", "23:59:59.018", "08:00:01.000250", "24:00:00"])
@pytest.mark.parametrize("day", ["2024-02-29T", "2024-02-29 ", "2023-02-29 "])
def test_an_iso_time_is_read_as_the_general_parser_reads_it(day, clock, zone):
    moment = parse_moment(day + clock + zone)
    assert moments_in(day + clock + zone) == ([moment] if moment else [])
