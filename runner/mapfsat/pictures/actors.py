"""The agents on a board: where each goes, which way it faces, its stops and its goal."""

from cmath import rect
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from math import pi
from typing import NamedTuple

import numpy as np

from mapfcnf.problem.features import HEADINGS
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.names import hashable, is_cell
from mapfcnf.problem.timetable import Headings, Timetable, timetable
from mapfcnf.vocabulary import Plan, Position
from mapfsat.pictures.board import Board, Point
from mapfsat.pictures.colours import agent_colour
from mapfsat.pictures.labels import printable

FEW_AGENTS = 16  # up to here the routes can be told apart, and the names listed
ANGLES = {letter: (index - 1) * pi / 2 for index, letter in enumerate(HEADINGS)}


class StopVisit(NamedTuple):
    """A stop. The stay there begins at `step`, which is None if the plan does not serve it."""

    point: Point
    step: int | None
    wait: int


@dataclass(frozen=True)
class Actor:
    """`track` has one point per step. `route` has just its corners, a little aside of the others'.

    `headings` has one letter per step, or none. `goal` is None until it has taken one of a set.
    """

    name: str
    colour: str
    goal: Point | None
    positions: list[Position]
    track: list[Point]
    route: list[Point]
    headings: str
    goal_heading: str | None
    stops: list[StopVisit]
    leaves: bool


def timetable_of(instance: Instance, paths: Plan, headings: Headings | None) -> Timetable:
    """Of any plan: one path per agent, and an agent without one stands on its start."""
    walks = [
        _hashable(path) or [instance.graph.position(start)]
        for path, start in zip(one_each(instance, paths), instance.starts, strict=True)
    ]
    return timetable(instance, walks, headings)


def _hashable(path: Sequence[Position]) -> list[Position]:
    """A path of plain cells, as most are, is taken as it is."""
    return list(path if all(map(is_cell, path)) else map(hashable, path))


def one_each(instance: Instance, paths: Plan) -> Plan:
    return [paths[agent] if agent < len(paths) else [] for agent in range(instance.agent_count)]


def goal_taken(instance: Instance, agent: int, path: list[Position]) -> int | None:
    goals, end = instance.goals_of(agent), instance.graph.vertex(path[-1])
    return goals[0] if len(goals) == 1 else end if end in goals else None


def actors_of(instance: Instance, board: Board, table: Timetable, planned: bool) -> list[Actor]:
    point, actors = cache(board.point), []
    apart = 0 if board.raster is None else 0.025 if board.floor else 0.07
    for agent, path in enumerate(table.paths):
        task, track = instance.task(agent), list(map(point, path))
        goal = goal_taken(instance, agent, path) if planned or not task.goals else None
        aside = apart * ((agent % 6) - (min(len(table.paths), 6) - 1) / 2)
        served = dict(enumerate(table.stop_steps[agent] if table.stop_steps and planned else ()))
        actors.append(
            Actor(
                name=printable(instance.names[agent]),
                colour=agent_colour(agent),
                goal=None if goal is None else board.point_of(goal),
                positions=path,
                track=track,
                route=_route(track, aside),
                headings="".join((table.headings and table.headings[agent]) or ()),
                goal_heading=task.goal_heading,
                stops=[
                    StopVisit(board.point_of(vertex), served.get(index), wait)
                    for index, (vertex, wait) in enumerate(task.stops)
                ],
                leaves=task.leaves,
            )
        )
    if len(actors) > FEW_AGENTS:  # only one agent's stops are shown at a time
        return [_with_stops_apart([actor], board.radius)[0] for actor in actors]
    return _with_stops_apart(actors, board.radius)


def _with_stops_apart(actors: list[Actor], radius: float) -> list[Actor]:
    """Stops that share a place with each other, a start or a goal stand in a ring around it."""
    ends = {end for actor in actors for end in (actor.track[0], actor.goal)}
    crowd = Counter(stop.point for actor in actors for stop in actor.stops)
    placed: Counter[Point] = Counter()

    def moved(stop: StopVisit) -> StopVisit:
        if crowd[stop.point] == 1 and stop.point not in ends:
            return stop
        turns = placed[stop.point] / max(crowd[stop.point], 2) - 1 / 8
        placed[stop.point] += 1
        at = complex(*stop.point) + rect(
            radius * (1.3 if stop.point in ends else 0.8), 2 * pi * turns
        )
        return stop._replace(point=(round(at.real, 2), round(at.imag, 2)))

    return [replace(actor, stops=list(map(moved, actor.stops))) for actor in actors]


def _route(track: list[Point], aside: float) -> list[Point]:
    points = [point for point, _ in groupby(track)]
    turns = [
        (x, y)
        for (x0, y0), (x, y), (x1, y1) in zip(points, points[1:], points[2:], strict=False)
        if (x - x0, y - y0) != (x1 - x, y1 - y)
    ]
    corners = np.array([points[0], *turns, points[-1]]) + aside
    return list(zip(*corners.round(2).T.tolist(), strict=True))
