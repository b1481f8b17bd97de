"""Random tasks for robots on a floor."""

import json
import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from mapfcnf.errors import InputError, InputWarning, counted
from mapfcnf.problem.features import too_close_to
from mapfcnf.problem.instance import Instance
from mapfsat.api.floors import on_floor
from mapfsat.experiments.generate import random_source
from mapfsat.floors.floor import Floor
from mapfsat.floors.ground import Roadmap
from mapfsat.storage.files import write_text

STOP_SECONDS = 5
MAX_STOPS = 100

Robot = dict[str, Any]  # an entry of a task file's `agents`


@dataclass(frozen=True)
class Site:
    """All of a task file but its robots' tasks."""

    path: Path
    radius: float
    speed: float
    step: float | None = None
    resolution: float | None = None
    level: str | None = None

    @cached_property
    def empty_floor(self) -> Floor:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # said with the tasks
            floor: Floor = self.instance([]).floor
        return floor

    def instance(self, robots: list[Robot]) -> Instance:
        return on_floor(self.path, robots, radius=self.radius, speed=self.speed, **self._given())

    def save(self, robots: list[Robot], output: Path) -> None:
        if output.suffix.lower() != ".json" or output.resolve() == self.path.resolve():
            raise InputError("a task file needs a name of its own that ends in .json", str(output))
        self.instance(robots)  # what cannot be read back is not written
        head = {
            "format": 3,
            "floor": os.path.relpath(
                self.path.parent.resolve() / self.path.name, output.resolve().parent
            ),
            "robot": {"radius": self.radius, "speed": self.speed},
            **self._given(),
        }
        lines = ",\n".join(f"  {json.dumps(robot)}" for robot in robots)
        write_text(output, f'{json.dumps(head)[:-1]},\n "agents": [\n{lines}]}}\n')

    def _given(self) -> dict[str, Any]:
        optional = {"step": self.step, "resolution": self.resolution, "level": self.level}
        return {key: value for key, value in optional.items() if value is not None}


def random_robots(site: Site, count: int, stops: int, seed: int) -> list[Robot]:
    """Each can reach its stops and its goal. A longer list extends a shorter one."""
    if count < 1:
        raise InputError(f"the number of robots must be at least 1, not {count}")
    require_stops(stops)
    floor = site.empty_floor
    places = _usable_places(floor)
    starts, goals = (
        _apart(floor, random_source(seed, role).permutation(places).tolist(), count)
        for role in range(2)
    )
    visits = random_source(seed, 2).choice(places, (count, stops)).tolist()
    robots = []
    for start, visited, goal in zip(starts, visits, goals, strict=True):
        tour = [{"at": _position(floor, place), "seconds": STOP_SECONDS} for place in visited]
        ends = {"start": _position(floor, start), "goal": _position(floor, goal)}
        robots.append({**ends, "stops": tour} if tour else ends)
    return robots


def require_stops(stops: int) -> None:
    if not 0 <= stops <= MAX_STOPS:
        raise InputError(f"stops must be from 0 to {MAX_STOPS}, not {stops}")


def _usable_places(floor: Floor) -> list[int]:
    """The most that can all be reached from each other. Of a roadmap, only its own nodes."""
    size, edges = floor.graph.size, floor.graph.edges().tolist()
    barred = {(v, u) for u, v in floor.one_way}
    moves = [move for u, v in edges for move in ((u, v), (v, u)) if move not in barred]
    ends = np.array(moves, dtype=int).reshape(-1, 2).T
    matrix = coo_array((np.ones(len(moves)), tuple(ends)), shape=(size, size))
    region = connected_components(matrix, connection="strong")[1]
    if isinstance(floor.ground, Roadmap):
        region = region[: len(floor.ground.names)]
    places: list[int] = np.flatnonzero(region == np.bincount(region).argmax()).tolist()
    return places


def _apart(floor: Floor, places: Iterable[int], count: int) -> list[int]:
    """The first `count` of them that robots can hold together."""
    too_close, chosen = too_close_to(floor.too_close), []
    barred = np.zeros(floor.graph.size, dtype=bool)
    for place in places:
        if barred[place]:
            continue
        chosen.append(place)
        if len(chosen) == count:
            return chosen
        barred[too_close.get(place, [])] = True
        if floor.graph.free is not None:
            # A map is cut again to suit its tasks, which moves a position by up to a step.
            barred |= np.abs(floor.graph.cells - floor.graph.cells[place]).sum(axis=1) <= 2
    room = counted(len(chosen), "robot")
    raise InputError(f"found room for only {room} on this floor, not {count}; ask for fewer")


def _position(floor: Floor, place: int) -> Any:
    if isinstance(floor.ground, Roadmap):
        return floor.ground.names[place]
    return floor.points_of([floor.graph.position(place)])[0].round(3).tolist()
