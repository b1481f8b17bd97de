"""What JSON and YAML hold: lists, and tables that remember their line."""

import math
from collections.abc import Callable
from typing import Any

from mapfcnf.errors import InputError, counted
from mapfcnf.problem.graph import Graph
from mapfcnf.vocabulary import Position
from mapfsat.formats.parsing import Agent, excerpt, unsupported, whole_number

MAX_VALUES = 30_000_000
_DEEPEST_NAME = 16

_FLAGS = {"true": True, "yes": True, "on": True, "1": True}
_FLAGS |= {"false": False, "no": False, "off": False, "0": False}


class Table(dict[str, Any]):
    __slots__ = ("_key_lines", "line")

    def __init__(self, line: int) -> None:
        self.line = line
        self._key_lines: dict[str, int] | None = None

    def add(self, key: str, value: object, line: int) -> None:
        if key in self:
            raise InputError(f"the key {excerpt(key)} is given twice", line=line)
        self[key] = value
        if line != self.line and key not in ("y", "t"):  # a schedule has millions of those
            self._key_lines = self._key_lines or {}
            self._key_lines[key] = line

    def line_of(self, key: str) -> int:
        return (self._key_lines or {}).get(key, self.line)

    def flag(self, key: str, default: bool) -> bool:
        value = self.get(key, default)
        flag = None if isinstance(value, list | dict) else _FLAGS.get(str(value).lower())
        if flag is None:
            cause = f"'{key}' must be true or false, not {excerpt(value)}"
            raise InputError(cause, line=self.line_of(key))
        return flag

    def need(self, key: str) -> Any:
        if key not in self:
            found = ", ".join(excerpt(other) for other in list(self)[:8]) or "nothing"
            raise InputError(f"the key '{key}' is missing; found {found}", line=self.line)
        return self[key]

    def number(self, key: str) -> int:
        return whole_number(self.need(key), f"'{key}'", self.line_of(key))

    def sequence(self, key: str) -> list[Any]:
        return as_list(self.need(key), f"'{key}'", self.line_of(key))

    def table(self, key: str) -> "Table":
        return as_table(self.need(key), f"'{key}'", self.line_of(key))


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
        found = counted(len(value), "value") if isinstance(value, list) else excerpt(value)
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
