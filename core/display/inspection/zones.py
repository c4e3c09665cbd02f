"""Zones of a channel's mean, as training zones divide heart rate (Haynes et al. 2017)."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

from core.display.text import value_text
from core.errors import CpdError

MOST_BORDERS = 5


@dataclass(frozen=True)
class Zones:
    """Ranges of one channel's mean, into which the segments are sorted."""

    channel: str
    borders: list[float]
    """Rising; in the channel's unit, or in percent of `reference` if there is one."""
    reference: float | None = None

    def __post_init__(self) -> None:
        if not 0 < len(self.borders) <= MOST_BORDERS or self.borders != sorted(set(self.borders)):
            raise CpdError(f"Give 1 to {MOST_BORDERS} borders in rising order, such as 70, 80, 90.")
        if self.reference is not None and self.reference <= 0:
            raise CpdError("Percentages need a value above 0; give one, or leave it empty.")

    def of(self, mean: float) -> int:
        return bisect_right(self.borders, 100 * mean / self.reference if self.reference else mean)

    @property
    def names(self) -> list[str]:
        borders, sign = list(map(value_text, self.borders)), "%" if self.reference else ""
        between = [f"{low} to {high}{sign}" for low, high in pairwise(borders)]
        return [f"under {borders[0]}{sign}", *between, f"from {borders[-1]}{sign}"]
