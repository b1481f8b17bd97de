"""Flat arrays of whole numbers, on which the hot loops work.

A module with a `.pxd` beside it is compiled by Cython, and runs the same without that. Compiled, it
checks no index and wraps no negative one, and it rounds a quotient towards zero.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

# Unlike an ndarray, it gives plain ints, and Cython takes it as `int[::1]`.
Flat: TypeAlias = memoryview


def flat(values: ArrayLike) -> Flat:
    return np.array(values, dtype=np.int32, order="C").data


def filled(size: int, value: int = 0) -> Flat:
    return (np.full(size, value, dtype=np.int32) if value else np.zeros(size, dtype=np.int32)).data


def wide(size: int) -> Flat:
    """Zeros of 64 bits: `long long[::1]`."""
    return np.zeros(size, dtype=np.longlong).data


def grown(old: Flat, size: int) -> Flat:
    """A copy with zeros after it, of at least `size` entries and at least twice as many."""
    values = np.asarray(old)
    new = np.zeros(max(size, 2 * len(values)), dtype=values.dtype)
    new[: len(values)] = values
    return new.data
