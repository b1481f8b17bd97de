"""A task file: our JSON with a `floor`, whose positions are in metres."""

import os
from dataclasses import replace
from pathlib import Path

from mapfcnf.errors import InputError
from mapfcnf.problem.instance import Instance
from mapfsat.floors.building import SMALLEST, cut, instance_on
from mapfsat.floors.ground import as_number
from mapfsat.formats.floors.grounds import load_ground
from mapfsat.formats.keys import allow_only
from mapfsat.formats.parsing import at_line, excerpt, first_agents, warn
from mapfsat.formats.tables import Table, as_table, as_text

_EXTRAS = "closed", "one_way", "too_close"
_KEYS = "format", "floor", "robot", "agents", "step", "resolution", "level", *_EXTRAS
_ROBOT_KEYS = "radius", "speed"
_ROBOT = '"robot": {"radius": 0.3, "speed": 0.5}, in metres and metres a second'


def read_task_file(document: Table, folder: Path, count: int | None) -> Instance:
    """`folder` holds the file, and the floor's path is taken from there."""
    for key in document.keys() & {"grid", "vertices", "edges"}:
        cause = f"an instance has either a 'floor' or '{key}'"
        raise InputError(cause, line=document.line_of(key))
    _refuse_misplaced(document, _ROBOT_KEYS, f"belongs in {_ROBOT}")
    _refuse_misplaced(document, ("robots", "tasks"), "is called 'agents' in a task file")
    allow_only(document, *_KEYS)
    robot = _robot(document)
    radius, speed = _size(robot, "radius"), _size(robot, "speed")
    step, resolution = (
        None if document.get(key) is None else _size(document, key)
        for key in ("step", "resolution")
    )
    level = None if document.get("level") is None else as_text(document["level"])
    path = _floor_path(document, folder)
    ground, sources = load_ground(path, resolution, level)
    line = document.line_of("agents")
    robots = [
        as_table(item, f"robot {i}", line) for i, item in enumerate(document.sequence("agents"))
    ]
    for entry in robots:
        if isinstance(entry.get("name"), list | dict):
            raise InputError("a robot's name must be text", line=entry.line)
        entry["name"] = None if entry.get("name") in (None, "") else as_text(entry["name"])
    with at_line(document.line_of("floor")):
        # For all robots, so that the first few of them get the same cells.
        floor = cut(ground, radius, speed, step, robots)
    extras = {key: document.sequence(key) for key in _EXTRAS if document.get(key) is not None}
    with at_line(min(map(document.line_of, extras), default=None) if len(extras) == 1 else None):
        instance = instance_on(floor, first_agents(robots, count), warn, **extras)
    return replace(instance, map_name=path.name, sources=sources)


def _robot(document: Table) -> Table:
    if "robot" not in document:
        raise InputError(f"a floor needs {_ROBOT}", line=document.line_of("floor"))
    robot = document.table("robot")
    _refuse_misplaced(robot, _KEYS, "belongs beside 'floor', not in 'robot'")
    for key in robot:
        if key not in _ROBOT_KEYS:
            cause = f"unknown key {excerpt(key)}; every robot is a disc, given as {_ROBOT}"
            raise InputError(cause, line=robot.line_of(key))
    return robot


def _refuse_misplaced(table: Table, keys: tuple[str, ...], advice: str) -> None:
    for key in keys:
        if key in table:
            raise InputError(f"the key '{key}' {advice}", line=table.line_of(key))


def _size(table: Table, key: str) -> float:
    return as_number(table.need(key), f"'{key}'", table.line_of(key), least=SMALLEST)


def _floor_path(document: Table, folder: Path) -> Path:
    name, line = document["floor"], document.line_of("floor")
    if not isinstance(name, str):
        raise InputError(f"'floor' must be the name of a file, not {excerpt(name)}", line=line)
    if not os.path.isfile(folder / name):
        cause = f"the floor {excerpt(name)} is not there; its path is taken from this file's folder"
        raise InputError(cause, line=line)
    return folder / name
