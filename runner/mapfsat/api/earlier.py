"""`start_from`: the routes of an earlier plan that hold in an instance, which may have changed.

A path belongs to whichever agent starts where it does. So agents may have been added, dropped or
renumbered, and the plan needs no names.
"""

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from mapfcnf.errors import InputError, WrongTypeError
from mapfcnf.problem.checker import check_plan
from mapfcnf.problem.instance import Instance, select_agents
from mapfcnf.problem.replay import is_valid
from mapfcnf.problem.timetable import trimmed
from mapfcnf.states.itineraries import state_graphs
from mapfcnf.states.routes import route_of
from mapfcnf.vocabulary import Position, Route, Rule
from mapfsat.api.arguments import file_path
from mapfsat.formats.plans import load_plan
from mapfsat.formats.stored import StoredPlan
from mapfsat.result import Result

_FAULTS_AT_ONCE = 1000


class _Walk(NamedTuple):
    path: list[Position]
    vertices: list[int]  # -1: not on this map
    headings: Sequence[str] | None

    def from_step(self, step: int) -> "_Walk":
        first = min(step, len(self.path) - 1)
        headings = self.headings[min(first, len(self.headings) - 1) :] if self.headings else None
        return _Walk(self.path[first:], self.vertices[first:], headings)


def routes_that_hold(instance: Instance, given: object, rule: Rule) -> list[Route]:
    """By agent, and free of collisions. An agent that needs a new route has an empty one."""
    walks = _walks(instance, given)
    step = _present_step(instance, walks)
    agent_on = {start: agent for agent, start in enumerate(instance.starts)}
    owned: dict[int, _Walk] = {}
    # The longest comes last and so wins, as an agent may now be where another has left.
    for walk in sorted(walks, key=lambda walk: len(walk.path)):
        rest = walk.from_step(step)
        agent = agent_on.get(rest.vertices[0], -1)
        if agent >= 0 and rest.vertices[-1] in instance.goals_of(agent):
            owned[agent] = rest if instance.task(agent).heading else rest._replace(headings=None)
    _drop_faulty(instance, owned, rule)
    routes: list[Route] = [[] for _ in instance.starts]
    graphs = state_graphs(instance) if instance.tasks else None
    for agent, (path, vertices, headings) in owned.items():
        if graphs is None:
            routes[agent] = trimmed(vertices)
        else:
            routes[agent] = route_of(instance, agent, graphs[agent], path, headings)
    return routes


def _walks(instance: Instance, given: object) -> list[_Walk]:
    plan: Any = given
    if isinstance(given, str | os.PathLike):
        plan = _read(file_path(given), instance)
    elif not isinstance(given, Result):
        raise WrongTypeError(
            f"start_from takes a Result or the path of a plan file, not {type(given).__name__}"
        )
    if plan.paths is None:
        raise InputError(f"there is no plan to start from: the result's status is {plan.status}")
    if instance.floor is not None:
        from mapfsat.api.floors import warn_if_on_other_cells

        warn_if_on_other_cells(instance, plan)
    vertex = instance.graph.vertex
    vertex_at = {at: -1 if (v := vertex(at)) is None else v for at in set().union(*plan.paths)}
    headings = plan.headings or [None] * len(plan.paths)
    return [
        _Walk(path, list(map(vertex_at.__getitem__, path)), letters)
        for path, letters in zip(plan.paths, headings, strict=True)
        if path
    ]


def _read(file: Path, instance: Instance) -> StoredPlan:
    try:
        return load_plan(file, instance)
    except InputError:  # perhaps for naming an agent that has been dropped
        with suppress(InputError):
            if any((plan := load_plan(file, select_agents(instance, []))).paths):
                return plan
        raise


def _present_step(instance: Instance, walks: list[_Walk]) -> int:
    """The first step of the plan at which most agents are on their starts: it may be under way."""
    agent_on = {start: a for a, start in enumerate(instance.starts)}

    def is_on_a_start(walk: _Walk, step: int) -> bool:
        agent = agent_on.get(walk.vertices[step])
        if agent is None or walk.vertices[-1] not in instance.goals_of(agent):
            return False
        heading = instance.task(agent).heading
        return not (heading and walk.headings) or heading in walk.headings[step : step + 1]

    if sum(is_on_a_start(walk, 0) for walk in walks) == instance.agent_count:
        return 0
    steps = max((len(walk.path) for walk in walks), default=1)
    fitting: Counter[int] = Counter()
    for walk in walks:
        visits = (step for step, vertex in enumerate(walk.vertices) if vertex in agent_on)
        fitting.update(step for step in visits if is_on_a_start(walk, step))
        if is_on_a_start(walk, len(walk.path) - 1):
            fitting.update(range(len(walk.path), steps))
    return max(range(steps), key=fitting.__getitem__)


def _drop_faulty(instance: Instance, owned: dict[int, _Walk], rule: Rule) -> None:
    """Of two that collide, one stays."""
    while agents := sorted(owned):
        paths, routes, headings = zip(*map(owned.__getitem__, agents), strict=True)
        some = select_agents(instance, agents)
        if not some.features and min(map(min, routes)) >= 0 and is_valid(some, list(routes), rule):
            return  # the usual case, found far sooner
        faults = check_plan(some, paths, rule, limit=_FAULTS_AT_ONCE, headings=headings)
        if not faults:
            return
        for fault in sorted(faults, key=lambda fault: len(fault.agents)):
            if all(agents[number] in owned for number in fault.agents):
                del owned[agents[fault.agents[-1]]]
