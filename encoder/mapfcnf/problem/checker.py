"""The plan checker. It replays a plan step by step, and shares no logic with the encodings."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from mapfcnf.errors import InputError, WrongTypeError, counted
from mapfcnf.problem.arguments import listed, wrong_type
from mapfcnf.problem.fault import Fault as Fault
from mapfcnf.problem.featurefaults import given_headings, map_faults, task_faults
from mapfcnf.problem.features import too_close_to
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance, agent_label, place_label
from mapfcnf.problem.names import hashable, is_cell
from mapfcnf.problem.timetable import (
    Headings,
    timetable,
)
from mapfcnf.problem.timetable import trimmed as trimmed
from mapfcnf.vocabulary import Plan, Position, Rule


def check_plan(
    instance: Instance,
    paths: Plan,
    rule: Rule = "vacant",
    *,
    limit: int = 10,
    headings: Headings | None = None,
) -> list[Fault]:
    """The plan's first faults in order of time, at most `limit`. A valid plan has none.

    `headings` are a result's. Without them, an agent must wait long enough for each of its turns.
    """
    if not isinstance(instance, Instance):
        raise wrong_type("instance", "an Instance, such as load(path) gives", instance)
    if not isinstance(rule, str) or rule not in ("vacant", "standard"):
        raise InputError(f"unknown rule {rule!r}; choose from vacant, standard")
    if not isinstance(limit, int | np.integer):
        raise wrong_type("limit", "a whole number of faults", limit)
    walks, vertex_at = _walks(instance.graph, paths)
    if len(walks) != instance.agent_count:
        counts = f"{counted(len(walks), 'path')} for {counted(instance.agent_count, 'agent')}"
        return [Fault("count", (), 0, None, f"the plan has {counts}")]
    limit = max(limit, 1)
    sources = [_path_faults(instance, agent, walk, vertex_at) for agent, walk in enumerate(walks)]
    if instance.features:
        facing = given_headings(headings, len(walks))
        sources += [task_faults(instance, a, walk, facing[a]) for a, walk in enumerate(walks)]
        walks = timetable(instance, walks, facing).paths  # one that leaves is gone after that
        sources += map_faults(instance, walks, vertex_at)
    sources.append(_collisions(instance, walks, rule))
    faults = chain.from_iterable(islice(source, limit) for source in sources)
    return sorted(faults, key=lambda fault: fault.time)[:limit]


def plan_costs(paths: Plan) -> tuple[int, int]:
    """The sum of costs and the makespan of a classical plan. `timetable` knows every feature."""
    costs = [len(trimmed(path)) - 1 for path in paths]
    return sum(costs), max(costs, default=0)


def _walks(graph: Graph, paths: Any) -> tuple[list[list[Position]], dict[Position, int | None]]:
    """The paths in Python's own values, and the vertex, if any, at each position in them."""
    walks = [
        listed(path, f"the path of agent {agent}", "a list with one position per step")
        for agent, path in enumerate(
            listed(paths, "paths", "a list with one path per agent, such as a result's `paths`")
        )
    ]
    try:
        steps = set(chain.from_iterable(walks))
    except TypeError:
        walks = [[_position(graph, step) for step in walk] for walk in walks]
        try:
            steps = set(chain.from_iterable(walks))
        except TypeError:
            raise WrongTypeError("each step of a path must be a pair (x, y), or a vertex") from None
    if own := {step: _position(graph, step) for step in steps if not _is_cell_or_number(step)}:
        for step in own.values():
            if graph.names is None and not _is_cell_or_number(step):
                wanted = (
                    "a vertex number" if graph.free is None else "a pair (x, y) of whole numbers"
                )
                raise InputError(f"each step of a path must be {wanted}, not {step!r:.60}")
        walks = [list(map(own.get, walk, walk)) for walk in walks]
    return walks, {step: graph.vertex(step) for step in steps}


def _position(graph: Graph, step: Any) -> Any:
    """On a grid a list may hold more after x and y, such as the time or a heading."""
    if graph.names is not None:
        return hashable(step)
    if isinstance(step, tuple) or (isinstance(step, list) and graph.free is None):
        return tuple(_position(graph, part) for part in step)
    if isinstance(step, list):
        return tuple(_position(graph, part) for part in step[:2])
    return int(step) if isinstance(step, int) else hashable(step)


