"""Every step before detection, in the order of the menu."""

from core.preprocessing.steps.band_power import BAND_POWER
from core.preprocessing.steps.bandpass import BANDPASS
from core.preprocessing.steps.detrend import DETREND
from core.preprocessing.steps.difference import DIFFERENCE
from core.preprocessing.steps.fill import FILL
from core.preprocessing.steps.line_length import LINE_LENGTH
from core.preprocessing.steps.motion import MOTION
from core.preprocessing.steps.moving_average import MOVING_AVERAGE
from core.preprocessing.steps.notch import NOTCH
from core.preprocessing.steps.resample import AVERAGE
from core.preprocessing.steps.rescale import RESCALE
from core.preprocessing.steps.rms import RMS
from core.preprocessing.steps.stft import STFT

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
