"""Whole numbers from a file that nobody vouches for, and looking them up in bulk."""

from typing import Any

import numpy as np

from mapfcnf.vocabulary import Bools, Ints
from mapfsat.proofs.audit.clauses import require

FAR = 2**29  # the distance where there is no way; no step of a variable comes near it
MOST_STATES, MOST_PRICE = 2**27, 2**24


def whole_numbers(values: Any, low: int, high: int, what: str) -> Ints:
    fits = isinstance(values, list) and set(map(type, values)) <= {int}
    require(fits and low <= min(values, default=low), f"{what} must be whole numbers from {low} on")
    require(max(values, default=high) <= high, f"{what} must be at most {high}")
    return np.array(values, dtype=np.int64)


def distinct_numbers(values: Any, low: int, high: int, what: str) -> Ints:
    numbers = whole_numbers(values, low, high, what)
    require(len(set(values)) == len(values), f"{what} must all differ")
    return numbers


def among(wanted: Ints, held: Ints) -> Bools:
    ordered = np.sort(held, kind="stable")  # far quicker where it is nearly in order
    ordered = np.append(ordered, np.iinfo(np.int64).max)
    found: Bools = ordered[np.searchsorted(ordered, wanted)] == wanted
    return found
