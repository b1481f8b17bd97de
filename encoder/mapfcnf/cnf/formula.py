"""A CNF formula under construction. Clauses are flat integer arrays, each clause ended by 0."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mapfcnf.problem.graph import ragged_ranges
from mapfcnf.problem.sizes import MAX_LITERALS, MAX_VARIABLES, require_at_most
from mapfcnf.vocabulary import Ints

_ADVICE = "use a smaller bound, fewer agents, or the 'layers' encoding"
_room = ContextVar("room", default=MAX_LITERALS)


class Block(NamedTuple):
    family: str
    literals: Ints


class Span(NamedTuple):
    """Consecutive variables of one part of the formula: an agent, or a counter."""

    part: int
    first: int
    last: int


class Formula:
    def __init__(self) -> None:
        self.variables = 0
        self.clauses = 0
        self.literals = 0
        self.blocks: list[Block] = []
        self.spans: list[Span] = []

    def new_variables(self, count: int, part: int | None = None) -> int:
        """The first of `count` fresh variables."""
        require_room(self.variables + count, 0)
        first = self.variables + 1
        self.variables += count
        if part is not None and count:
            self.spans.append(Span(part, first, self.variables))
        return first

    def add(self, family: str, literals: Ints) -> None:
        if len(literals):
            require_room(0, self.literals + len(literals))
            self.literals += len(literals)
            self.clauses += len(literals) - int(np.count_nonzero(literals))
            self.blocks.append(Block(family, literals))

    def contradict(self, family: str) -> None:
        """Make the formula unsatisfiable. Not every solver takes the empty clause."""
        variable = self.new_variables(1)
        self.add(family, clauses([variable, -variable]))

    def copy(self) -> "Formula":
        twin = Formula()
        vars(twin).update(vars(self), blocks=list(self.blocks), spans=list(self.spans))
        return twin


def require_room(variables: int, literals: int) -> None:
    require_at_most(variables, min(MAX_VARIABLES, room()), "variables", _ADVICE)
    require_at_most(literals, room(), "literals", _ADVICE)


def room() -> int:
    """The most literals that a formula may have."""
    return min(MAX_LITERALS, _room.get())


@contextmanager
def room_for(literals: int) -> Iterator[None]:
    """Within it, formulas have this lower limit."""
    token = _room.set(literals)
    try:
        yield
    finally:
        _room.reset(token)


def clauses(*columns: ArrayLike) -> Ints:
    """One clause per row: clauses(-a, b) says a[i] -> b[i] for every i."""
    shape = np.broadcast(*columns).shape
    table = np.zeros((*shape, len(columns) + 1), dtype=np.int32)
    for index, column in enumerate(columns):
        table[..., index] = column
    return table.ravel()


def clauses_from(rows: list[list[int]]) -> Ints:
    """Clauses of any lengths, from lists."""
    return np.array([literal for row in rows for literal in (*row, 0)], dtype=np.int32)


def implies_some(premises: Ints, owners: Ints, options: Ints) -> Ints:
    """premises[i] -> one of the options whose owner is i. `owners` ascends."""
    lengths = np.bincount(owners, minlength=len(premises)) + 2
    literals = np.zeros(len(options) + 2 * len(premises), dtype=np.int32)
    literals[np.cumsum(lengths) - lengths] = -premises
    literals[np.arange(len(options)) + 2 * owners + 1] = options
    return literals


def matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """All (i, j) with left[i] == right[j]."""
    order = np.argsort(right, kind="stable")
    ordered = right[order]
    firsts = np.searchsorted(ordered, left)
    lengths = np.searchsorted(ordered, left, side="right") - firsts
    require_room(0, int(lengths.sum()))
    owners, places = ragged_ranges(firsts, lengths)
    return owners, order[places]
