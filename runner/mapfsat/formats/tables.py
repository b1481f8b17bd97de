"""What JSON and YAML hold: lists, and tables that remember their line."""

import math
from collections.abc import Callable
from typing import Any

from mapfcnf.errors import InputError, suggestion
from mapfcnf.problem.graph import Graph
from mapfcnf.vocabulary import Position
from mapfsat.formats.parsing import Agent, excerpt, unsupported, whole_number

MAX_VALUES = 30_000_000
_DEEPEST_NAME = 16

_VARIANTS = {
    "capacity": "vertex capacities",
    "capacities": "vertex capacities",
    "goals": "goal sets",
    "potentialGoals": "goal sets (potentialGoals)",
    "roadmap": "roadmaps",
    "weights": "edge weights",
    "directed": "directed edges",
    "dynamic_obstacles": "dynamic obstacles",
}


class Table(dict[str, Any]):
    __slots__ = ("line",)

    def __init__(self, line: int) -> None:
        self.line = line

    def add(self, key: str, value: object, line: int) -> None:
        if key in self:
            raise InputError(f"the key {excerpt(key)} is given twice", line=line)
        self[key] = value

    def need(self, key: str) -> Any:
        if key not in self:
            found = ", ".join(excerpt(other) for other in list(self)[:8]) or "nothing"
            raise InputError(f"the key '{key}' is missing; found {found}", line=self.line)
        return self[key]

    def number(self, key: str) -> int:
        return whole_number(self.need(key), f"'{key}'", self.line)

    def sequence(self, key: str) -> list[Any]:
        return as_list(self.need(key), f"'{key}'", self.line)

    def table(self, key: str) -> "Table":
        return as_table(self.need(key), f"'{key}'", self.line)

    def refuse_variants(self) -> None:
        for key, variant in _VARIANTS.items():
            if self.get(key):
                raise unsupported(variant, self.line)

    def allow_only(self, *known: str) -> None:
        self.refuse_variants()
        for key in self:
            if key not in known:
                cause = f"unknown key {excerpt(key)}; {suggestion(key[:50], known)}"
                raise InputError(cause, line=self.line)


def as_list(value: object, what: str, line: int) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list, not {excerpt(value)}", line=line)
    return value


def as_table(value: object, what: str, line: int) -> Table:
    if not isinstance(value, Table):
        raise InputError(f"{what} must be a mapping of keys, not {excerpt(value)}", line=line)
    return value


def as_pair(value: object, what: str, line: int) -> tuple[int, int]:
    if not isinstance(value, list) or len(value) != 2:
        found = f"{len(value)} values" if isinstance(value, list) else excerpt(value)
        raise InputError(f"{what} must be a pair such as [2, 0], not {found}", line=line)
    return whole_number(value[0], what, line), whole_number(value[1], what, line)


def as_name(value: object, what: str, line: int, depth: int = 0) -> Any:
    """The name of a vertex. A list stands for a tuple."""
    if isinstance(value, list) and depth < _DEEPEST_NAME:
        return tuple(as_name(part, what, line, depth + 1) for part in value)
    if isinstance(value, str):
        return as_text(value)
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return value
    raise InputError(f"{what} must be the name of a vertex, not {excerpt(value)}", line=line)


def as_text(value: object) -> str:
    """JSON can spell half of a surrogate pair, which no output could hold."""
    return str(value).encode(errors="replace").decode()


def position_reader(graph: Graph) -> Callable[[object, str, int], Position]:
    if graph.names is None:
        return whole_number if graph.free is None else as_pair
    own = dict(zip(graph.plain_names or (), graph.names, strict=True))

    def read(value: object, what: str, line: int) -> Position:
        name = as_name(value, what, line)
        return own.get(name, own.get(str(name), name))  # a roadmap's 7 is the text '7'

    return read


def read_agent(
    entry: Table, index: int, graph: Graph, read: Callable[[object, str, int], Position]
) -> Agent:
    entry.refuse_variants()
    goal = entry.need("goal")
    is_set = isinstance(goal, list) and goal and (graph.free is None or isinstance(goal[0], list))
    if is_set and graph.vertex(as_name(goal, f"the goal of agent {index}", entry.line)) is None:
        raise unsupported("goal sets", entry.line)
    name = entry.get("name")
    if isinstance(name, list | dict):
        raise InputError(f"the name of agent {index} must be text", line=entry.line)
    return Agent(
        read(entry.need("start"), f"the start of agent {index}", entry.line),
        read(goal, f"the goal of agent {index}", entry.line),
        entry.line,
        None if name is None else as_text(name),
    )
