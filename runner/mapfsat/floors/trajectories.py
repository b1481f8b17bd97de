"""From a plan's paths to trajectories, and what a result says of its floor."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mapfcnf.errors import InputError, SolverError
from mapfcnf.problem.graph import show
from mapfcnf.problem.instance import Instance, agent_label
from mapfcnf.vocabulary import Floats, Plan
from mapfsat.floors.floor import Floor
from mapfsat.floors.ground import LARGEST, show_point
from mapfsat.floors.promise import Breach, breaches

_ROUNDING = 1e-5  # metres between a trajectory and its path


@dataclass(frozen=True)
class Unsafe:
    """As a `Fault`, in the trajectories. `time` is the step after which it happens."""

    kind: str
    agents: tuple[int, ...]
    time: int
    position: None
    message: str


def checked_trajectories(instance: Instance, paths: Plan) -> list[list[list[float]]] | None:
    """For each robot, [seconds, x, y] at each step of its path. None without points in metres."""
    floor: Floor | None = instance.floor
    if floor is None or floor.points is None:
        return None
    trajectories = [_trajectory(floor, path) for path in paths]
    if found := _breaches(instance, trajectories):
        raise SolverError(f"the plan is not safe on the floor: {_message(instance, found[0])}")
    return [rows.tolist() for rows in trajectories]


def trajectory_faults(instance: Instance, paths: Plan, stated: Any) -> list[Unsafe]:
    """For valid paths, cut at arrival. `stated` is a file's trajectories, if it has any."""
    floor: Floor | None = instance.floor
    if floor is None or floor.points is None:
        return []
    trajectories = [_trajectory(floor, path) for path in paths]
    found: list[Breach] = []
    if stated is not None:
        # Stops, closures and zones were checked on the paths, so the two must agree.
        given = _stated_rows(stated, len(paths))
        found += _departures(trajectories, given)
        trajectories = [
            _split(rows, own[:, 0]) for rows, own in zip(given, trajectories, strict=True)
        ]
    return [
        Unsafe(
            breach.kind,
            breach.robots,
            math.floor(round(breach.seconds / floor.seconds_per_step, 6)),
            None,
            _message(instance, breach),
        )
        for breach in [*_breaches(instance, trajectories), *found][:10]
    ]


def floor_stats(instance: Instance, paths: Plan | None) -> dict[str, Any]:
    """`moved` has, for each robot, the metres from each position that was given to its place."""
    floor: Floor = instance.floor

    def moved(agent: int, role: str, position: Any) -> float:
        return round(floor.moved.get((instance.names[agent], role, position), 0.0), 4)

    def of_robot(agent: int) -> dict[str, Any]:
        stops = instance.graph.positions([stop.vertex for stop in instance.task(agent).stops])
        goals = [paths[agent][-1]] if paths else instance.graph.positions(instance.goals_of(agent))
        return {
            "start": moved(agent, "start", instance.graph.position(instance.starts[agent])),
            "stops": [moved(agent, "stop", stop) for stop in stops],
            "goal": max(moved(agent, "goal", goal) for goal in goals),
        }

    return {
        "places": "lanes" if floor.graph.free is None else "cells",
        "radius": floor.radius,
        "speed": floor.speed,
        "step": round(floor.step, 6),
        "seconds_per_step": floor.seconds_per_step,
        "turns": any(task.heading for task in instance.tasks),
        "moved": [of_robot(agent) for agent in range(instance.agent_count)],
    }


def floor_summary(stats: Mapping[str, Any], makespan: int | None) -> list[str]:
    """`floor_stats` in words."""
    seconds = stats["seconds_per_step"]
    at_most = "up to " if stats["places"] == "lanes" else ""
    step = f"a step is {at_most}{stats['step']:.3g} m and {seconds:.3g} s"
    last = "" if makespan is None else f"; the last robot arrives after {makespan * seconds:.1f} s"
    turns = (
        "a step per quarter turn where headings are given"
        if stats["turns"]
        else "no time for turning"
    )
    claim = "all this holds" if makespan is None else "'optimal' and the bound mean:"
    lines = [
        step + last,
        f"{claim} on these {stats['places']}, at one speed, with {turns}",
    ]
    moves = [
        (distance, role, agent)
        for agent, robot in enumerate(stats["moved"])
        for role in ("start", "stops", "goal")
        for distance in np.atleast_1d(robot[role]).tolist()
    ]
    distance, role, agent = max(moves, default=(0, "", 0))
    if distance >= 0.005:
        which = "a stop" if role == "stops" else f"the {role}"
        lines.append(f"positions moved by up to {distance:.2f} m ({which} of robot {agent})")
    return lines


