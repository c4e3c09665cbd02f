"""The simulated signal that the checks share."""

from pathlib import Path

import numpy as np

from core.arrays import Floats

CHANGES = [100, 200]
NAMES = ("flow", "pressure", "level")


def stepped() -> Floats:
    """A column for each name. It is positive, as counts must be."""
    levels = np.array([[20.0, 60, 20], [50, 20, 45], [20, 45, 80]])
    noise = np.random.default_rng(0).normal(size=(300, 3))
    return np.asarray(np.repeat(levels, 100, axis=0) + noise).round(2)


def stepped_text(separator: str = ",") -> str:
    rows = [("time", *NAMES), *((second, *row) for second, row in enumerate(stepped().tolist()))]
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def write_stepped(path: Path) -> Path:
    path.write_text(stepped_text(), encoding="utf-8")
    return path
