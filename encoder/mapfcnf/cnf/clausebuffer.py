"""Clauses written one literal at a time, for the compiled loops."""

import numpy as np

from mapfcnf.cnf.formula import Formula, require_room
from mapfcnf.problem.flat import filled, grown


class ClauseBuffer:
    def __init__(self) -> None:
        self._literals, self._length = filled(64), 0

    def put(self, literal: int) -> int:
        """Add a literal to the open clause. 0 stands for a variable that does not exist: false."""
        return self._append(literal) if literal else 0

    def close(self) -> int:
        return self._append(0)

    def either(self, first: int, second: int) -> int:
        self._append(first)
        self._append(second)
        return self._append(0)

    def move_to(self, formula: Formula, family: str) -> None:
        if self._length:
            formula.add(family, np.array(self._literals[: self._length]))
            self._length = 0

    def _append(self, literal: int) -> int:
        if self._length == len(self._literals):
            require_room(0, self._length)
            self._literals = grown(self._literals, 0)
        self._literals[self._length] = literal
        self._length += 1
        return 0
