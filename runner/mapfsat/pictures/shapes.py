"""The outlines that all pictures share. Each lies around (0, 0), and points to the right."""

from cmath import rect
from collections.abc import Sequence

Outline = Sequence[tuple[float, float]]

ARROW: Outline = (1, 0), (-1, 1), (-0.5, 0), (-1, -1)
NOSE: Outline = (1.42, 0), (0.7, 0.7), (0.7, -0.7)  # makes a drop of a disc of radius 1
DIAMOND: Outline = (1, 0), (0, 1), (-1, 0), (0, -1)


def placed(shape: Outline, centre: tuple[float, float], size: float, angle: float = 0) -> Outline:
    corners = (complex(*centre) + complex(*corner) * rect(size, angle) for corner in shape)
    return [(round(corner.real, 2), round(corner.imag, 2)) for corner in corners]
