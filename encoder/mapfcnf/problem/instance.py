"""A MAPF instance: a graph, and agents with distinct starts and distinct goals."""

import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mapfcnf.errors import InputError, WrongTypeError, counted, nearest
from mapfcnf.problem.arguments import is_iterable, is_unordered, listed, wrong_type
from mapfcnf.problem.graph import Graph, show
from mapfcnf.problem.names import hashable, is_cell, some
from mapfcnf.problem.networks import graph_of_edges, graph_of_networkx
from mapfcnf.problem.sizes import MAX_AGENTS, require_at_most
from mapfcnf.vocabulary import Position

_ON_A_WALL = "is on a wall"
_ONE_EACH = "a list with one position per agent"
_CONSTRUCTORS = "Instance.from_rows, from_array, from_edges or from_networkx"


@dataclass(frozen=True, repr=False)
class Instance:
    """Build one with `from_rows`, `from_array`, `from_edges` or `from_networkx`.

    `starts` and `goals` hold inner vertex numbers; `start_positions` and `goal_positions` hold
    what was given. `name` and `map_name` are the names of the files that it came from, which some
    plan formats repeat, and `sources` the paths of all the files that were read.
    """

    graph: Graph
    starts: tuple[int, ...]
    goals: tuple[int, ...]
    names: tuple[str, ...]
    name: str = field(default="", compare=False)
    map_name: str = field(default="", compare=False)
    sources: tuple[str, ...] = field(default=(), compare=False)

    # Drawing needs templates on disk, which this package may not open; mapfsat supplies it.
    html: ClassVar[Callable[["Instance"], str | None] | None] = None
    # Nor may it write to stderr, as a warning does.
    warn: ClassVar[Callable[[str], None] | None] = None

    def __post_init__(self) -> None:
        """Compiled loops index with the starts and goals, and check no bounds."""
        if not isinstance(self.graph, Graph):
            wanted = f"another instance's graph (or else use {_CONSTRUCTORS})"
            raise wrong_type("graph", wanted, self.graph)
        for role in "starts", "goals":
            object.__setattr__(self, role, _vertex_numbers(self.graph, getattr(self, role), role))
        object.__setattr__(self, "names", _agent_names(self.names))
        _require_one_each(self.starts, self.goals, self.names)

    @classmethod
    def from_rows(
        cls,
        rows: Sequence[str],
        starts: Iterable[Sequence[int]],
        goals: Iterable[Sequence[int]],
        names: Sequence[str] | None = None,
    ) -> "Instance":
        """A grid from rows of text ('.' is free, '@' a wall), with agents at (x, y) pairs."""
        return place_agents(Graph.from_rows(rows), starts, goals, names)

    @classmethod
    def from_array(
        cls,
        free: ArrayLike,
        starts: Iterable[Sequence[int]],
        goals: Iterable[Sequence[int]],
        names: Sequence[str] | None = None,
        *,
        free_values: Iterable[Any] | float | None = None,
    ) -> "Instance":
        """A grid on which `free[y][x]` is true for open cells, with agents at (x, y) pairs.

        The array holds booleans, 0 for walls and one other number, or letters as in `from_rows`.
        For any other, `free_values` lists the values of the open cells.
        """
        graph = Graph.from_array(free, free_values)
        try:
            return place_agents(graph, starts, goals, names)
        except InputError as error:
            if free_values is not None or _ON_A_WALL not in error.cause or _holds_letters(free):
                raise
            hint = "the array may be inverted: if 0 or False means free, pass free_values=[0]"
            raise InputError(f"{error.cause}; {hint}") from None

    @classmethod
    def from_edges(
        cls,
        vertices: int | Iterable[Hashable],
        edges: ArrayLike | Iterable[Iterable[Hashable]],
        starts: Iterable[Position],
        goals: Iterable[Position],
        names: Sequence[str] | None = None,
    ) -> "Instance":
        """Any undirected graph.

        `vertices` is their number, if they count from 0; or their names; or a dict from their
        names to coordinates (x, y). `names` are the agents'.
        """
        return place_agents(graph_of_edges(vertices, edges), starts, goals, names)

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        starts: Iterable[Position],
        goals: Iterable[Position],
        names: Sequence[str] | None = None,
    ) -> "Instance":
        """An undirected, unweighted networkx graph. If every node has a `pos`, pictures use it."""
        return place_agents(graph_of_networkx(graph), starts, goals, names)

    @property
    def agent_count(self) -> int:
        return len(self.starts)

    @property
    def start_positions(self) -> list[Position]:
        return self.graph.positions(self.starts)

    @property
    def goal_positions(self) -> list[Position]:
        return self.graph.positions(self.goals)

    def __repr__(self) -> str:
        ends = f"starts={some(self.start_positions)}, goals={some(self.goal_positions)}"
        return f"Instance({self.graph!r}, {counted(self.agent_count, 'agent')}, {ends})"

    def _repr_html_(self) -> str | None:
        return None if Instance.html is None else Instance.html(self)


def with_plain_names(instance: Instance) -> Instance:
    """The instance as a file, or another process, can hold it. The vertex numbers stay."""
    old = instance.graph
    if old.names is None:
        return instance
    graph = Graph(old.offsets, old.targets, None, old.plain_names, old.coordinates)
    return replace(instance, graph=graph)


