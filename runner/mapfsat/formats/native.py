"""Our own JSON, for instances and for results."""

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from mapfcnf.errors import InputError
from mapfcnf.problem.described import described
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance, with_plain_names
from mapfcnf.problem.networks import named_graph
from mapfcnf.vocabulary import Position
from mapfsat.formats.entries import MAP_KEYS, place_entries
from mapfsat.formats.headings import as_heading
from mapfsat.formats.keys import allow_only
from mapfsat.formats.parsing import excerpt, whole_number
from mapfsat.formats.stored import StoredPlan, require_plan_size, with_claims
from mapfsat.formats.tables import (
    Table,
    as_list,
    as_name,
    as_pair,
    position_reader,
)
from mapfsat.result import Result

# 2 adds the names and coordinates of vertices, and 3 all that `Instance.features` may name.
# A file is written with the lowest number that holds it.
NEWEST_FORMAT = 3


def read_instance(document: Table, count: int | None) -> Instance:
    _require_version(document)
    allow_only(document, "format", "grid", "vertices", "coordinates", "edges", "agents", *MAP_KEYS)
    return place_entries(_read_graph(document), document, count)


def read_on_floor(document: Table, folder: Path, count: int | None) -> Instance:
    from mapfsat.formats.floors.tasks import read_task_file  # slow to import

    _require_version(document)
    return read_task_file(document, folder, count)


def write_instance(instance: Instance) -> str:
    instance = with_plain_names(instance)
    graph = instance.graph
    bare = graph.names is None and graph.coordinates is None
    parts = {"format": "3" if instance.features else "1" if bare else "2"}
    if graph.free is None:
        parts["vertices"] = json.dumps(graph.names or graph.size, ensure_ascii=False)
        if graph.coordinates is not None:
            parts["coordinates"] = json.dumps(graph.coordinates.tolist())
        edges = [graph.positions(edge) for edge in graph.edges().tolist()]
        parts["edges"] = json.dumps(edges, ensure_ascii=False)
    else:
        parts["grid"] = _one_per_line(graph.rows())
    parts |= {key: _one_per_line(items) for key, items in described(instance).items()}
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in parts.items()) + "\n}\n"


def read_plan(document: Table, instance: Instance) -> StoredPlan:
    _require_version(document)
    if document.need("paths") is None:
        raise InputError(f"it holds no plan: its status is {excerpt(document.get('status'))}")
    read = position_reader(instance.graph)
    listed = document.each("paths", partial(as_list, what="each path"))
    require_plan_size(sum(map(len, listed)))

    def path_of(agent: int) -> list[Position]:
        what = f"each step of agent {agent}"
        return document.each("paths", lambda step: read(step, what), agent)

    paths = list(map(path_of, range(len(listed))))
    plan = replace(
        with_claims(paths, document, "sum_of_costs"),
        headings=_read_headings(document, paths),
        stop_steps=_read_stop_steps(document, len(paths)),
        trajectories=_by_agent(document, "trajectories", len(paths)),
    )
    objective, bound = document.get("objective"), document.get("lower_bound")
    if objective in ("soc", "makespan") and type(bound) is int:
        return replace(plan, objective=objective, lower_bound=bound)
    return plan


def write_plan(instance: Instance, result: Result) -> str:
    graph = instance.graph
    if result.paths is None or (graph.free is None and graph.names is None):
        return json.dumps(result.to_dict()) + "\n"
    if graph.names is not None:
        # Only the graph knows how to tell apart two names that read alike.
        stored = dict(zip(graph.names, graph.plain_names or (), strict=True))
        paths = [[stored.get(step, step) for step in path] for path in result.paths]
        return json.dumps(replace(result, paths=paths).to_dict()) + "\n"
    # The same text, several times sooner: millions of steps may be due just after a time limit.
    left, right = _Texts("[{}, "), _Texts("{}]")
    texts = (", ".join([left[x] + right[y] for x, y in path]) for path in result.paths)
    paths_text = ", ".join(f"[{text}]" for text in texts)
    record = json.dumps(replace(result, paths=None).to_dict())
    return record.replace('"paths": null', f'"paths": [{paths_text}]', 1) + "\n"


