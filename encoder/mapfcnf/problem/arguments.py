"""Checks on what callers pass, with errors that say what to pass instead."""

from collections.abc import Iterable, Mapping
from typing import Any


def wrong_type(what: str, wanted: str, value: object) -> TypeError:
    found = "None" if value is None else f"a value of type {type(value).__name__}"
    return TypeError(f"{what} must be {wanted}, not {found}")


def listed(values: Any, what: str, wanted: str) -> list[Any]:
    """The values in their order. A set has none, and a mapping would give only its keys."""
    if isinstance(values, str | bytes | set | frozenset | Mapping) or not is_iterable(values):
        raise wrong_type(what, wanted, values)
    return list(values)


def is_iterable(values: object) -> bool:
    return isinstance(values, Iterable) and getattr(values, "ndim", 1) > 0
