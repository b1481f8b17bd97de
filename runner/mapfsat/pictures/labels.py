"""Names in a picture. A vertex's is written beside it, on a side that its edges leave free."""

from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from mapfcnf.problem.graph import Graph

LONGEST_NAME = 24
LETTER = 6.2  # about the pixels that one takes in a caption
# In order of preference, with y pointing down.
_SIDES = np.array([1j, -1j, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j, 1, -1])
_CLEAR = 0.5  # the cosine of the angle from which an edge is out of the way
# Radii from a vertex to its name, without and with a start or a goal there.
_BARE, _TAKEN = 0.67, 1.27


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
    graph: Graph,
    places: Sequence[tuple[float, float]],
    names: Sequence[str],
    taken: Container[int],
    radius: float,
) -> list[Label]:
    """For as many vertices as there are names. `radius` is an agent's."""
    points = np.array([complex(*place) for place in places], dtype=complex)
    sources = np.repeat(np.arange(graph.size), graph.degrees)
    edges = np.sign(points[graph.targets] - points[sources])
    in_the_way = np.full((graph.size, len(_SIDES)), _CLEAR)
    np.maximum.at(in_the_way, sources, (edges[:, None] / np.sign(_SIDES)).real.round(2))
    labels = []
    for vertex, side in enumerate(_SIDES[in_the_way[: len(names)].argmin(axis=1)].tolist()):
        reach = (_TAKEN if vertex in taken else _BARE) * (0.8 if side.real and side.imag else 1)
        at = complex(points[vertex] + radius * reach * side)
        x, y = round(at.real, 2), round(at.imag, 2)
        labels.append(Label(names[vertex], x, y, int(side.real), int(side.imag)))
    return labels


def uncluttered(
    captions: list[tuple[tuple[float, float], str]], unit: float, spacing: float
) -> list[tuple[tuple[float, float], str]]:
    """Without those that are wide for vertices `spacing` apart, or overlap an earlier one."""
    kept: list[tuple[tuple[float, float], str]] = []
    for (x, y), text in captions:
        if min(LETTER * len(text), 90) < 0.7 * spacing * unit and all(
            abs(y - v) * unit > 12 or abs(x - u) * unit > LETTER * (len(text + other) / 2 + 1)
            for (u, v), other in kept
        ):
            kept.append(((x, y), text))
    return kept


def printable(text: str) -> str:
    """Control characters are spelled out: XML cannot hold them, and terminals obey them."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def short(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 3]}..."