class _Texts(dict[int, str]):
    """Numbers in a template, each formatted once."""

    def __init__(self, template: str) -> None:
        self._template = template

    def __missing__(self, number: int) -> str:
        return self.setdefault(number, self._template.format(number))


def _require_version(document: Table) -> None:
    version = document.number("format") if "format" in document else NEWEST_FORMAT
    if not 1 <= version <= NEWEST_FORMAT:
        advice = "upgrade mapfsat" if version > NEWEST_FORMAT else "write 1"
        cause = f"the file has format {version}, but this mapfsat reads 1 to {NEWEST_FORMAT}"
        raise InputError(f"{cause}; {advice}", line=document.line_of("format"))


def _read_headings(document: Table, paths: list[list[Position]]) -> list[list[str] | None] | None:
    if not (rows := _by_agent(document, "headings", len(paths))):
        return None
    headings: list[list[str] | None] = []
    for agent, (row, path) in enumerate(zip(rows, paths, strict=True)):
        what = f"each heading of agent {agent}"
        if row is not None and not (isinstance(row, list | str) and len(row) == len(path)):
            cause = f"the headings of agent {agent} must be null, or one for each step of its path"
            raise InputError(f"{cause}: {len(path)}", line=document.line_of("headings", agent))
        read = partial(as_heading, what=what)
        headings.append(document.each("headings", read, agent) if row else None)
    return headings


def _read_stop_steps(document: Table, agents: int) -> list[list[int]] | None:
    if not _by_agent(document, "stop_steps", agents):
        return None
    document.each("stop_steps", partial(as_list, what="each of 'stop_steps'"))
    read = partial(whole_number, what="the step of a stop")
    return [document.each("stop_steps", read, agent) for agent in range(agents)]


def _by_agent(document: Table, key: str, agents: int) -> list[Any] | None:
    if document.get(key) is None:
        return None
    if len(rows := document.sequence(key)) != agents:
        cause = f"'{key}' needs one entry for each path: {agents}, not {len(rows)}"
        raise InputError(cause, line=document.line_of(key))
    return rows


def _read_graph(document: Table) -> Graph:
    others = [key for key in document if key in ("vertices", "edges", "coordinates")]
    if ("grid" in document) == bool(others):
        line = document.line_of(others[0]) if others else document.line
        raise InputError("an instance has either 'grid', or 'vertices' and 'edges'", line=line)
    if "grid" in document:
        with document.citing("grid"):
            return Graph.from_rows(document.each("grid", _row))
    points = document.sequence("coordinates") if "coordinates" in document else None
    with document.citing("vertices"):
        if isinstance(document.need("vertices"), list):
            names = document.each("vertices", partial(as_name, what="each of 'vertices'"))
            edges = document.each("edges", partial(as_name, what="each end of an edge"))
            return named_graph(names, edges, points)
        size = document.number("vertices")
        pairs = document.each("edges", partial(_numbered_edge, size=size))
        graph = Graph.from_edges(size, pairs)
        return graph if points is None else named_graph(list(range(size)), pairs, points)


def _row(item: object) -> str:
    if not isinstance(item, str):
        raise InputError("each row of 'grid' must be text, such as \"..@.\"")
    return item


def _numbered_edge(item: object, size: int) -> tuple[int, int]:
    u, v = as_pair(item, "each edge (weights are not supported)")
    if size >= 0 and not (0 <= u < size and 0 <= v < size):
        raise InputError(f"edge {u}-{v} leaves the graph, whose vertices are 0 to {size - 1}")
    return u, v


def _one_per_line(items: Iterable[object]) -> str:
    lines = ",\n".join(f"    {json.dumps(item, ensure_ascii=False)}" for item in items)
    return f"[\n{lines}\n  ]" if lines else "[]"
