"""Our own JSON, for instances and for results."""

import json
from collections.abc import Iterable
from dataclasses import replace

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance, with_plain_names
from mapfcnf.problem.networks import named_graph
from mapfcnf.vocabulary import Position
from mapfsat.formats.keys import allow_only
from mapfsat.formats.parsing import at_line, build_instance, excerpt, first_agents
from mapfsat.formats.stored import StoredPlan, require_plan_size, with_claims
from mapfsat.formats.tables import (
    Table,
    as_list,
    as_name,
    as_pair,
    as_table,
    position_reader,
    read_agent,
)
from mapfsat.result import Result

# It adds the names and coordinates of vertices. A file that has neither is written as format 1.
NEWEST_FORMAT = 2


def read_instance(document: Table, count: int | None) -> Instance:
    _require_version(document)
    allow_only(document, "format", "grid", "vertices", "coordinates", "edges", "agents")
    with at_line(document.line):
        graph = _read_graph(document)
    agents, read = [], position_reader(graph)
    for index, item in enumerate(first_agents(document.sequence("agents"), count)):
        entry = as_table(item, f"agent {index}", document.line)
        allow_only(entry, "name", "start", "goal")
        agents.append(read_agent(entry, index, graph, read))
    return build_instance(graph, agents)


def write_instance(instance: Instance) -> str:
    instance = with_plain_names(instance)
    graph = instance.graph
    parts = {"format": "1" if graph.names is None and graph.coordinates is None else "2"}
    if graph.free is None:
        parts["vertices"] = json.dumps(graph.names or graph.size, ensure_ascii=False)
        if graph.coordinates is not None:
            parts["coordinates"] = json.dumps(graph.coordinates.tolist())
        edges = [graph.positions(edge) for edge in graph.edges().tolist()]
        parts["edges"] = json.dumps(edges, ensure_ascii=False)
    else:
        parts["grid"] = _one_per_line(graph.rows())
    agents = zip(instance.names, instance.start_positions, instance.goal_positions, strict=True)
    parts["agents"] = _one_per_line(
        {"name": name, "start": start, "goal": goal} for name, start, goal in agents
    )
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in parts.items()) + "\n}\n"


def read_plan(document: Table, instance: Instance) -> StoredPlan:
    _require_version(document)
    if document.need("paths") is None:
        raise InputError(f"it holds no plan: its status is {excerpt(document.get('status'))}")
    read = position_reader(instance.graph)
    paths: list[list[Position]] = []
    total = 0
    for agent, item in enumerate(document.sequence("paths")):
        steps = as_list(item, f"the path of agent {agent}", document.line)
        require_plan_size(total := total + len(steps))
        what = f"each step of agent {agent}"
        paths.append([read(step, what, document.line) for step in steps])
    plan = with_claims(paths, document, "sum_of_costs")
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
        raise InputError(f"{cause}; {advice}")


def _read_graph(document: Table) -> Graph:
    if ("grid" in document) == bool(document.keys() & {"vertices", "edges", "coordinates"}):
        raise InputError("an instance has either 'grid', or 'vertices' and 'edges'")
    if "grid" in document:
        rows = document.sequence("grid")
        if not all(isinstance(row, str) for row in rows):
            raise InputError("each row of 'grid' must be text, such as \"..@.\"")
        return Graph.from_rows(rows)
    edges, line = document.sequence("edges"), document.line
    points = document.sequence("coordinates") if "coordinates" in document else None
    if isinstance(document.need("vertices"), list):
        names = [as_name(name, "each of 'vertices'", line) for name in document["vertices"]]
        return named_graph(
            names, [as_name(edge, "each end of an edge", line) for edge in edges], points
        )
    pairs = [as_pair(edge, "each edge (weights are not supported)", line) for edge in edges]
    graph = Graph.from_edges(document.number("vertices"), pairs)
    return graph if points is None else named_graph(list(range(graph.size)), pairs, points)


def _one_per_line(items: Iterable[object]) -> str:
    lines = ",\n".join(f"    {json.dumps(item, ensure_ascii=False)}" for item in items)
    return f"[\n{lines}\n  ]" if lines else "[]"
