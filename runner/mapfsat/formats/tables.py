"""What JSON and YAML hold: lists, and tables that remember their line."""

from typing import Any

from mapfcnf.errors import InputError, suggestion
from mapfsat.formats.parsing import Agent, excerpt, unsupported, whole_number

MAX_VALUES = 30_000_000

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


def read_agent(entry: Table, index: int, on_grid: bool) -> Agent:
    entry.refuse_variants()
    goal = entry.need("goal")
    if isinstance(goal, list) and goal and (not on_grid or isinstance(goal[0], list)):
        raise unsupported("goal sets", entry.line)
    name = entry.get("name")
    if isinstance(name, list | dict):
        raise InputError(f"the name of agent {index} must be text", line=entry.line)
    read = as_pair if on_grid else whole_number
    return Agent(
        read(entry.need("start"), f"the start of agent {index}", entry.line),
        read(goal, f"the goal of agent {index}", entry.line),
        entry.line,
        # JSON can spell half of a surrogate pair, which no output could hold.
        None if name is None else str(name).encode(errors="replace").decode(),
    )
