"""Which channels are EEG, and where on the head they lie."""

import re
from collections.abc import Sequence

import numpy as np

from core.progress import Progress
from core.recording.model import Channel

SLOWEST_RATE = 64.0
"""The bands reach 30 Hz."""
_ELECTRODE = re.compile(r"(fp|af|f|fc|ft|c|t|cp|tp|p|po|o|i)(z|10|[1-9])h?")
_REFERENCE = re.compile(r"[am][12]|a12|ref|le|re|ar|avg?|car|org|cs2|g2|gnd|n|nz")
_OTHER = re.compile(
    r"(e[ck]g|eog|[hv]eog|emg|exg|[lr]oc|[lr]eog|chin|leg|resp|thor|abdo?m?|abdomen|chest|flow|"
    r"airflow|snore|nasal|s[ap]o|osat|pleth|pulse|pr|hr|heart|ibi|bursts|suppr|photic|phot|"
    r"dc|trig|trigger|status|event|events|mark|marker|mk|mkr|stim|sti|vns|temp|pos|position|"
    r"acc|accel|gyro|aux|misc|x|pg|gsr|erg|plet|unused|none|off)[lr]?\d*"
)
_VOLTS = re.compile(r"([muµμn]|micro|milli)?v(olts?)?|")
_FEWEST_SCALP = 8
"""So many scalp names make a montage, beside which other names are something else."""
_HEART = re.compile("e[ck]g")
_COMPARED_SECONDS, _COMPARED_PIECES = 5, 5
_COPY = 0.95
"""A correlation far above what the heart's artefact in a real electrode gives."""
_BACK = re.compile(r"(o|po|p|i)(z|\d+)|t[56]")
_FOREHEAD = re.compile(r"(fp|af)(z|\d+)")


def eeg_channels(channels: Sequence[Channel]) -> list[Channel]:
    """Scalp channels by name; where those are few, all that are not named as something else."""
    fast = fast_enough(channels)
    possible = [
        each
        for each in fast
        if _VOLTS.fullmatch(each.unit.strip().lower())
        and not any(_OTHER.fullmatch(word) for word in _words(each.name))
    ]
    scalp = [each for each in possible if _on_scalp(each.name)]
    # Depth electrodes are often lettered, so that some of their contacts look like C3 or F4.
    if len(scalp) >= max(_FEWEST_SCALP, len(possible) / 2):
        return scalp
    named = [each for each in fast if _on_scalp(each.name)]
    return possible or named or fast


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
    return _on_scalp(name) and any(_BACK.fullmatch(word) for word in _words(name))


def sees_eyes(name: str) -> bool:
    return _on_scalp(name) and any(_FOREHEAD.fullmatch(word) for word in _words(name))


def _on_scalp(name: str) -> bool:
    words = _words(name)
    electrodes = [word for word in words if not _REFERENCE.fullmatch(word)]
    if not electrodes:
        return bool(words) and words[0] in ("a1", "a2", "m1", "m2")
    return len(electrodes) <= 2 and all(_ELECTRODE.fullmatch(word) for word in electrodes)


def _words(name: str) -> list[str]:
    """Without a leading type, and the number that tells repeated names apart."""
    words = re.findall(r"[a-z0-9]+", re.sub(r"^\s*(eeg|pol)", "", name.lower()))
    return [word for word in words if not word.isdecimal()]
