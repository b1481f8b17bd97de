"""Undirected graphs. A grid is a graph that also remembers where its vertices lie."""

import operator
import re
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mapfcnf.errors import InputError
from mapfcnf.problem.names import hashable, is_cell, plain, plain_names
from mapfcnf.problem.sizes import MAX_EDGES, MAX_VERTICES, require_at_most
from mapfcnf.problem.terrain import free_in_array, free_in_rows
from mapfcnf.vocabulary import Bools, Floats, Ints, Position


def ragged_ranges(firsts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Concatenate range(first, first + length) for each pair: (which pair, value)."""
    owners = np.repeat(np.arange(len(lengths)), lengths)
    shift = firsts - (np.cumsum(lengths) - lengths)
    return owners, np.arange(len(owners)) + shift[owners]


class Graph:
    """Vertices 0..size-1; the neighbours of v are targets[offsets[v]:offsets[v + 1]], ascending.

    On a grid `free[y, x]` marks the open cells, which are numbered row by row. Any other graph may
    have `names`, by which users know its vertices, and `coordinates`: rows (x, y), y pointing up.
    """

    # Also what a graph has that was pickled without them.
    names: tuple[Hashable, ...] | None = None
    coordinates: Floats | None = None

    def __init__(
        self,
        offsets: Ints,
        targets: Ints,
        free: Bools | None = None,
        names: tuple[Hashable, ...] | None = None,
        coordinates: Floats | None = None,
    ) -> None:
        self.size = len(offsets) - 1
        self.offsets = offsets
        self.targets = targets
        self.degrees: Ints = np.diff(offsets)
        self.free = free
        self.names = names
        self.coordinates = coordinates

    @classmethod
    def from_edges(cls, size: int, edges: ArrayLike) -> "Graph":
        """Loops and repeated edges change nothing, and are dropped."""
        require_at_most(size, MAX_VERTICES, "vertices")
        if size < 0:
            raise InputError(f"a graph cannot have {size} vertices")
        ends = _edge_array(edges)
        require_at_most(len(ends), MAX_EDGES, "edges")
        outside = ((ends < 0) | (ends >= size)).any(axis=1)
        if outside.any():
            u, v = ends[outside][0]
            raise InputError(f"edge {u}-{v} leaves the graph, whose vertices are 0 to {size - 1}")
        u, v = ends[ends[:, 0] != ends[:, 1]].T
        arcs = np.unique(np.concatenate([u * size + v, v * size + u]))
        sources, targets = np.divmod(arcs, max(size, 1))
        return cls(np.searchsorted(sources, np.arange(size + 1)), targets.astype(np.int32))

    @classmethod
    def from_array(cls, free: ArrayLike, free_values: Any = None) -> "Graph":
        """A 4-connected grid; `free[y][x]` is true, or one of `free_values`, on open cells."""
        cells = free_in_array(free, free_values)
        number = np.pad(_numbering(cells), 1, constant_values=-1)
        sides = number[:-2, 1:-1], number[1:-1, :-2], number[1:-1, 2:], number[2:, 1:-1]
        around = np.stack([side[cells] for side in sides], axis=1)
        offsets = np.concatenate([[0], np.cumsum((around >= 0).sum(axis=1))])
        return cls(offsets, around[around >= 0], cells)

    @classmethod
    def from_rows(cls, rows: Sequence[str]) -> "Graph":
        """A grid from rows of MovingAI terrain letters."""
        return cls.from_array(free_in_rows(rows))

    def rows(self) -> list[str]:
        """The grid as rows of '.' and '@'."""
        letters = np.where(self._grid, ord("."), ord("@")).astype(np.uint8)
        return [row.tobytes().decode() for row in letters]

    def edges(self) -> Ints:
        """Every edge once, as rows (u, v) with u < v."""
        sources = np.repeat(np.arange(self.size), self.degrees)
        return np.stack([sources, self.targets], axis=1)[sources < self.targets]

    def neighbours(self, vertices: Ints) -> tuple[Ints, Ints]:
        """All (i, u) with u adjacent to vertices[i], ordered by i."""
        owners, arcs = ragged_ranges(self.offsets[vertices], self.degrees[vertices])
        return owners, self.targets[arcs]

    def closed_neighbours(self, vertices: Ints) -> tuple[Ints, Ints]:
        """As `neighbours`, with each vertex itself first: where an agent can be one step later."""
        owners, places = ragged_ranges(
            self.offsets[vertices] + vertices, self.degrees[vertices] + 1
        )
        return owners, self._closed_targets[places]

    def neighbours_of(self, vertex: int) -> list[int]:
        around: list[int] = self.targets[self.offsets[vertex] : self.offsets[vertex + 1]].tolist()
        return around

    @cached_property
    def cells(self) -> Ints:
        """Row v is the (x, y) of vertex v."""
        return np.argwhere(self._grid)[:, ::-1]

    @cached_property
    def plain_names(self) -> tuple[Any, ...] | None:
        """The names as files hold them."""
        return None if self.names is None else plain_names(self.names)

    def positions(self, vertices: Sequence[int] | Ints) -> list[Position]:
        if self.free is not None:
            xs, ys = self.cells[np.asarray(vertices, dtype=np.intp)].T.tolist()
            return list(zip(xs, ys, strict=True))
        numbers = vertices.tolist() if isinstance(vertices, np.ndarray) else list(vertices)
        return numbers if self.names is None else list(map(self.names.__getitem__, numbers))

    def position(self, vertex: int) -> Position:
        return self.positions([vertex])[0]

    def vertex(self, position: Position) -> int | None:
        """None for a wall, or for anything else that is not in the graph."""
        try:
            if self.names is not None:
                return self._named.get(hashable(position))
            if self.free is None:
                return number if 0 <= (number := operator.index(position)) < self.size else None
            x, y = map(operator.index, position)
        except (TypeError, ValueError):
            return None
        inside = 0 <= y < self.free.shape[0] and 0 <= x < self.free.shape[1]
        return number if inside and (number := self._vertex_at.item(y, x)) >= 0 else None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        if self.free is not None and other.free is not None:
            return np.array_equal(self.free, other.free)
        return (
            self.free is other.free
            and self.names == other.names
            and np.array_equal(self.coordinates, other.coordinates)  # type: ignore[arg-type]
            and np.array_equal(self.offsets, other.offsets)
            and np.array_equal(self.targets, other.targets)
        )

    def __hash__(self) -> int:
        return hash((self.size, len(self.targets)))

    def __repr__(self) -> str:
        if self.free is not None:
            return f"{self.free.shape[1]}x{self.free.shape[0]} grid"
        return f"graph of {self.size} {'vertex' if self.size == 1 else 'vertices'}"

    @cached_property
    def _named(self) -> dict[Hashable, int]:
        return {name: vertex for vertex, name in enumerate(self.names or ())}

    @cached_property
    def _closed_targets(self) -> Ints:
        return np.insert(self.targets, self.offsets[:-1], np.arange(self.size))

    @cached_property
    def _vertex_at(self) -> Ints:
        return _numbering(self._grid)

    @property
    def _grid(self) -> Bools:
        if self.free is None:
            raise InputError("this graph is not a grid")
        return self.free


def show(position: Position) -> str:
    """'(2,0)', 'vertex 7' or 'vertex dock'. A name that is not one plain word is quoted."""
    name = plain(position)
    if is_cell(name):
        return f"({name[0]},{name[1]})"
    is_word = isinstance(name, str) and re.fullmatch(r"[\w.:/+-]+", name)
    return f"vertex {name if is_word else repr(name)}"


def _numbering(free: Bools) -> Ints:
    return np.where(free, np.cumsum(free, dtype=np.int32).reshape(free.shape) - 1, -1)


def _edge_array(edges: ArrayLike) -> Ints:
    problem = InputError("every edge must be a pair of vertex numbers")
    try:
        ends = np.asarray(edges)
    except ValueError:
        raise problem from None
    if ends.size and (ends.dtype.kind not in "iu" or ends.shape[1:] != (2,)):
        raise problem
    return ends.astype(np.int64).reshape(-1, 2)
