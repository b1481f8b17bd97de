"""A MAPF instance: a graph, agents with starts and goals, and any further features."""

import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Unpack

import numpy as np
from numpy.typing import ArrayLike

from mapfcnf.errors import InputError, WrongTypeError, counted
from mapfcnf.problem.arguments import is_unordered, listed, read_runs_once, wrong_type
from mapfcnf.problem.changes import Changeable
from mapfcnf.problem.features import NO_GOAL, PLAIN, Closure, Task, require_sound
from mapfcnf.problem.given import Features, read_closed, read_goal, read_pairs, read_tasks
from mapfcnf.problem.graph import Graph, show
from mapfcnf.problem.locating import ON_A_WALL, vertex_of
from mapfcnf.problem.names import some
from mapfcnf.problem.networks import graph_of_edges, graph_of_networkx, one_way_edges
from mapfcnf.problem.sizes import MAX_AGENTS, require_at_most
from mapfcnf.problem.terrain import doubts_about
from mapfcnf.vocabulary import Position

_ONE_EACH = "a list with one position per agent"
_CONSTRUCTORS = "Instance.from_rows, from_array, from_edges or from_networkx"


@dataclass(frozen=True, repr=False)
class Instance(Changeable):
    """Build one with `from_rows`, `from_array`, `from_edges` or `from_networkx`.

    `starts` and `goals` hold inner vertex numbers; `start_positions` and `goal_positions` hold
    what was given. `name` and `map_name` are the names of the files that it came from, which some
    plan formats repeat, and `sources` the paths of all the files that were read.

    Each constructor also takes `one_way`, `closed` and `too_close`, as the JSON format has them,
    and `headings`, `goal_headings`, `stops` and `leaves`: each a list with one entry per agent, or
    a dict by agent. A goal may be a set of positions.
    """

    graph: Graph
    starts: tuple[int, ...]
    goals: tuple[int, ...]
    names: tuple[str, ...]
    name: str = field(default="", compare=False)
    map_name: str = field(default="", compare=False)
    sources: tuple[str, ...] = field(default=(), compare=False)
    tasks: tuple[Task, ...] = ()  # one for each agent, or none at all
    one_way: tuple[tuple[int, int], ...] = ()
    closed: tuple[Closure, ...] = ()
    too_close: tuple[tuple[int, int], ...] = ()
    floor: Any = field(default=None, compare=False)  # in metres, if it was made from one

    # Drawing needs templates on disk, which this package may not open; mapfsat supplies it.
    html: ClassVar[Callable[["Instance"], str | None] | None] = None
    # Nor may it write to stderr, as a warning does.
    warn: ClassVar[Callable[[str], None] | None] = None

    def __post_init__(self) -> None:
        """Compiled loops index with the starts and goals, and check no bounds."""
        if not isinstance(self.graph, Graph):
            wanted = f"another instance's graph (or else use {_CONSTRUCTORS})"
            raise wrong_type("graph", wanted, self.graph)
        starts, goals = (_numbers(getattr(self, role), role) for role in ("starts", "goals"))
        # `replace` with more or fewer agents keeps the old names, as far as they go.
        names = _agent_names(self.names)
        names += _default_names(len(starts))[len(names) :]
        tasks = tuple(self.tasks) if any(task != PLAIN for task in self.tasks) else ()
        vars(self).update(starts=starts, goals=goals, names=names[: len(starts)], tasks=tasks)
        _require_one_each(self.starts, self.goals, self.names)
        require_sound(self.graph, starts, goals, tasks, self.one_way, self.closed, self.too_close)

    @classmethod
    def from_rows(
        cls,
        rows: Sequence[str],
        starts: Iterable[Sequence[int]],
        goals: Iterable[Position],
        names: Sequence[str] | None = None,
        **features: Unpack[Features],
    ) -> "Instance":
        """A grid from rows of text ('.' is free, '@' a wall), with agents at (x, y) pairs."""
        return place_agents(Graph.from_rows(rows), starts, goals, names, **features)

    @classmethod
    def from_array(
        cls,
        free: ArrayLike,
        starts: Iterable[Sequence[int]],
        goals: Iterable[Position],
        names: Sequence[str] | None = None,
        *,
        free_values: Iterable[Any] | float | None = None,
        **features: Unpack[Features],
    ) -> "Instance":
        """A grid on which `free[y][x]` is true for open cells, with agents at (x, y) pairs.

        The array holds booleans, whole numbers with 0 for walls, or letters as in `from_rows`.
        For any other, `free_values` lists the values of the open cells.
        """
        graph = Graph.from_array(free, free_values)
        for doubt in doubts_about(free, free_values, graph.free):
            if Instance.warn:
                Instance.warn(doubt)
        try:
            return place_agents(graph, starts, goals, names, **features)
        except InputError as error:
            if free_values is not None or ON_A_WALL not in error.cause or _holds_letters(free):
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
        **features: Unpack[Features],
    ) -> "Instance":
        """Any graph. Its edges go both ways, but for those in `one_way`.

        `vertices` is their number, if they count from 0; or their names; or a dict from their
        names to coordinates (x, y). `names` are the agents'.
        """
        return place_agents(graph_of_edges(vertices, edges), starts, goals, names, **features)

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        starts: Iterable[Position],
        goals: Iterable[Position],
        names: Sequence[str] | None = None,
        **features: Unpack[Features],
    ) -> "Instance":
        """An unweighted networkx graph, directed or not. Pictures use its nodes' `pos`."""
        if one_way := one_way_edges(graph):
            features["one_way"] = [*one_way, *(features.get("one_way") or ())]
        return place_agents(graph_of_networkx(graph), starts, goals, names, **features)

    @property
    def agent_count(self) -> int:
        return len(self.starts)

    @property
    def start_positions(self) -> list[Position]:
        return self.graph.positions(self.starts)

    @property
    def goal_positions(self) -> list[Position]:
        """None for an agent that has a set of goals."""
        positions = self.graph.positions([max(goal, 0) for goal in self.goals])
        return [None if g == NO_GOAL else at for g, at in zip(self.goals, positions, strict=True)]

    @property
    def features(self) -> tuple[str, ...]:
        """What it has beyond the classical problem, by the keys of the JSON format."""
        of_agents = (key for key in Task._fields if any(getattr(t, key) for t in self.tasks))
        return (*(k for k in ("one_way", "closed", "too_close") if getattr(self, k)), *of_agents)

    def task(self, agent: int) -> Task:
        return self.tasks[agent] if self.tasks else PLAIN

    def goals_of(self, agent: int) -> tuple[int, ...]:
        """The vertices on which the agent may end."""
        return self.task(agent).goals or (self.goals[agent],)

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
        tasks=tuple(map(instance.task, agents)),
    )


