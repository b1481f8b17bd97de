"""The names of vertices: any hashable in Python, and a plain form for files."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from mapfcnf.vocabulary import Plan, Position


def hashable(value: Any) -> Any:
    """Lists and numpy values as the tuples and numbers that they stand for."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list) or type(value) is tuple:
        return tuple(map(hashable, value))
    return value


def plain(name: Position) -> Any:
    """What a file can hold: text, a number, or a tuple of those. All else becomes its text."""
    if isinstance(name, np.generic):
        name = name.item()
    if isinstance(name, tuple):
        return tuple(map(plain, name))
    if type(name) in (str, int) or (type(name) is float and np.isfinite(name)):
        return name
    return str(name)


def plain_names(names: Iterable[Hashable]) -> tuple[Any, ...]:
    """As `plain`, but still distinct: a name that reads like an earlier one gets its number."""
    taken: dict[Any, None] = {}
    for vertex, name in enumerate(map(plain, names)):
        while name in taken:
            name = f"{name} #{vertex}"
        taken[name] = None
    return tuple(taken)


def to_json(position: Position) -> Any:
    name = plain(position)
    return [to_json(part) for part in name] if isinstance(name, tuple) else name


def is_cell(position: Position) -> bool:
    is_pair = type(position) is tuple and len(position) == 2
    return is_pair and type(position[0]) is int and type(position[1]) is int


def paths_to_json(paths: Plan) -> tuple[list[list[Any]], bool]:
    """The paths, and whether they hold more than cells and numbers, as format 1 cannot."""
    distinct = set(chain.from_iterable(paths))
    if all(map(is_cell, distinct)):
        return [list(map(list, path)) for path in paths], False
    named = any(type(step) is not int for step in distinct)
    return [list(map(to_json, path) if named else path) for path in paths], named


def some(positions: Sequence[Position], most: int = 4) -> str:
    """A list's repr, cut short."""
    shown = [text if len(text) <= 30 else f"{text[:27]}..." for text in map(repr, positions[:most])]
    return f"[{', '.join(shown + ['...'] * (len(positions) > most))}]"
