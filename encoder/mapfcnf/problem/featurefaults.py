"""The plan checker's part for headings, stops, one-way lanes and closures."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from mapfcnf.errors import InputError, counted
from mapfcnf.problem.arguments import listed
from mapfcnf.problem.fault import Fault
from mapfcnf.problem.features import HEADINGS, Closure
from mapfcnf.problem.instance import Instance, agent_label, place_label
from mapfcnf.problem.timetable import (
    Headings,
    direction,
    headings_along,
    stop_steps,
)
from mapfcnf.vocabulary import Position


def given_headings(headings: Any, agents: int) -> Headings:
    if headings is None:
        return [None] * agents
    wanted = "a list with one list of letters, or None, per agent"
    given = [None if row is None else list(row) for row in listed(headings, "headings", wanted)]
    if len(given) != agents or any(h not in tuple(HEADINGS) for row in given for h in row or ()):
        raise InputError(f"headings must be {wanted}, each of them N, E, S or W")
    return given


def task_faults(
    instance: Instance, agent: int, path: list[Position], given: Sequence[str] | None
) -> Iterator[Fault]:
    task, who, last = instance.task(agent), agent_label(instance, agent), len(path) - 1
    if path and task.heading:
        facing = headings_along(task, path, given)
        for time, fault in _wrong_headings(instance, path, facing, task.heading, task.goal_heading):
            yield Fault("heading", (agent,), time, path[time], f"{who} {fault} at step {time}")
    served = len(stop_steps(instance.graph, task, path))
    if path and served < len(task.stops):
        vertex, wait = task.stops[served]
        stay = f", and stay there for {counted(wait, 'further step')}" if wait else ""
        where = place_label(instance, instance.graph.position(vertex))
        message = f"{who} ends at step {last}, but has yet to visit its stop {where}{stay}"
        yield Fault("stop", (agent,), last, path[last], message)


def _wrong_headings(
    instance: Instance, path: list[Position], facing: list[str], first: str, last: str | None
) -> Iterator[tuple[int, str]]:
    show = partial(place_label, instance)
    if facing[0] != first:
        yield 0, f"must face {first}, but faces {facing[0]}"
    for time in range(1, len(path)):
        before, now, moved = facing[time - 1], facing[time], direction(path[time - 1], path[time])
        if moved and moved != before:
            yield time, f"faces {before}, but moves {moved} to {show(path[time])}"
        elif moved and now != before:
            yield time, f"both moves to {show(path[time])} and turns {now}"
        elif abs(HEADINGS.index(now) - HEADINGS.index(before)) == 2:
            yield time, f"makes two quarter turns, from {before} to {now},"
    if last and facing[-1] != last:
        yield len(path) - 1, f"must end facing {last}, but faces {facing[-1]}"


def map_faults(
    instance: Instance, paths: list[list[Position]], vertex_at: dict[Position, int | None]
) -> list[Iterator[Fault]]:
    """For each agent: where it goes against a lane, or is in a place that is closed."""
    show = partial(place_label, instance)
    lanes: set[tuple[int | None, int | None]] = set(instance.one_way)
    closures: dict[int | None, list[Closure]] = {}
    for closure in instance.closed:
        closures.setdefault(closure.vertex, []).append(closure)

    def faults(agent: int, path: list[Position]) -> Iterator[Fault]:
        who = agent_label(instance, agent)
        for time, here in enumerate(path):
            if time and (vertex_at[here], vertex_at[path[time - 1]]) in lanes:
                move = f"from {show(path[time - 1])} to {show(here)} at step {time}"
                yield Fault("one_way", (agent,), time, here, f"{who} goes the wrong way {move}")
            stays = time == len(path) - 1 and not instance.task(agent).leaves
            for closure in closures.get(vertex_at[here], ()):
                if closure.covers(when := max(time, closure.first) if stays else time):
                    message = f"{who} is at {show(here)} at step {when}, when it is closed"
                    yield Fault("closed", (agent,), when, here, message)

    return [faults(agent, path) for agent, path in enumerate(paths) if lanes or closures]