def agent_label(instance: Instance, agent: int) -> str:
    """'agent 3', with its name where it has one of its own."""
    name = instance.names[agent]
    return f"agent {agent}" if name == f"agent{agent}" else f"agent {agent} ({name!r})"


def place_label(instance: Instance, position: Position) -> str:
    """A position as the user knows it: on a floor, in metres or by its node's name."""
    return show(position) if instance.floor is None else str(instance.floor.label(position))


def place_agents(
    graph: Graph,
    starts: Iterable[Any],
    goals: Iterable[Any],
    names: Sequence[str] | None = None,
    lines: Sequence[int] | None = None,
    **features: Unpack[Features],
) -> Instance:
    """Check the agents' positions and make the instance. Errors cite `lines`, one per agent."""
    if isinstance(starts, Mapping) and isinstance(goals, Mapping) and list(starts) == list(goals):
        # Keyed by agent: the keys as positions would put every agent on its goal.
        listed(starts, "starts", f"{_ONE_EACH}, such as list(starts.values())")
    starts, targets = _places(graph, starts, "starts"), _places(graph, goals, "goals")
    names = _default_names(len(starts)) if names is None else _agent_names(names)
    _require_one_each(starts, targets, names)
    cited: Sequence[int | None] = lines or [None] * len(starts)
    origins = tuple(
        vertex_of(graph, at, f"the start of agent {a}", cited[a]) for a, at in enumerate(starts)
    )
    ends = read_runs_once(targets, lambda a: read_goal(graph, targets[a], a, cited[a]))
    single = tuple(vertices[0] if len(vertices) == 1 else NO_GOAL for vertices in ends)
    tasks = read_tasks(graph, names, ends, features, cited)
    one_way = read_pairs(graph, features.get("one_way"), "one_way")
    too_close = read_pairs(graph, features.get("too_close"), "too_close")
    closed = read_closed(graph, features.get("closed"))
    if lines:
        require_sound(graph, origins, single, tasks, one_way, closed, too_close, lines)
    return Instance(graph, origins, single, names, "", "", (), tasks, one_way, closed, too_close)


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


def _numbers(given: Any, role: str) -> tuple[int, ...]:
    wanted = f"inner vertex numbers (to give positions, use {_CONSTRUCTORS})"
    values = listed(given, role, wanted)
    try:
        return tuple(map(operator.index, values))
    except TypeError:
        raise WrongTypeError(f"{role} must be {wanted}, not {some(values)}") from None


def _default_names(count: int) -> tuple[str, ...]:
    return tuple(f"agent{agent}" for agent in range(count))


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
