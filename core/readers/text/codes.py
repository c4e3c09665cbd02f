"""Numbers that stand for "no reading" or "overload", such as -9999 and 9.9E+37."""

import re
from collections.abc import Sequence

import numpy as np

from core.arrays import Floats
from core.parallel import on_threads
from core.progress import Progress

_HUGE = 1e20
_USUAL = re.compile(
    r"-?(?:9{3,}(?:\.9+)?|999\.25|[67]999|8888|3276\.?[78]|327\.6[78]|214748364[78])"
    r"|65535|6553\.5|655\.35|4294967295"
)
_SMALL = re.compile(r"-?99(?:\.9+)?|-127")
"""These are also ordinary readings, so they need more evidence."""
_MOST_CODES = 4
_WORTH_THREADS = 2**22


def looks_like_code(value: float) -> bool:
    text = f"{value:.12g}"
    return abs(value) >= _HUGE or bool(_USUAL.fullmatch(text) or _SMALL.fullmatch(text))


def codes_in(columns: Sequence[Floats]) -> list[list[float]]:
    """Each column's codes: well-known numbers that lie far outside all its other values."""
    long = sum(map(len, columns)) > _WORTH_THREADS
    peeled = on_threads(lambda values, _: _peeled(values), columns, Progress(), long)
    sure = [[code for code in codes if _is_sure(code, rest)] for codes, rest in peeled]
    if not any(sure):
        return sure
    # A file that uses codes in one column uses them in others, where less evidence will do.
    known = {code for codes in sure for code in codes}
    nines = any(f"{code:g}".startswith("999") for code in known)
    return [
        [
            code
            for code in codes
            if code in own
            or ((code in known or (nines and f"{code:g}"[:2] == "99")) and _is_apart(code, rest, 1))
        ]
        for (codes, rest), own in zip(peeled, sure, strict=True)
    ]


def _peeled(values: Floats) -> tuple[list[float], Floats]:
    """The extreme values that look like codes, and the values without them."""
    codes: list[float] = []
    while len(values):
        ends = {float(np.fmin.reduce(values)), float(np.fmax.reduce(values))}
        if not (more := sorted(filter(looks_like_code, ends))):
            break
        if len(codes) >= _MOST_CODES:  # They are readings of something very large.
            return [], values
        codes += more
        values = values[~np.isin(values, more) & ~np.isnan(values)]
    return codes, values


def _is_sure(code: float, rest: Floats) -> bool:
    if abs(code) >= _HUGE:
        return _is_apart(code, rest, 1e3) if len(rest) else abs(code) >= 1e30
    if code <= -999:
        return _is_apart(code, rest, 1)
    if not len(rest):
        return f"{code:g}".startswith("999")
    # Among a few levels, such as 0 and 65535 for off and on, it is just another level.
    if len(np.unique(rest[:: len(rest) // 5000 + 1])) < 5:
        return False
    if code < 0:
        return _is_apart(code, rest, 3) and rest.min() - code > 50
    return code > 100 and _is_apart(code, rest, 1)


def _is_apart(code: float, rest: Floats, spans: float) -> bool:
    """Whether the gap between the code and the other values is that many times their range."""
    if not len(rest):
        return True
    low, high = float(rest.min()), float(rest.max())
    return max(low - code, code - high) > spans * max(high - low, 0.05 * abs(high))
