"""Every step before detection, in the order in which they run."""

from core.features.average import AVERAGE
from core.features.scale import SCALE

STEPS = {
    entry.name: entry
    for entry in (
        AVERAGE,
        SCALE,
    )
}