def _is_cell_or_number(step: Any) -> bool:
    return is_cell(step) or type(step) is int


def _path_faults(
    instance: Instance, agent: int, path: list[Position], vertex_at: dict[Position, int | None]
) -> Iterator[Fault]:
    graph, who = instance.graph, agent_label(instance, agent)
    show = partial(place_label, instance)
    start, *goals = graph.positions([instance.starts[agent], *instance.goals_of(agent)])
    if not path:
        yield Fault("start", (agent,), 0, None, f"{who} has an empty path")
        return
    if path[0] != start:
        message = f"{who} is at {show(path[0])} at step 0, but its start is {show(start)}"
        yield Fault("start", (agent,), 0, path[0], message)
    for time, here in enumerate(path):
        if vertex_at[here] is None:
            nowhere = "not in the graph" if graph.free is None else "a wall or off the map"
            message = f"{who} is at {show(here)} at step {time}, which is {nowhere}"
            yield Fault("wall", (agent,), time, here, message)
        elif (
            time
            and here != path[time - 1]
            and not _adjacent(graph, path[time - 1], here, vertex_at)
        ):
            message = f"{who} jumps from {show(path[time - 1])} to {show(here)} at step {time}"
            yield Fault("jump", (agent,), time, here, message)
    if path[-1] not in goals:
        last = len(path) - 1
        fault = "which is none of its goals" if goals[1:] else f"but its goal is {show(goals[0])}"
        message = f"{who} ends at {show(path[-1])} at step {last}, {fault}"
        yield Fault("goal", (agent,), last, path[-1], message)


def _adjacent(
    graph: Graph, before: Position, here: Position, vertex_at: dict[Position, int | None]
) -> bool:
    if graph.free is not None and isinstance(before, tuple):
        return bool(abs(before[0] - here[0]) + abs(before[1] - here[1]) == 1)
    origin = vertex_at[before]
    return origin is not None and vertex_at[here] in graph.neighbours_of(origin)


def _collisions(instance: Instance, paths: list[list[Position]], rule: Rule) -> Iterator[Fault]:
    def both(first: int, second: int) -> str:
        return f"{agent_label(instance, first)} and {agent_label(instance, second)}"

    graph, show = instance.graph, partial(place_label, instance)
    near = {
        graph.position(v): graph.positions(u) for v, u in too_close_to(instance.too_close).items()
    }
    parked: dict[Position, int] = {}
    before: dict[Position, int] = {}
    moving = [agent for agent, path in enumerate(paths) if path]
    time = 0
    while moving:
        now: dict[Position, int] = {}
        for agent in moving:
            here = paths[agent][time]
            other = parked.get(here, now.get(here))
            if other is not None:
                message = f"{both(other, agent)} are both at {show(here)} at step {time}"
                yield Fault("vertex", (other, agent), time, here, message)
            now[here] = agent
            for there in near.get(here, ()):
                other, when = parked.get(there, now.get(there)), f"at step {time}"
                if other is None and rule == "vacant" and before.get(there, agent) != agent:
                    other, when = before[there], f"at steps {time} and {time - 1}"
                if other is not None:
                    places = f"{show(here)} and {show(there)} {when}"
                    message = f"{both(agent, other)} are at {places}, which is too close"
                    yield Fault("too_close", (agent, other), time, here, message)
            left = before.get(here, agent)
            if left == agent or here in parked or paths[left][time : time + 1] == [here]:
                continue
            origin = paths[agent][time - 1]
            if paths[left][time : time + 1] == [origin]:
                if agent < left:
                    edge = f"{show(origin)} and {show(here)}"
                    message = f"{both(agent, left)} swap {edge} at step {time}"
                    yield Fault("swap", (agent, left), time, here, message)
            elif rule == "vacant":
                message = (
                    f"{agent_label(instance, agent)} enters {show(here)} at step {time} while "
                    f"{agent_label(instance, left)} leaves it, which the rule 'vacant' forbids"
                )
                yield Fault("follow", (agent, left), time, here, message)
        time += 1
        arrived = [agent for agent in moving if len(paths[agent]) == time]
        parked.update((paths[a][-1], a) for a in arrived if not instance.task(a).leaves)
        moving = [agent for agent in moving if len(paths[agent]) > time]
        before = now
