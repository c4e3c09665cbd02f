"""Changes in the power of frequency bands."""

import math
from dataclasses import replace

import numpy as np

from core.arrays import Floats
from core.costs.bands import EEG_EDGES, band_passed, bands_of, typed_bands
from core.costs.base import Cost, CostEntry, CostGroup
from core.costs.mean import explained_cost
from core.costs.prefix import counted_table, variance_floors
from core.costs.variance import log_power
from core.parameters import Choice, Kind, Options, Parameter
from core.progress import Progress
from core.series import Series

_POINTS_AT_ONCE = 50_000
_STRETCHES = 8
_LEAKAGE = 1e-3
"""A share of a band's mean power, below which a segment holds mostly its neighbours' ringing."""


def band_powers(series: Series, bands: Floats, progress: Progress) -> Floats:
    """A row of squared band-passed values for each feature and band."""
    piece = band_passed(series, bands)
    powers = np.empty((series.width, len(bands), series.size))
    for start in range(0, series.size, _POINTS_AT_ONCE):
        stop = min(start + _POINTS_AT_ONCE, series.size)
        for feature in range(series.width):
            progress.report(start / series.size)
            powers[feature, :, start:stop] = piece(feature, start, stop) ** 2
    return powers.reshape(-1, series.size)


def _squared_contrast(powers: Floats, widths: Floats, progress: Progress) -> Cost:
    """C = -m sum over bands of Z^2, with Z the integral of the periodogram over a band.

    This is equation 33 of Lavielle (1998). Z is pi times the band's mean power.
    """
    size = powers.shape[1]
    cost = explained_cost(size, lambda points: np.pi * powers[:, points], progress)
    edges = np.unique(np.linspace(0, size, _STRETCHES + 1).astype(np.int64))
    loudest = (np.diff(cost.table[edges, :-1], axis=0) / np.diff(edges)[:, None]).max(axis=0)
    # m var(Z) is 2 Z^2 / width, so the loudest stretch of the loudest band sets the noise.
    variances = 2 * loudest**2 / widths
    unit = float(variances.max()) or 1.0
    return replace(cost, unit=unit, own_penalty=(variances.sum() + unit) * math.log(size))


def _log_contrast(powers: Floats, widths: Floats, floors: Floats, progress: Progress) -> Cost:
    """C = m sum over bands of width log(mean power + floor): Whittle's likelihood for a spectrum
    that is flat within each band, the width being a share of the Nyquist frequency."""
    size = powers.shape[1]
    table = counted_table(size, lambda points: powers[:, points], progress)
    floors = floors * widths + _LEAKAGE * table[-1, len(widths) :] / size
    return Cost(
        kernel=log_power,
        table=table,
        constants=np.concatenate([floors, widths]),
        size=size,
        parameters=len(widths),
        work=2 + 6 * len(widths),
    )


def build(series: Series, options: Options, progress: Progress) -> Cost:
    bands = bands_of(series, options["bands"])
    widths = np.tile(np.ptp(bands, axis=1), series.width)
    powers = band_powers(series, bands, progress.part(0, 0.7))
    if options["contrast"] == "squared":
        cost = _squared_contrast(powers, widths, progress.part(0.7, 1))
    else:
        floors = np.repeat(variance_floors(series, progress), len(bands))
        cost = _log_contrast(powers, widths, floors, progress.part(0.7, 1))
    # The narrowest band has one independent value in every 1 / width points.
    return replace(cost, advised=math.ceil(2 / widths.min()))


def _table_width(size: int, width: int, options: Options) -> int:
    return 3 * width * (len(typed_bands(options["bands"])) or len(EEG_EDGES) - 1)


SPECTRAL = CostEntry(
    name="spectral",
    label="Power in frequency bands",
    help="A rhythm starts, stops or moves to another band, as in EEG or vibration: the power in "
    "each band.",
    group=CostGroup.RHYTHM,
    parameters=(
        Parameter(
            "bands",
            "Bands",
            Kind.TEXT,
            "Ranges such as 1-4, 8-13. The default is five EEG bands from 0 to 19.5 Hz at rates "
            "from 39 Hz to 5 kHz, and otherwise five octaves up to half the rate.",
            unit="Hz",
        ),
        Parameter(
            "contrast",
            "Compare powers by",
            Kind.CHOICE,
            "How a change in a band's power is measured.",
            default="log",
            choices=(
                Choice("log", "Their ratio", "Every band counts, however weak (Whittle)."),
                Choice("squared", "Their difference", "The strongest bands count most (Lavielle)."),
            ),
            rare=True,
        ),
    ),
    build=build,
    table_width=_table_width,
    min_size=10,
)
