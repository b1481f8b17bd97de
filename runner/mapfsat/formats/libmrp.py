"""libMultiRobotPlanning's YAML: instances and schedules. Pairs are [x, y]."""

import json
import re
from collections.abc import Sequence

import numpy as np

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph, show
from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Position
from mapfsat.formats.parsing import build_instance, excerpt, first_agents, require_grid_size
from mapfsat.formats.stored import StoredPlan, grid_paths, require_plan_size, with_claims
from mapfsat.formats.tables import Table, as_list, as_pair, as_table, read_agent
from mapfsat.result import Result

_PLAIN_NAME = re.compile(r"(?!(?:y|n|yes|no|on|off|true|false|null)$)[a-z][a-z0-9_-]*", re.I | re.A)
_MAX_KEY_LENGTH = 1000  # YAML looks no further than 1,024 characters for the colon


def read_instance(document: Table, count: int | None) -> Instance:
    document.refuse_variants()
    graph = _read_map(document.table("map"))
    entries = [] if document.need("agents") is None else document.sequence("agents")
    agents = [
        read_agent(as_table(entry, f"agent {index}", document.line), index, graph, as_pair)
        for index, entry in enumerate(first_agents(entries, count))
    ]
    return build_instance(graph, agents)


def write_instance(instance: Instance) -> str:
    free, cells = instance.graph.free, instance.graph.cells
    assert free is not None
    obstacles = [f"    - [{x}, {y}]" for y, x in np.argwhere(~free).tolist()]
    lines = ["map:", f"  dimensions: [{free.shape[1]}, {free.shape[0]}]"]
    lines += ["  obstacles:" if obstacles else "  obstacles: []", *obstacles]
    lines.append("agents:" if instance.names else "agents: []")
    for name, start, goal in zip(instance.names, instance.starts, instance.goals, strict=True):
        lines.append(f"  - name: {_scalar(name)}")
        lines += [f"    start: {cells[start].tolist()}", f"    goal: {cells[goal].tolist()}"]
    return "\n".join([*lines, ""])


def read_schedule(document: Table, instance: Instance) -> StoredPlan:
    schedule = Table(1) if document.need("schedule") is None else document.table("schedule")
    walks: dict[str, list[Position]] = {}
    total = 0
    for name, item in schedule.items():
        states = as_list(item, f"the schedule of {excerpt(name)}", schedule.line)
        require_plan_size(total := total + len(states))
        walks[name] = [_cell(state, time, schedule.line) for time, state in enumerate(states)]
    statistics = document.table("statistics") if document.get("statistics") else {}
    return with_claims(_in_agent_order(walks, instance), statistics, "cost")


def write_schedule(instance: Instance, result: Result) -> str:
    lines = [
        "statistics:",
        f"  cost: {result.sum_of_costs}",
        f"  makespan: {result.makespan}",
        f"  runtime: {result.stats.get('seconds', 0):.3f}",
        f"  rule: {result.rule}",
        "schedule:" if instance.names else "schedule: {}",
    ]
    for name, path in zip(instance.names, grid_paths(result), strict=True):
        key = _scalar(name)
        lines.append(f"  {key}:" if len(key) < _MAX_KEY_LENGTH else f"  ? {key}\n  :")
        lines += (f"    - x: {x}\n      y: {y}\n      t: {t}" for t, (x, y) in enumerate(path))
    return "\n".join([*lines, ""])


def _read_map(layout: Table) -> Graph:
    layout.refuse_variants()
    width, height = as_pair(layout.need("dimensions"), "'dimensions'", layout.line)
    require_grid_size(width, height, layout.line)
    # Other keys are common here and pass, but a mistyped 'obstacles' would clear the map.
    listed = layout.need("obstacles") if len(layout) > 1 else None
    free = np.ones((height, width), dtype=bool)
    for index, item in enumerate(as_list(listed or [], "'obstacles'", layout.line)):
        x, y = as_pair(item, f"obstacle {index}", layout.line)
        if not (0 <= x < width and 0 <= y < height):
            cause = f"the obstacle {show((x, y))} is outside the map ({width} wide, {height} high)"
            raise InputError(f"{cause}; pairs are [x, y], counted from 0", line=layout.line)
        free[y, x] = False
    return Graph.from_array(free)


def _cell(item: object, time: int, line: int) -> Position:
    state = as_table(item, "each step of a schedule", line)
    if state.number("t") != time:
        cause = f"'t' is {state.number('t')} where {time} is due; list every step, from 0"
        raise InputError(cause, line=state.line)
    return state.number("x"), state.number("y")


def _in_agent_order(walks: dict[str, list[Position]], instance: Instance) -> list[list[Position]]:
    """The library's viewer goes by the instance's names, but its solvers write agent0, agent1..."""
    starts = instance.graph.positions(instance.starts)

    def fit(names: Sequence[str]) -> tuple[int, int]:
        found = {n: walks[n][:1] == [s] for n, s in zip(names, starts, strict=True) if n in walks}
        return len(found), sum(found.values())

    names = max(instance.names, [f"agent{agent}" for agent in range(len(starts))], key=fit)
    paths = [walks.pop(name, []) for name in names]
    if walks and not all(paths):
        raise InputError(f"the instance has no agent called {excerpt(next(iter(walks)))}")
    while paths and not paths[-1]:
        paths.pop()
    return [*paths, *walks.values()]


def _scalar(name: str) -> str:
    if _PLAIN_NAME.fullmatch(name):
        return name
    quoted = json.dumps(name, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in quoted)