def with_text_names(instance: Instance) -> Instance:
    """A caller may name agents by any value. Files, pictures and other processes need text."""
    if all(type(name) is str for name in (*instance.names, instance.name, instance.map_name)):
        return instance
    name, map_name = str(instance.name or ""), str(instance.map_name or "")
    return replace(instance, names=tuple(map(str, instance.names)), name=name, map_name=map_name)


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
    if isinstance(starts, Mapping) and isinstance(goals, Mapping) and list(starts) == list(goals):
        # Keyed by agent: the keys as positions would put every agent on its goal.
        listed(starts, "starts", f"{_ONE_EACH}, such as list(starts.values())")
    starts, goals = _places(graph, starts, "starts"), _places(graph, goals, "goals")
    if names is None:
        names = [f"agent{agent}" for agent in range(len(starts))]
    names = _agent_names(names)
    _require_one_each(starts, goals, names)
    return Instance(
        graph,
        _distinct_vertices(graph, starts, "start", lines),
        _distinct_vertices(graph, goals, "goal", lines),
        names,
    )


def vertex_of(graph: Graph, place: Any, what: str, line: int | None = None) -> int:
    """The vertex at a position that a user gave. `what` is, say, 'the start of agent 0'."""
    position = hashable(place)
    if graph.free is not None and is_iterable(place) and not isinstance(place, str | Set | Mapping):
        position = hashable(list(place))
    vertex = graph.vertex(position) if not isinstance(position, set | dict | bytes) else None
    if vertex is not None:
        return vertex
    if graph.names is None and not (
        type(position) is int if graph.free is None else is_cell(position)
    ):
        wanted = "a vertex number" if graph.free is None else "a pair (x, y) of whole numbers"
        raise InputError(f"{what} must be {wanted}, not {position!r:.60}", line=line)
    raise InputError(f"{what}, {show(position)}, {_why_not(graph, position)}", line=line)


def _places(graph: Graph, given: Any, role: str) -> list[Any]:
    """A set and a dict are read as Python iterates them, which may not be what was meant."""
    doubt = None
    if is_unordered(given):
        doubt = "a set, so which agent gets which is arbitrary"
    elif isinstance(given, Mapping) and given and graph.free is None:  # a cell is no agent's number
        doubt = "a dict, so its keys are taken as the positions"
    if doubt and Instance.warn:
        Instance.warn(f"{role} is {doubt}; pass {_ONE_EACH}")
    return listed(_iterated(given), role, _ONE_EACH)


def _iterated(given: Any) -> Any:
    return list(given) if isinstance(given, set | frozenset | Mapping) else given


def _distinct_vertices(
    graph: Graph, places: list[Any], role: str, lines: Sequence[int] | None
) -> tuple[int, ...]:
    def cite(agent: int) -> str:
        return f"agent {agent} (line {lines[agent]})" if lines else f"agent {agent}"

    holder: dict[int, int] = {}
    for agent, place in enumerate(places):
        line = lines[agent] if lines else None
        vertex = vertex_of(graph, place, f"the {role} of agent {agent}", line)
        if vertex in holder:
            where = show(graph.position(vertex))
            cause = f"{cite(holder[vertex])} and {cite(agent)} share the {role} {where}"
            raise InputError(cause, line=line)
        holder[vertex] = agent
    return tuple(holder)


def _vertex_numbers(graph: Graph, given: Any, role: str) -> tuple[int, ...]:
    wanted = f"inner vertex numbers (to give positions, use {_CONSTRUCTORS})"
    values = listed(given, role, wanted)
    try:
        numbers = tuple(map(operator.index, values))
    except TypeError:
        raise WrongTypeError(f"{role} must be {wanted}, not {some(values)}") from None
    if numbers and not 0 <= min(numbers) <= max(numbers) < graph.size:
        raise InputError(f"{role} must be vertex numbers from 0 to {graph.size - 1}")
    if len(set(numbers)) < len(numbers):
        _distinct_vertices(graph, graph.positions(numbers), role.removesuffix("s"), None)
    return numbers


def _agent_names(names: Any) -> tuple[str, ...]:
    names = list(names) if isinstance(names, str) else _iterated(names)  # "ab" names two agents
    return tuple(listed(names, "names", "a list with one name per agent"))


def _require_one_each(starts: Sequence[Any], goals: Sequence[Any], names: Sequence[str]) -> None:
    require_at_most(len(starts), MAX_AGENTS, "agents")
    if not len(starts) == len(goals) == len(names):
        ends = f"{counted(len(starts), 'start')}, {counted(len(goals), 'goal')}"
        raise InputError(f"{ends} and {counted(len(names), 'name')}; give one of each per agent")


def _holds_letters(array: ArrayLike) -> bool:
    return np.asarray(array).dtype.kind in "SU"


def _why_not(graph: Graph, position: Position) -> str:
    if graph.names is not None:
        words = (name for name in graph.names[:10_000] if isinstance(name, str))
        if isinstance(position, str) and (close := nearest(position, words)):
            return f"is not in the graph; did you mean {close!r}?"
        return f"is not one of the graph's vertices, {some(graph.names)}"
    if graph.free is None:
        return f"is not one of the vertices 0 to {graph.size - 1}"
    x, y = position
    height, width = graph.free.shape
    inside = 0 <= x < width and 0 <= y < height
    cause = _ON_A_WALL if inside else f"is outside the map ({width} wide, {height} high)"
    if graph.vertex((y, x)) is not None:
        cause += f"; ({y},{x}) is free, so x and y may be exchanged"
    return cause
