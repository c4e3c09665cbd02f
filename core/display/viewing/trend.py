"""The trend of an EEG: how far each side's rhythms stand above their usual size, over hours."""

import warnings
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from core.arrays import Floats, Singles
from core.channels.montage.calculating import montage_channels
from core.channels.montage.deriving import usual_montage
from core.channels.montage.model import UNUSED_CHAIN
from core.display.pyramid_cache import recording_key
from core.progress import Progress
from core.recording.electrodes import HeadSide
from core.recording.model import Channel, Recording, Role
from core.storage.cache import store
from core.storage.cache.entry import DamagedEntry

EPOCH = 2.0
"""Seconds."""
BAND = (3.0, 20.0)
"""Hz. Eye movements and sleep's slow waves lie below, and most of the muscle above."""
_SMOOTHED = 5
"""Epochs in the running median, which passes over blinks and pops."""
_USUAL_PERCENTILE = 25
"""Not the median, since a seizure may fill most of a short recording."""
_AGREEING = 4
"""Channels. A loose electrode spoils two pairs, and a seizure seldom stays within so few."""
_PIECE = 1 << 15
_FORMAT = 2


class Trend(NamedTuple):
    """Multiples of the usual amplitude in each epoch, NaN where there is no signal."""

    starts: Floats
    upper: Singles
    lower: Singles
    is_sided: bool
    """Whether those are the left and the right. Otherwise both are of all channels."""


def trend_of(recording: Recording, progress: Progress) -> Trend | None:
    """On the usual montage, whichever is shown. None without EEG that is sampled steadily."""
    tracks = [
        (each.side, channel)
        for each, channel in montage_channels(recording, usual_montage(recording))
        if each.is_eeg and each.chain != UNUSED_CHAIN and channel.role is Role.SIGNAL
        if (channel.rate or 0) > 2 * BAND[1] and channel.size >= EPOCH * (channel.rate or 0)
    ]
    if not tracks:
        return None
    time = Counter(channel.time for _, channel in tracks).most_common(1)[0][0]
    sides = [[c for own, c in tracks if own is side and c.time is time] for side in HeadSide][:2]
    groups = sides if all(sides) else [[c for _, c in tracks if c.time is time]]
    length = round(EPOCH / time.period)
    starts = time.time_at(np.arange(time.size // length) * length)
    key = recording_key("trend", recording, [_FORMAT, [[c.name for c in own] for own in groups]])
    rows = np.empty((len(groups), len(starts)), np.float32)
    if not (key and _restore(key, rows)):
        amplitudes = band_amplitudes([each for own in groups for each in own], length, progress)
        rows[:] = [
            standing_out(each) for each in np.split(amplitudes, [len(groups[0])]) if len(each)
        ]
        if key:
            store.keep(key, None, [[rows]], rows.nbytes)
    return Trend(starts, rows[0], rows[-1], len(groups) > 1)


def band_amplitudes(channels: Sequence[Channel], length: int, progress: Progress) -> Singles:
    """The amplitude of each channel's strongest rhythm within `BAND`, in each epoch."""
    count, step = channels[0].size // length, max(_PIECE // length, 1)
    frequencies = fft.rfftfreq(length, channels[0].time.period)
    first, last = np.searchsorted(frequencies, [BAND[0] - 1e-6, BAND[1] + 1e-6])
    taper = np.hanning(length)
    taper = (2 * taper / taper.sum()).astype(np.float32)
    amplitudes = np.empty((len(channels), count), np.float32)
    for start in range(0, count, step):
        stop = min(start + step, count)
        for row, channel in enumerate(channels):
            progress.report(start / count)
            epochs = channel.read(start * length, stop * length).reshape(-1, length)
            with np.errstate(all="ignore"):
                centred = (epochs - epochs.mean(axis=1, keepdims=True)).astype(np.float32)
                band = fft.rfft(centred * taper)[:, first:last]
                amplitudes[row, start:stop] = np.abs(band).max(axis=1)
    return amplitudes


def standing_out(amplitudes: Singles) -> Singles:
    """The multiple of their own usual amplitude that several of the channels reach."""
    from scipy.ndimage import median_filter  # Slow to import.

    live = np.where((amplitudes > 0) & (amplitudes < np.inf), amplitudes, np.nan)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        ratios = live / np.nanpercentile(live, _USUAL_PERCENTILE, axis=1, keepdims=True)
    ratios = median_filter(np.nan_to_num(ratios), (1, _SMOOTHED), mode="mirror")
    highest = np.sort(ratios, axis=0)[-min(max(len(ratios) - 1, 1), _AGREEING)]
    return np.where(np.isnan(live).all(axis=0), np.nan, highest).astype(np.float32)


def _restore(key: str, rows: Singles) -> bool:
    if not (entry := store.find(key)):
        return False
    try:
        entry.read_into(0, rows)
    except DamagedEntry:
        return False
    finally:
        entry.close()
    return True
