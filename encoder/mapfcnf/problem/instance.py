"""A MAPF instance: a graph, and agents with distinct starts and distinct goals."""

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import ArrayLike

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph, show
from mapfcnf.problem.sizes import MAX_AGENTS, require_at_most
from mapfcnf.vocabulary import Position


@dataclass(frozen=True)
class Instance:
    """Build one with `from_rows`, `from_array` or `from_edges`.

    `starts` and `goals` hold vertex numbers. `name` and `map_name` are the names of the files that
    it came from, which some plan formats repeat.
    """

    graph: Graph = field(repr=False)
    starts: tuple[int, ...]
    goals: tuple[int, ...]
    names: tuple[str, ...]
    name: str = field(default="", compare=False)
    map_name: str = field(default="", compare=False)

    @classmethod
    def from_rows(
        cls,
        rows: Sequence[str],
        starts: Iterable[Sequence[int]],
        goals: Iterable[Sequence[int]],
        names: Sequence[str] | None = None,
    ) -> "Instance":
        """A grid from rows of text ('.' is free, '@' a wall), with agents at (x, y) pairs."""
        rows = rows.split() if isinstance(rows, str) else rows
        return place_agents(Graph.from_rows(rows), starts, goals, names)

    @classmethod
    def from_array(
        cls,
        free: ArrayLike,
        starts: Iterable[Sequence[int]],
        goals: Iterable[Sequence[int]],
        names: Sequence[str] | None = None,
    ) -> "Instance":
        """A grid on which `free[y][x]` is true for open cells, with agents at (x, y) pairs."""
        return place_agents(Graph.from_array(free), starts, goals, names)

    @classmethod
    def from_edges(
        cls,
        vertices: int,
        edges: ArrayLike,
        starts: Iterable[int],
        goals: Iterable[int],
        names: Sequence[str] | None = None,
    ) -> "Instance":
        """Any undirected graph on the vertices 0 to `vertices` - 1."""
        return place_agents(Graph.from_edges(vertices, edges), starts, goals, names)

    @property
    def agent_count(self) -> int:
        return len(self.starts)


def select_agents(instance: Instance, agents: Sequence[int]) -> Instance:
    """The instance with only these agents, in this order."""
    return replace(
        instance,
        starts=tuple(instance.starts[agent] for agent in agents),
        goals=tuple(instance.goals[agent] for agent in agents),
        names=tuple(instance.names[agent] for agent in agents),
    )


def agent_label(instance: Instance, agent: int) -> str:
    """'agent 3', with its name where it has one of its own."""
    name = instance.names[agent]
    return f"agent {agent}" if name == f"agent{agent}" else f"agent {agent} ({name!r})"


def place_agents(
    graph: Graph,
    starts: Iterable[Any],
    goals: Iterable[Any],
    names: Sequence[str] | None = None,
    lines: Sequence[int] | None = None,
) -> Instance:
    """Check the agents' positions and make the instance. Errors cite `lines`, one per agent."""
    starts, goals = list(starts), list(goals)
    require_at_most(len(starts), MAX_AGENTS, "agents")
    if names is None:
        names = [f"agent{agent}" for agent in range(len(starts))]
    if not len(starts) == len(goals) == len(names):
        raise InputError(f"{len(starts)} starts, {len(goals)} goals and {len(names)} names")
    return Instance(
        graph,
        _distinct_vertices(graph, starts, "start", lines),
        _distinct_vertices(graph, goals, "goal", lines),
        tuple(names),
    )


def _distinct_vertices(
    graph: Graph, places: list[Any], role: str, lines: Sequence[int] | None
) -> tuple[int, ...]:
    def cite(agent: int) -> str:
        return f"agent {agent} (line {lines[agent]})" if lines else f"agent {agent}"

    holder: dict[int, int] = {}
    for agent, place in enumerate(places):
        line = lines[agent] if lines else None
        position = _position(graph, place)
        if position is None:
            wanted = "a vertex number" if graph.free is None else "a pair (x, y) of whole numbers"
            raise InputError(f"the {role} of agent {agent} must be {wanted}", line=line)
        vertex = graph.vertex(position)
        if vertex is None:
            cause = f"the {role} of agent {agent}, {show(position)}, {_why_not(graph, position)}"
            raise InputError(cause, line=line)
        if vertex in holder:
            cause = f"{cite(holder[vertex])} and {cite(agent)} share the {role} {show(position)}"
            raise InputError(cause, line=line)
        holder[vertex] = agent
    return tuple(holder)


def _position(graph: Graph, place: Any) -> Position | None:
    try:
        if graph.free is None:
            return operator.index(place)
        x, y = place
        return operator.index(x), operator.index(y)
    except (TypeError, ValueError):
        return None


def _why_not(graph: Graph, position: Position) -> str:
    if graph.free is None or isinstance(position, int):
        return f"is not one of the vertices 0 to {graph.size - 1}"
    x, y = position
    height, width = graph.free.shape
    inside = 0 <= x < width and 0 <= y < height
    cause = "is on a wall" if inside else f"is outside the map ({width} wide, {height} high)"
    if graph.vertex((y, x)) is not None:
        cause += f"; ({y},{x}) is free, so x and y may be exchanged"
    return cause
