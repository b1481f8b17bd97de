"""`on_floor`: an instance from a real floor, and from robots in metres."""

import math
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mapfcnf.errors import InputError, InputWarning
from mapfcnf.problem.arguments import listed, wrong_type
from mapfcnf.problem.instance import Instance
from mapfsat.floors.building import SMALLEST, cut, instance_on
from mapfsat.floors.ground import Ground, Pixels, as_number
from mapfsat.floors.networks import roadmap_of_networkx
from mapfsat.floors.trajectories import checked_trajectories, floor_stats, with_metres
from mapfsat.formats.floors.grounds import load_ground
from mapfsat.formats.stored import StoredPlan
from mapfsat.result import Result


def on_floor(
    floor: Any,
    robots: Iterable[Mapping[str, Any]] | Mapping[str, Mapping[str, Any]],
    *,
    radius: float,
    speed: float,
    step: float | None = None,
    closed: Iterable[Any] = (),
    one_way: Iterable[Any] = (),
    too_close: Iterable[Any] = (),
    resolution: float | None = None,
    level: str | None = None,
) -> Instance:
    """An instance whose plans come with trajectories, checked for robots of this size and speed.

    `floor` is the path of a ROS map, a Nav2 route graph, an Open-RMF navigation graph or an openTCS
    plant model, or else a networkx graph. A picture's path, or an array that is True where it is
    free, needs `resolution` in metres per pixel.

    Each robot is a dict such as {"name": "tug", "start": (2.1, 7.4), "goal": "dock"}. Positions
    are (x, y) in metres, or names of nodes. The other keys and arguments are a task file's.
    """
    radius = as_number(radius, "radius", least=SMALLEST)
    speed = as_number(speed, "speed", least=SMALLEST)
    step = None if step is None else as_number(step, "step", least=SMALLEST)
    if resolution is not None:
        resolution = as_number(resolution, "resolution", least=SMALLEST)
    if isinstance(robots, Mapping) and all(isinstance(e, Mapping) for e in robots.values()):
        robots = [{"name": name, **entry} for name, entry in robots.items()]
    entries = listed(robots, "robots", "a list with one dict per robot")
    notes: list[str] = []
    ground: Ground
    sources: tuple[str, ...] = ()
    if isinstance(floor, str | os.PathLike):
        ground, sources = load_ground(Path(floor), resolution, level)
    elif all(hasattr(floor, part) for part in ("is_directed", "nodes", "edges")):
        ground = roadmap_of_networkx(floor, notes.append)
    else:
        ground = _pixels(floor, resolution)
    cut_floor = cut(ground, radius, speed, step, entries)
    instance = instance_on(
        cut_floor, entries, notes.append, closed=closed, one_way=one_way, too_close=too_close
    )
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return replace(instance, map_name=Path(sources[0]).name if sources else "", sources=sources)


def in_metres(result: Result, instance: Instance) -> Result:
    """The result of an instance on a floor, with its trajectories, once they have been checked."""
    stats = result.stats | {"floor": floor_stats(instance, result.paths)}
    if result.reason:
        stats["reason"] = with_metres(instance.floor, result.reason)
    trajectories = None if result.paths is None else checked_trajectories(instance, result.paths)
    return replace(result, stats=stats, trajectories=trajectories)


def warn_if_not_in_metres(format: str, path: Path | None) -> None:
    """For a plan on a floor. A cell's x and y would pass for metres."""
    if format not in ("json", "orders"):
        where = "" if path is None else f"{path}: "
        cause = f"the format {format} holds places and steps; for metres and seconds, write .json"
        warnings.warn(where + cause, InputWarning, stacklevel=4)


def warn_if_on_other_cells(instance: Instance, plan: Result | StoredPlan) -> None:
    """A map is cut to suit its tasks, so an edit to those can shift the cells under an old plan."""
    if instance.graph.free is None or not plan.paths or not plan.trajectories:
        return
    try:
        agrees = any(
            math.dist(rows[0][1:], instance.floor.points_of(path[:1])[0]) < SMALLEST
            for path, rows in zip(plan.paths, plan.trajectories, strict=True)
            if instance.graph.vertex(path[0]) is not None
        )
    except (LookupError, TypeError, ValueError, OverflowError):  # `validate` names such damage
        return
    if not agrees:
        cause = (
            "the plan was made on other cells, so its routes do not fit: a map is cut to suit "
            "the tasks in the file. In Python, with_agent and with_new_agent keep the cells"
        )
        warnings.warn(cause, InputWarning, stacklevel=1)


def _pixels(array: Any, resolution: float | None) -> Pixels:
    if not isinstance(array, np.ndarray) or array.dtype != bool or array.ndim != 2:
        wanted = (
            "a file's path, a networkx graph, or a 2-D numpy array that is True where it is free"
        )
        raise wrong_type("floor", wanted, array)
    if resolution is None:
        raise InputError("an array needs a resolution, in metres per pixel")
    free = np.array(np.ma.filled(array, False))
    return Pixels(free, ~free, resolution)
