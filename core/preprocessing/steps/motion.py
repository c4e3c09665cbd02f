"""Features of three-axis accelerometers (Sigmundsdóttir 2012, Table 1).

With a = (x, y, z) and means taken over a window, each sensor gives 13:

    DC            the mean of each axis over four windows' length, which is gravity's direction
    SMA           the mean of |x| + |y| + |z|, the signal magnitude area
    VM            the mean of |a|, the vector magnitude
    MAMD          the mean of ||a|^2 - 1| with a in g, the mean absolute magnitude difference
    periodicity   the largest Fourier magnitude over the mean one, added over the axes
    six bands     the power in each, added over the axes

Each pair of sensors, and each sensor with itself, gives two more: the mean over pairs of different
axes of their absolute correlation, as they are (linear) and with one shifted by 90 degrees
(circular). That makes 51 for three sensors. The table gives no weights and no list of pairs; equal
weights and these pairs give its counts. Without the absolute value, a sensor's circular correlation
with itself would be 0, and the others would depend on how the sensors are turned.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, takewhile

import numpy as np

from core.arrays import Floats
from core.parameters import Kind, Options, Parameter
from core.preprocessing import spectra
from core.preprocessing.base import FEATURES, StepEntry, Unfit, even_rate
from core.preprocessing.feature import Feature, computed
from core.preprocessing.times import Span
from core.preprocessing.windows import OVERLAP, WINDOW, Windows, centred, window_means
from core.progress import Progress

_RATE = 50
"""The thesis's, in Hz. For slower sensors the default bands and window shrink and grow with it."""
_BANDS = [(0.75, 2.25), (2.25, 3.75), (3.75, 5.25), (5.25, 8.25), (8.25, 13.25), (13.25, 25.0)]
_DC_WINDOWS = 4
_GRAVITY_IN = {"m/s2": 9.80665, "m/s^2": 9.80665, "m/s²": 9.80665, "m/s/s": 9.80665, "mg": 1000.0}


def apply(
    features: Sequence[Feature], options: Options, span: Span | None, progress: Progress
) -> list[Feature]:
    first = features[0]
    if len(features) % 3:
        raise Unfit(
            f"the channels must come in threes, and there are {len(features)}; choose x, y and z "
            "of each sensor, in that order."
        )
    if not all(f.time is first.time or f.time.same_times(first.time) for f in features):
        raise Unfit("the channels are not sampled together; put the step average before it.")
    shrink = min(even_rate(first) / _RATE, 1)
    window = options["window"] or max(round(even_rate(first)), _RATE)
    windows = Windows(first, {**options, "window": window})
    bands = spectra.bands_in(options["bands"] or "")
    bands = bands or [(shrink * low, shrink * high) for low, high in _BANDS]
    bins = spectra.checked_bins(bands, first, windows.length)
    sensors = [features[axis : axis + 3] for axis in range(0, len(features), 3)]
    units = (sensor[0].unit.replace(" ", "").lower() for sensor in sensors)
    gravities = [options["gravity"] or _GRAVITY_IN.get(unit, 1.0) for unit in units]
    context = (_DC_WINDOWS - 1) * windows.length // 2

    def compute(start: int, stop: int) -> Floats:
        rows, axes = [], []
        for sensor, gravity in zip(sensors, gravities, strict=True):
            wide = np.array([windows.frames(axis, start, stop, context) for axis in sensor])
            axes.append(wide[..., context : context + windows.length].copy())
            top = np.fmax.reduce(wide, axis=-1)
            rows += list(top + window_means(wide - top[..., None], share=0.5 / _DC_WINDOWS))
            rows += _activity(axes[-1], gravity, bins)
        return np.array(rows + _correlations(np.concatenate(axes)))

    return computed(_outputs(sensors, bands, windows), compute)


def _activity(axes: Floats, gravity: float, bins: Sequence[slice]) -> list[Floats]:
    """`axes` is shaped (3, windows, samples)."""
    squares, power = (axes**2).sum(axis=0), spectra.power_spectra(axes)
    magnitudes = np.sqrt(power[..., 1:])
    usual = magnitudes.mean(axis=-1)
    return [
        window_means(np.abs(axes).sum(axis=0)),
        window_means(np.sqrt(squares)),
        window_means(np.abs(squares / gravity**2 - 1)),
        (magnitudes.max(axis=-1) / np.where(usual == 0, 1, usual)).sum(axis=0),
        *spectra.band_powers(power.sum(axis=0), bins),
    ]


