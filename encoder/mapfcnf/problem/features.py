"""What an instance may have beyond the classical problem, in vertex numbers."""

from collections.abc import Sequence
from typing import NamedTuple

from mapfcnf.errors import InputError, counted
from mapfcnf.problem.graph import Graph, show

HEADINGS = "NESW"  # clockwise
FORWARD = (0, -1), (1, 0), (0, 1), (-1, 0)  # the move in x and y, for each heading
NO_GOAL = -1  # the entry in `Instance.goals` of an agent that has a set of them
MAX_STEP = 1_000_000  # of a closure or a wait

Pairs = Sequence[tuple[int, int]]


class Stop(NamedTuple):
    vertex: int
    wait: int = 0  # further steps to stay there


class Closure(NamedTuple):
    """Nobody is on the vertex from step `first` to step `last`, which is None for ever."""

    vertex: int
    first: int = 0
    last: int | None = None

    def covers(self, time: int) -> bool:
        return self.first <= time and (self.last is None or time <= self.last)


class Task(NamedTuple):
    """What an agent has beyond a start and a goal."""

    heading: str | None = None
    goal_heading: str | None = None
    stops: tuple[Stop, ...] = ()
    goals: tuple[int, ...] = ()  # two or more, in place of one goal
    leaves: bool = False

    @property
    def chooses(self) -> bool:
        """Whether it is a *chooser*: it takes one of several goals, and stays there."""
        return bool(self.goals) and not self.leaves


PLAIN = Task()


def too_close_to(pairs: Pairs) -> dict[int, list[int]]:
    """For each vertex that is in a pair, the others."""
    others: dict[int, set[int]] = {}
    for u, v in pairs:
        if u != v:
            others.setdefault(u, set()).add(v)
            others.setdefault(v, set()).add(u)
    return {vertex: sorted(near) for vertex, near in others.items()}


def require_sound(
    graph: Graph,
    starts: Sequence[int],
    goals: Sequence[int],
    tasks: Sequence[Task],
    one_way: Pairs,
    closed: Sequence[Closure],
    too_close: Pairs,
    lines: Sequence[int] | None = None,
) -> None:
    """Compiled loops index with these numbers, and check no bounds. Errors cite `lines`."""
    if tasks and len(tasks) != len(starts):
        cause = f"{counted(len(starts), 'start')}, but {counted(len(tasks), 'task')}"
        raise InputError(f"{cause}; give one for each agent")
    tasks = tasks or [PLAIN] * len(starts)
    single = {a: goal for a, goal in enumerate(goals) if goal != NO_GOAL or not tasks[a].goals}
    goal_sets = {id(task.goals): task.goals for task in tasks}.values()  # many may share one
    for role, vertices in {
        "starts": starts,
        "goals": [*single.values(), *set().union(*goal_sets)],
        "stops": [stop.vertex for task in tasks for stop in task.stops],
        "closed": [closure.vertex for closure in closed],
        "one_way and too_close": [vertex for pair in (*one_way, *too_close) for vertex in pair],
    }.items():
        if vertices and not 0 <= min(vertices) <= max(vertices) < graph.size:
            raise InputError(f"{role} must be vertex numbers from 0 to {graph.size - 1}")
    _require_distinct(graph, dict(enumerate(starts)), "start", lines)
    staying = {agent: goal for agent, goal in single.items() if not tasks[agent].leaves}
    _require_distinct(graph, staying, "goal", lines)
    for agent, task in enumerate(tasks):
        if task != PLAIN and (fault := _fault_of(graph, task, agent in single)):
            raise InputError(f"agent {agent} {fault}", line=lines[agent] if lines else None)
    _require_lanes(graph, one_way)
    _require_free_starts(graph, starts, closed, too_close, lines)


def _cite(agent: int, lines: Sequence[int] | None) -> str:
    return f"agent {agent} (line {lines[agent]})" if lines else f"agent {agent}"


def _require_distinct(
    graph: Graph, vertices: dict[int, int], role: str, lines: Sequence[int] | None
) -> None:
    holder: dict[int, int] = {}
    for agent, vertex in vertices.items():
        if holder.setdefault(vertex, agent) != agent:
            both = f"{_cite(holder[vertex], lines)} and {_cite(agent, lines)}"
            cause = f"{both} share the {role} {show(graph.position(vertex))}"
            raise InputError(cause, line=lines[agent] if lines else None)


def _fault_of(graph: Graph, task: Task, has_one_goal: bool) -> str | None:
    for heading in task.heading, task.goal_heading:
        if heading not in (None, *HEADINGS):
            return f"has the heading {heading!r:.30}; choose from N, E, S, W"
    if task.heading and graph.free is None:
        return "has a heading, which needs a grid"
    if task.goal_heading and not task.heading:
        return "has a goal heading, but no heading at its start"
    if task.goals and has_one_goal:
        return "has both a goal and a set of goals"
    if len(set(task.goals)) < len(task.goals):
        return "has a goal twice in its set"
    waits = [stop.wait for stop in task.stops]
    if min(waits, default=0) < 0 or sum(waits) > MAX_STEP:
        return f"must wait from 0 to {MAX_STEP:,} steps at its stops"
    return None


def _require_lanes(graph: Graph, one_way: Pairs) -> None:
    lanes = set(one_way)
    for u, v in one_way:
        if v not in graph.neighbours_of(u) or (v, u) in lanes:
            ends = " to ".join(map(show, graph.positions([u, v])))
            fault = "is listed both ways" if (v, u) in lanes and u != v else "is no edge of the map"
            raise InputError(f"the one-way lane from {ends} {fault}")


def _require_free_starts(
    graph: Graph,
    starts: Sequence[int],
    closed: Sequence[Closure],
    too_close: Pairs,
    lines: Sequence[int] | None,
) -> None:
    holder = {vertex: agent for agent, vertex in enumerate(starts)}
    for vertex, first, last in closed:
        where = show(graph.position(vertex))
        if not 0 <= first <= (MAX_STEP if last is None else last) <= MAX_STEP:
            wanted = f"steps go from 0 to {MAX_STEP:,}, and 'from' is not after 'to'"
            span = f"from step {first} " + ("on" if last is None else f"to {last}")
            raise InputError(f"{where} is closed {span}, but {wanted}")
        if first == 0 and vertex in holder:
            cause = f"agent {holder[vertex]} starts on {where}, which is closed at step 0"
            raise InputError(cause, line=lines[holder[vertex]] if lines else None)
    for u, v in too_close:
        if u != v and u in holder and v in holder:
            a, b = sorted((holder[u], holder[v]))
            ends = " and ".join(map(show, graph.positions([starts[a], starts[b]])))
            cause = f"{_cite(a, lines)} and {_cite(b, lines)} start on {ends}, which are too close"
            raise InputError(cause, line=lines[b] if lines else None)
