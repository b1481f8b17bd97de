"""The few types that every module speaks in."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Rule: TypeAlias = Literal["vacant", "standard"]
Objective: TypeAlias = Literal["soc", "makespan"]
Encoding: TypeAlias = Literal["layers", "mdd", "basic"]

# What users see: (x, y) = (column, row) on a grid. On any other graph it is the vertex's name,
# which may be any hashable, or else its number.
Position: TypeAlias = Any
# One path per agent, one position per step.
Plan: TypeAlias = Sequence[Sequence[Position]]
# Inside the program a path is a list of vertex numbers, up to the last arrival.
Route: TypeAlias = list[int]

Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]


def clearance(rule: Rule) -> int:
    """The least number of steps between two agents' visits to one vertex."""
    return 2 if rule == "vacant" else 1