def _correlations(axes: Floats) -> list[Floats]:
    """Linear and then circular, for each pair of sensors. A still axis correlates with nothing."""
    offsets = centred(axes).transpose(1, 0, 2)
    absent = np.isnan(offsets).all(axis=-1)
    offsets = np.nan_to_num(offsets)
    # The Hilbert transform turns every frequency by 90 degrees.
    turned = np.fft.irfft(-1j * np.fft.rfft(offsets), offsets.shape[-1])
    norms = np.sqrt((offsets**2).sum(axis=-1))
    norms = np.where(absent, np.nan, np.where(norms == 0, 1, norms))
    divisors = norms[:, :, None] * norms[:, None, :]
    tables = [np.abs(offsets @ other.transpose(0, 2, 1)) / divisors for other in (offsets, turned)]
    rows = []
    for one, other in combinations_with_replacement(range(0, len(axes), 3), 2):
        pairs = ~np.eye(3, dtype=bool) if one == other else np.ones((3, 3), bool)
        rows += [t[:, one : one + 3, other : other + 3][:, pairs].mean(axis=1) for t in tables]
    return rows


def _shared_start(sensor: Sequence[Feature]) -> str:
    columns = zip(*(axis.name for axis in sensor), strict=False)
    shared = takewhile(lambda letters: len(set(letters)) == 1, columns)
    return "".join(letters[0] for letters in shared).strip(" _-.:/")


def _outputs(
    sensors: Sequence[Sequence[Feature]], bands: Sequence[spectra.Band], windows: Windows
) -> list[Feature]:
    def output(name: str, unit: str, axes: Sequence[Feature]) -> Feature:
        described = windows.output(sensors[0][0], name, unit)
        sources = tuple(dict.fromkeys(source for axis in axes for source in axis.sources))
        # Shorter pieces for many sensors, because they are all computed at once.
        return replace(described, sources=sources, effort=described.effort * len(sensors))

    names = [_shared_start(sensor) for sensor in sensors]
    if not all(names) or len(set(names)) < len(names):
        names = [f"Sensor {number}" for number in range(1, len(sensors) + 1)]
    outputs = []
    for name, sensor in zip(names, sensors, strict=True):
        unit = sensor[0].unit
        labels = [("SMA", unit), ("VM", unit), ("MAMD", "g²"), ("periodicity", "")]
        labels += [(spectra.band_label(*band), spectra.squared(unit)) for band in bands]
        outputs += [output(f"{axis.name} DC", axis.unit, [axis]) for axis in sensor]
        outputs += [output(f"{name} {label}", unit, sensor) for label, unit in labels]
    for one, other in combinations_with_replacement(range(len(sensors)), 2):
        pair = names[one] if one == other else f"{names[one]} & {names[other]}"
        axes = [*sensors[one], *sensors[other]]
        outputs += [output(f"{pair} {kind} corr.", "", axes) for kind in ("linear", "circular")]
    return outputs


MOTION = StepEntry(
    name="motion",
    label="Motion features",
    help="Posture, activity, rhythm and coordination from accelerometers. The channels are x, y "
    "and z of each sensor in turn.",
    group=FEATURES,
    parameters=(
        replace(
            WINDOW,
            help="Each stretch of this length gives one value. The default is 1 s, or 50 samples "
            "if that is longer.",
        ),
        OVERLAP,
        replace(
            spectra.bands_parameter("six from 0.75 to 25 Hz, lower for a sensor under 50 Hz"),
            rare=True,
        ),
        Parameter(
            "gravity",
            "Gravity reads",
            Kind.NUMBER,
            "The size of 1 g in the channels' unit. The default is 9.81 for m/s², 1000 for mg, "
            "and otherwise 1.",
            minimum=1e-12,
            maximum=1e12,
            rare=True,
        ),
    ),
    apply=apply,
)