def with_metres(floor: Floor, text: str) -> str:
    """The text, and where the cells that it names lie."""
    cells = dict.fromkeys((int(x), int(y)) for x, y in re.findall(r"\((\d+),(\d+)\)", text))
    known = [c for c in cells if floor.graph.free is not None and floor.graph.vertex(c) is not None]
    where = [f"{show(cell)} is at {show_point(floor.points_of([cell])[0])}" for cell in known]
    return f"{text}; in metres, {' and '.join(where)}" if where else text


def waypoints(trajectory: list[list[float]]) -> str:
    """The rows at which the robot changes its course or its speed."""
    rows = np.array(trajectory)
    changes = np.ones(len(rows), dtype=bool)
    changes[1:-1] = np.abs(np.diff(rows, 2, axis=0)).max(axis=1, initial=0) > _ROUNDING
    return ", ".join(f"{row[0]:.1f} s {show_point(row[1:])}" for row in rows[changes])


def _trajectory(floor: Floor, path: Any) -> Floats:
    seconds = np.arange(len(path)) * floor.seconds_per_step
    return np.column_stack([seconds, floor.points_of(path)]).round(9) + 0.0  # no "-0.0"


def _breaches(instance: Instance, trajectories: list[Floats]) -> list[Breach]:
    floor: Floor = instance.floor
    leaves = [instance.task(agent).leaves for agent in range(instance.agent_count)]
    return breaches(floor.ground, floor.radius, floor.speed, trajectories, leaves)


def _message(instance: Instance, breach: Breach) -> str:
    who = " and ".join(agent_label(instance, robot) for robot in breach.robots)
    return f"{who} {breach.what}, after {breach.seconds:.2f} s"


def _stated_rows(stated: Any, count: int) -> list[Floats]:
    if not isinstance(stated, list) or len(stated) != count:
        raise InputError(f"'trajectories' must be a list with one for each of the {count} paths")
    trajectories = []
    for agent, given in enumerate(stated):
        try:
            rows = np.array(given, dtype=float)
        except (TypeError, ValueError, OverflowError):
            rows = np.zeros(0)
        if rows.shape[1:] != (3,) or not (np.abs(rows) <= LARGEST).all():
            raise InputError(f"the trajectory of agent {agent} must be a list of [seconds, x, y]")
        if rows[0, 0] != 0 or (np.diff(rows[:, 0]) <= 0).any():
            raise InputError(f"the seconds in the trajectory of agent {agent} must rise from 0")
        trajectories.append(rows)
    return trajectories


def _at(rows: Floats, times: Floats) -> Floats:
    return np.column_stack([times, *(np.interp(times, rows[:, 0], rows[:, i]) for i in (1, 2))])


def _split(rows: Floats, times: Floats) -> Floats:
    """With rows at these times too: one leg may run straight along several lanes."""
    return _at(rows, np.union1d(rows[:, 0].round(9), times))


def _departures(own: list[Floats], given: list[Floats]) -> Iterator[Breach]:
    for robot, (planned, rows) in enumerate(zip(own, given, strict=True)):
        planned = _at(planned, np.union1d(planned[:, 0], rows[rows[:, 0] > planned[-1, 0], 0]))
        actual = _at(rows, planned[:, 0])
        for step in np.flatnonzero(np.hypot(*(actual - planned)[:, 1:].T) > _ROUNDING)[:1]:
            here, there = show_point(actual[step, 1:]), show_point(planned[step, 1:])
            what = f"is at {here} by its trajectory, but at {there} by its path"
            yield Breach("trajectory", (robot,), float(planned[step, 0]), what)
