"""Every step before detection, in the order of the menu."""

from core.features.steps.band_power import BAND_POWER
from core.features.steps.bandpass import BANDPASS
from core.features.steps.detrend import DETREND
from core.features.steps.difference import DIFFERENCE
from core.features.steps.fill import FILL
from core.features.steps.line_length import LINE_LENGTH
from core.features.steps.motion import MOTION
from core.features.steps.moving_average import MOVING_AVERAGE
from core.features.steps.notch import NOTCH
from core.features.steps.resample import AVERAGE
from core.features.steps.rescale import RESCALE
from core.features.steps.rms import RMS
from core.features.steps.stft import STFT

STEPS = {
    entry.name: entry
    for entry in (
        AVERAGE,
        FILL,
        RESCALE,
        DETREND,
        DIFFERENCE,
        MOVING_AVERAGE,
        BANDPASS,
        NOTCH,
        RMS,
        LINE_LENGTH,
        BAND_POWER,
        STFT,
        MOTION,
    )
}
