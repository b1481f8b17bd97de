"""The few types that every module speaks in."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Rule: TypeAlias = Literal["vacant", "standard"]
Objective: TypeAlias = Literal["soc", "makespan"]
Encoding: TypeAlias = Literal["layers", "mdd", "basic"]

# What users see: (x, y) = (column, row) on a grid, a vertex number on any other graph.
Position: TypeAlias = tuple[int, int] | int
# One path per agent, one position per step.
Plan: TypeAlias = Sequence[Sequence[Position]]
# Inside the program a path is a list of vertex numbers, up to the last arrival.
Route: TypeAlias = list[int]

Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def clearance(rule: Rule) -> int:
    """The least number of steps between two agents' visits to one vertex."""
    return 2 if rule == "vacant" else 1
