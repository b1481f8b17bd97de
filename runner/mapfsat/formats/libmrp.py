"""libMultiRobotPlanning's YAML: instances and schedules. Pairs are [x, y]."""

import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph, show
from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Position
from mapfsat.formats import roadmap
from mapfsat.formats.keys import vet_keys
from mapfsat.formats.parsing import (
    build_instance,
    excerpt,
    first_agents,
    require_grid_size,
    unsupported,
)
from mapfsat.formats.patterns import lazy_pattern
from mapfsat.formats.stored import StoredPlan, require_plan_size, with_claims
from mapfsat.formats.tables import Table, as_list, as_pair, as_table, read_agent
from mapfsat.result import Result

_HOMES = {
    **dict.fromkeys(("map", "roadmap", "agents"), "at the top level"),
    **dict.fromkeys(("dimensions", "obstacles"), "under 'map'"),
    **dict.fromkeys(roadmap.KEYS, "under 'roadmap'"),
    **dict.fromkeys(("start", "goal", "potentialGoals"), "to an agent"),
}
_PLAIN_NAME = lazy_pattern(
    r"(?!(?:y|n|yes|no|on|off|true|false|null)$)[a-z][a-z0-9_-]*", re.I | re.A
)
_MAX_KEY_LENGTH = 1000  # YAML looks no further than 1,024 characters for the colon


def read_instance(document: Table, count: int | None) -> Instance:
    vet_keys(document, ("map", "roadmap", "agents"), _HOMES)
    if "roadmap" not in document:
        graph = _read_map(document.table("map"))
    elif "map" in document:
        raise InputError("it has both a 'map' and a 'roadmap'", line=document.line_of("roadmap"))
    else:
        vet_keys(document.table("roadmap"), roadmap.KEYS, _HOMES)
        graph = roadmap.read_roadmap(document["roadmap"])
    entries = [] if document.need("agents") is None else document.sequence("agents")
    read = roadmap.as_vertex if graph.free is None else as_pair
    agents = []
    for index, item in enumerate(first_agents(entries, count)):
        entry = as_table(item, f"agent {index}", document.line_of("agents"))
        vet_keys(entry, ("name", "start", "goal", "potentialGoals"), _HOMES)
        agents.append(read_agent(_with_one_goal(entry), index, graph, read))
    return build_instance(graph, agents)


def write_instance(instance: Instance) -> str:
    graph = instance.graph
    if graph.free is None:
        texts = list(map(_scalar, roadmap.vertex_texts(graph)))
        lines, ends = (
            _roadmap_lines(graph, texts),
            [texts[v] for v in instance.starts + instance.goals],
        )
    else:
        obstacles = [f"    - [{x}, {y}]" for y, x in np.argwhere(~graph.free).tolist()]
        lines = ["map:", f"  dimensions: [{graph.free.shape[1]}, {graph.free.shape[0]}]"]
        lines += ["  obstacles:" if obstacles else "  obstacles: []", *obstacles]
        ends = [str(list(cell)) for cell in graph.positions(instance.starts + instance.goals)]
    lines.append("agents:" if instance.names else "agents: []")
    for name, start, goal in zip(instance.names, ends, ends[instance.agent_count :], strict=False):
        lines += [f"  - name: {_scalar(name)}", f"    start: {start}", f"    goal: {goal}"]
    return "\n".join([*lines, ""])


def read_schedule(document: Table, instance: Instance) -> StoredPlan:
    schedule = Table(1) if document.need("schedule") is None else document.table("schedule")
    walks: dict[str, list[Position]] = {}
    graph, total = instance.graph, 0
    named = None
    if graph.names is not None:
        named = dict(zip(roadmap.vertex_texts(graph), graph.names, strict=True))
    for name, item in schedule.items():
        states = as_list(item, f"the schedule of {excerpt(name)}", schedule.line)
        require_plan_size(total := total + len(states))
        walks[name] = [
            _step(state, time, schedule.line, named) for time, state in enumerate(states)
        ]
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
    graph, texts = instance.graph, {}
    if graph.names is not None:
        texts = dict(zip(graph.names, map(_scalar, roadmap.vertex_texts(graph)), strict=True))
    for name, path in zip(instance.names, result.paths or [], strict=True):
        lines.append(_key(_scalar(name), "  "))
        places = (f"v: {texts[at]}" if texts else f"x: {at[0]}\n      y: {at[1]}" for at in path)
        lines += (f"    - {place}\n      t: {t}" for t, place in enumerate(places))
    return "\n".join([*lines, ""])


def _read_map(layout: Table) -> Graph:
    vet_keys(layout, ("dimensions", "obstacles"), _HOMES)
    width, height = as_pair(layout.need("dimensions"), "'dimensions'", layout.line_of("dimensions"))
    require_grid_size(width, height, layout.line_of("dimensions"))
    listed = layout.get("obstacles")
    free = np.ones((height, width), dtype=bool)
    for index, item in enumerate(as_list(listed or [], "'obstacles'", layout.line)):
        x, y = as_pair(item, f"obstacle {index}", layout.line)
        if not (0 <= x < width and 0 <= y < height):
            cause = f"the obstacle {show((x, y))} is outside the map ({width} wide, {height} high)"
            raise InputError(f"{cause}; pairs are [x, y], counted from 0", line=layout.line)
        free[y, x] = False
    return Graph.from_array(free)


def _with_one_goal(entry: Table) -> Table:
    """A choice among one goal is no choice."""
    if entry.get("potentialGoals") or ("goal" not in entry and "potentialGoals" in entry):
        goals = entry.sequence("potentialGoals")
        if len(goals) != 1 or entry.setdefault("goal", goals[0]) != goals[0]:
            raise unsupported("goal sets (potentialGoals)", entry.line_of("potentialGoals"))
    return entry


def _roadmap_lines(graph: Graph, texts: list[str]) -> list[str]:
    lines = ["roadmap:", "  undirected: true", "  allow_wait_actions: true"]
    if graph.coordinates is not None:
        points = zip(texts, graph.coordinates.tolist(), strict=True)
        lines += ["  vertices:", *(f"{_key(text, '    ')} {point}" for text, point in points)]
    else:
        lines.append(f"  vertices: [{', '.join(texts)}]")
    edges = [f"    - [{texts[u]}, {texts[v]}]" for u, v in graph.edges().tolist()]
    return [*lines, "  edges:" if edges else "  edges: []", *edges]


def _step(item: object, time: int, line: int, named: dict[str, Any] | None) -> Position:
    state = as_table(item, "each step of a schedule", line)
    if state.number("t") != time:
        cause = f"'t' is {state.number('t')} where {time} is due; list every step, from 0"
        raise InputError(cause, line=state.line)
    if named is None:
        return state.number("x"), state.number("y")
    text = roadmap.as_vertex(state.need("v"), "'v'", state.line)
    return named.get(text, text)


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


def _key(text: str, indent: str) -> str:
    return f"{indent}{text}:" if len(text) < _MAX_KEY_LENGTH else f"{indent}? {text}\n{indent}:"


def _scalar(name: str) -> str:
    if _PLAIN_NAME.fullmatch(name):
        return name
    quoted = json.dumps(name, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in quoted)
