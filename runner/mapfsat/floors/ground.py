"""The ground as it was read, in metres: the pixels of a map, or the lanes of a roadmap."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mapfcnf.errors import InputError
from mapfcnf.vocabulary import Bools, Floats

LARGEST = 1e8  # metres or seconds; a float this large still tells a micrometre


@dataclass(frozen=True, eq=False, repr=False)
class Pixels:
    """`free[row, column]`, top row first. What is neither free nor `occupied` is unknown.

    `origin` is the (x, y, yaw) of the image's lower left corner, and `resolution` a pixel's side.
    """

    free: Bools
    occupied: Bools
    resolution: float
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)

    def to_metres(self, in_image: ArrayLike) -> Floats:
        """From (column, row), in pixels from the image's upper left corner."""
        upright = np.asarray(in_image) * (1, -1) + (0, len(self.free))
        points: Floats = upright * self.resolution @ self._axes + self.origin[:2]
        return points

    def to_image(self, points: ArrayLike) -> Floats:
        upright = (np.asarray(points) - self.origin[:2]) @ self._axes.T / self.resolution
        in_image: Floats = upright * (1, -1) + (0, len(self.free))
        return in_image

    @property
    def _axes(self) -> Floats:
        cos, sin = math.cos(self.origin[2]), math.sin(self.origin[2])
        return np.array([[cos, sin], [-sin, cos]])


class Lane(NamedTuple):
    """A straight way from one node to another. The way back, if any, is a lane of its own."""

    start: int
    end: int
    length: float = 0.0  # as stated; the distance between the nodes counts where that is more
    speed_limit: float = math.inf
    speed_share: float = 1.0  # of the robot's own speed

    def top_speed(self, speed: float) -> float:
        return min(self.speed_limit, self.speed_share * speed)


class Zone(NamedTuple):
    """Nodes, and lanes by their two nodes, that hold one robot at a time between them all."""

    nodes: tuple[int, ...]
    lanes: tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False, repr=False)
class Roadmap:
    """Node n is called `names[n]`, and lies at `points[n]`. Without points, lanes have lengths.

    `stations` are further names, each for one or more nodes.
    """

    names: tuple[Hashable, ...]
    points: Floats | None
    lanes: tuple[Lane, ...]
    zones: tuple[Zone, ...] = ()
    stations: Mapping[str, tuple[int, ...]] = field(default_factory=dict)


Ground = Pixels | Roadmap


def as_number(value: Any, what: str, line: int | None = None, least: float = -LARGEST) -> float:
    """YAML and XML hold numbers as text."""
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not least <= number <= LARGEST:
        wanted = "a number" if least == -LARGEST else f"a number of at least {least:g}"
        limit = f", and at most {LARGEST:,.0f} in size" if abs(number) > LARGEST else ""
        raise InputError(f"{what} must be {wanted}{limit}, not {value!r:.50}", line=line)
    return number


def show_point(point: ArrayLike) -> str:
    x, y = (np.asarray(point, dtype=float).round(2) + 0.0).tolist()  # no "-0.00"
    return f"({x:.2f}, {y:.2f})"
