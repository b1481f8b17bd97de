"""Which cells of a grid are free, given rows of letters or an array."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapfcnf.errors import InputError, counted
from mapfcnf.problem.arguments import is_iterable, listed, wrong_type
from mapfcnf.problem.names import some
from mapfcnf.problem.sizes import MAX_VERTICES, require_at_most
from mapfcnf.vocabulary import Bools

FREE_TERRAIN = ".GSE"
BLOCKED_TERRAIN = "@OTW"


def free_in_rows(rows: Any) -> Bools:
    """Rows of MovingAI terrain letters. In one text, line ends part them, or else spaces."""
    if isinstance(rows, str):
        lines = [line.strip() for line in rows.splitlines() if line.strip()]
        rows = lines if len(lines) > 1 else rows.split()
    rows = listed(rows, "rows", "a list of text rows, such as ['...', '@.@']")
    for y, row in enumerate(rows):
        if not isinstance(row, str):
            raise wrong_type(f"row {y}", "text such as '.@.' (an array goes to from_array)", row)
        if unknown := row.strip(FREE_TERRAIN + BLOCKED_TERRAIN):
            raise InputError(f"row {y} holds {unknown[0]!r}; use '.' for free, '@' for a wall")
        if len(row) != len(rows[0]):
            cells = counted(len(row), "cell")
            raise InputError(f"row {y} has {cells}, but row 0 has {len(rows[0])}")
    letters = np.frombuffer("".join(rows).encode(), dtype=np.uint8)
    is_free = np.zeros(256, dtype=bool)
    is_free[list(FREE_TERRAIN.encode())] = True
    return _grid(is_free[letters].reshape(len(rows), len(rows[0]) if rows else 0))


def free_in_array(array: ArrayLike, free_values: Any = None) -> Bools:
    """Without `free_values`, only an array that can be read in one way is taken."""
    if isinstance(array, np.ndarray) and np.any(getattr(array, "mask", False)):
        raise InputError("the array is masked; say what those cells are with array.filled(value)")
    try:
        cells = np.asarray(array)
        if cells.dtype.kind == "O":
            cells = np.array(np.where(np.equal(cells, np.array(None)), False, cells).tolist())
        if cells.dtype.kind == "S":
            cells = cells.astype(str)
        if cells.dtype.kind == "U" and cells.ndim == 1:
            cells = np.array([list(row) for row in cells.tolist()])
    except ValueError:
        raise InputError("the rows of a grid must be equally long") from None
    if cells.ndim == 0:
        raise wrong_type("the grid", "a 2-D array or a list of rows", array)
    _grid(cells)
    if cells.dtype.kind not in "biufU":
        raise InputError("the cells of a grid must all be booleans, numbers or letters")
    if free_values is not None:
        return _among(cells, free_values)
    if cells.dtype.kind == "b":
        return cells.copy()
    values = np.unique(cells).tolist()
    if cells.dtype.kind == "U":
        if set(values) <= set(FREE_TERRAIN + BLOCKED_TERRAIN):
            return np.isin(cells, list(FREE_TERRAIN))
        if len(values) == 2 and "" in values:  # as 0 with one other number
            return np.isin(cells, [""], invert=True)
    elif len(set(values) - {0}) <= 1 and not np.isnan(values).any():
        return cells.astype(bool)
    raise InputError(
        f"the array holds the values {some(values, 6)}; say which are free, "
        f"as in free_values=[{values[-1]!r}], or pass booleans"
    )


def _among(cells: NDArray[Any], free_values: Any) -> Bools:
    values = list(free_values) if is_iterable(free_values) else [free_values]
    kind = str if cells.dtype.kind == "U" else int | float | np.number | np.bool_
    for value in values:
        if not isinstance(value, kind):
            wanted = "letters" if kind is str else "numbers"
            raise wrong_type("free_values", f"a list of {wanted}, as the array holds", value)
    return np.isin(cells, values)


def _grid(cells: NDArray[Any]) -> NDArray[Any]:
    if cells.size == 0:
        raise InputError("a grid needs at least one row and one column")
    if cells.ndim != 2:
        raise InputError(f"a grid is a 2-D array of rows, but this has the shape {cells.shape}")
    require_at_most(cells.size, MAX_VERTICES, "cells")
    return cells
