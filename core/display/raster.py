"""Strokes an envelope into an image, smoothly, at the screen's own resolution."""

import numpy as np
from numpy.typing import NDArray

from core.arrays import Singles
from core.jit.compiled import kernel

Pixels = NDArray[np.uint32]

COLUMNS_PER_PIXEL = 2
"""Two envelope columns in each pixel smooth the steep parts of a line."""


@kernel()
def stroke(
    pixels: Pixels,
    spans: Singles,
    low: float,
    high: float,
    top: float,
    bottom: float,
    pen: float,
    colour: int,
) -> None:
    """Draw `spans` so that `high` lands on row `top` and `low` on row `bottom`.

    Values beyond those stay at the edge. The pen is `pen` pixels wide; pixels are 0xffRRGGBB.
    """
    count = spans.shape[1]
    scale = (bottom - top) / (high - low)
    reach = max(1, round(pen * COLUMNS_PER_PIXEL)) - 1
    uppers, lowers = np.empty(count, np.float32), np.empty(count, np.float32)
    for column in range(count):
        least, most = np.inf, -np.inf
        first = column - reach // 2
        for near in range(max(first, 0), min(first + reach + 1, count)):
            least, most = min(least, spans[0, near]), max(most, spans[1, near])
        if least <= most:
            uppers[column] = min(max(bottom - (most - low) * scale, top), bottom) - pen / 2
            lowers[column] = min(max(bottom - (least - low) * scale, top), bottom) + pen / 2
        else:
            uppers[column], lowers[column] = 1e9, -1e9

    red_blue, green = colour & 0xFF00FF, colour & 0xFF00
    zero, one = np.float32(0), np.float32(1)
    for x in range(min(pixels.shape[1], count // COLUMNS_PER_PIXEL)):
        upper_left, upper_right = uppers[2 * x], uppers[2 * x + 1]
        lower_left, lower_right = lowers[2 * x], lowers[2 * x + 1]
        first_row = max(int(min(upper_left, upper_right)), 0)
        for row in range(first_row, min(int(max(lower_left, lower_right)) + 1, len(pixels))):
            y = np.float32(row)
            left = max(min(lower_left, y + one) - max(upper_left, y), zero)
            right = max(min(lower_right, y + one) - max(upper_right, y), zero)
            ink = int((left + right) * np.float32(128))
            under = np.int64(pixels[np.uint64(row), np.uint64(x)])
            mixed = (red_blue * ink + (under & 0xFF00FF) * (256 - ink)) & 0xFF00FF00
            mixed |= (green * ink + (under & 0xFF00) * (256 - ink)) & 0xFF0000
            pixels[np.uint64(row), np.uint64(x)] = 0xFF000000 | mixed >> 8
