"""Where a vertex's name is written: beside it, on a side that its edges leave free."""

from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from mapfcnf.problem.graph import Graph

# In order of preference, with y pointing down.
_SIDES = np.array([1j, -1j, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j, 1, -1])
_CLEAR = 0.5  # the cosine of the angle from which an edge is out of the way
_BARE, _TAKEN = 0.2, 0.38  # from a vertex to its name, without and with a start or a goal there


class Label(NamedTuple):
    """The text's box touches (x, y), and lies from there towards `right` and `down`: -1, 0 or 1."""

    text: str
    x: float
    y: float
    right: int = 0
    down: int = 0

    def centre(self, unit: float, width: float) -> tuple[float, float]:
        """For text that is `width` pixels wide."""
        x, y = self.x + self.right * (width / 2 + 2) / unit, self.y + self.down * 8 / unit
        return round(x, 3), round(y, 3)


def place_labels(
    graph: Graph, places: Sequence[tuple[float, float]], names: Sequence[str], taken: Container[int]
) -> list[Label]:
    points = np.array([complex(*place) for place in places], dtype=complex)
    sources = np.repeat(np.arange(graph.size), graph.degrees)
    edges = np.sign(points[graph.targets] - points[sources])
    in_the_way = np.full((graph.size, len(_SIDES)), _CLEAR)
    np.maximum.at(in_the_way, sources, (edges[:, None] / np.sign(_SIDES)).real.round(2))
    labels = []
    for vertex, side in enumerate(_SIDES[in_the_way.argmin(axis=1)].tolist()):
        reach = (_TAKEN if vertex in taken else _BARE) * (0.8 if side.real and side.imag else 1)
        at = complex(points[vertex] + reach * side)
        x, y = round(at.real, 2), round(at.imag, 2)
        labels.append(Label(names[vertex], x, y, int(side.real), int(side.imag)))
    return labels
