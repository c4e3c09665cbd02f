"""Which channels are EEG, and where on the head they lie."""

import re
from collections.abc import Sequence

import numpy as np

from core.progress import Progress
from core.recording.domain import eeg_channels
from core.recording.electrodes import is_on_scalp, words_in
from core.recording.model import Channel

SLOWEST_RATE = 64.0
"""The bands reach 30 Hz."""
_HEART = re.compile("e[ck]g")
_COMPARED_SECONDS, _COMPARED_PIECES = 5, 5
_COPY = 0.95
"""A correlation far above what the heart's artefact in a real electrode gives."""
_BACK = re.compile(r"(o|po|p|i)(z|\d+)|t[56]")
_FOREHEAD = re.compile(r"(fp|af)(z|\d+)")


def searched_channels(channels: Sequence[Channel]) -> list[Channel]:
    """The EEG that is sampled fast enough or, if there is none, whatever comes nearest."""
    fast = fast_enough(channels)
    return eeg_channels(fast) or [each for each in fast if is_on_scalp(each.name)] or fast


def without_copies(
    eeg: Sequence[Channel], channels: Sequence[Channel], progress: Progress
) -> list[Channel]:
    """Without inputs that have an electrode's name but carry the ECG."""
    hearts = [each for each in channels if _HEART.search(each.name.lower()) and each not in eeg]
    copies = set()
    for heart in hearts:
        length = round(_COMPARED_SECONDS / heart.time.period)
        starts = np.linspace(0, max(heart.size - length, 0), _COMPARED_PIECES).astype(int).tolist()
        beats = [heart.read(start, start + length) for start in starts]
        for each in eeg:
            progress.check()
            if (each.size, each.rate) != (heart.size, heart.rate):
                continue
            pieces = (each.read(start, start + length) for start in starts)
            with np.errstate(all="ignore"):
                alike = [np.corrcoef(*pair)[0, 1] for pair in zip(pieces, beats, strict=True)]
            if np.mean(np.abs(alike) > _COPY) > 0.5:
                copies.add(each)
    return [each for each in eeg if each not in copies] or list(eeg)


def fast_enough(channels: Sequence[Channel]) -> list[Channel]:
    return [each for each in channels if each.time.period * SLOWEST_RATE <= 1.001]


def sees_alpha(name: str) -> bool:
    """At the back of the head, where the resting rhythm comes and goes with the eyes."""
    return is_on_scalp(name) and any(_BACK.fullmatch(word) for word in words_in(name))


def sees_eyes(name: str) -> bool:
    return is_on_scalp(name) and any(_FOREHEAD.fullmatch(word) for word in words_in(name))
