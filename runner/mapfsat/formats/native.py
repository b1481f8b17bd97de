"""Our own JSON, for instances and for results."""

import json
from collections.abc import Iterable

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Position
from mapfsat.formats.parsing import at_line, build_instance, excerpt, first_agents, whole_number
from mapfsat.formats.stored import StoredPlan, require_plan_size, with_claims
from mapfsat.formats.tables import Table, as_list, as_pair, as_table, read_agent
from mapfsat.result import RESULT_FORMAT, Result

INSTANCE_FORMAT = 1


def read_instance(document: Table, count: int | None) -> Instance:
    _require_version(document, INSTANCE_FORMAT)
    document.allow_only("format", "grid", "vertices", "edges", "agents")
    with at_line(document.line):
        graph = _read_graph(document)
    agents = []
    for index, item in enumerate(first_agents(document.sequence("agents"), count)):
        entry = as_table(item, f"agent {index}", document.line)
        entry.allow_only("name", "start", "goal")
        agents.append(read_agent(entry, index, on_grid=graph.free is not None))
    return build_instance(graph, agents)


def write_instance(instance: Instance) -> str:
    graph = instance.graph
    if graph.free is None:
        layout = f'"vertices": {graph.size},\n  "edges": {json.dumps(graph.edges().tolist())}'
    else:
        layout = f'"grid": {_one_per_line(graph.rows())}'
    starts, goals = graph.positions(instance.starts), graph.positions(instance.goals)
    agents = _one_per_line(
        {"name": name, "start": start, "goal": goal}
        for name, start, goal in zip(instance.names, starts, goals, strict=True)
    )
    return f'{{\n  "format": {INSTANCE_FORMAT},\n  {layout},\n  "agents": {agents}\n}}\n'


def read_plan(document: Table, instance: Instance) -> StoredPlan:
    _require_version(document, RESULT_FORMAT)
    if document.need("paths") is None:
        raise InputError(f"it holds no plan: its status is {excerpt(document.get('status'))}")
    read = whole_number if instance.graph.free is None else as_pair
    paths: list[list[Position]] = []
    total = 0
    for agent, item in enumerate(document.sequence("paths")):
        steps = as_list(item, f"the path of agent {agent}", document.line)
        require_plan_size(total := total + len(steps))
        what = f"each step of agent {agent}"
        paths.append([read(step, what, document.line) for step in steps])
    return with_claims(paths, document, "sum_of_costs")


def write_plan(instance: Instance, result: Result) -> str:
    return json.dumps(result.to_dict()) + "\n"


def _require_version(document: Table, known: int) -> None:
    version = document.number("format") if "format" in document else known
    if version != known:
        advice = "upgrade mapfsat" if version > known else f"write {known}"
        raise InputError(f"the file has format {version}, but this mapfsat reads {known}; {advice}")


def _read_graph(document: Table) -> Graph:
    if ("grid" in document) == ("vertices" in document or "edges" in document):
        raise InputError("an instance has either 'grid', or 'vertices' and 'edges'")
    if "grid" in document:
        rows = document.sequence("grid")
        if not all(isinstance(row, str) for row in rows):
            raise InputError("each row of 'grid' must be text, such as \"..@.\"")
        return Graph.from_rows(rows)
    edges = document.sequence("edges")
    what = "each edge (weights are not supported)"
    pairs = [as_pair(edge, what, document.line) for edge in edges]
    return Graph.from_edges(document.number("vertices"), pairs)


def _one_per_line(items: Iterable[object]) -> str:
    lines = ",\n".join(f"    {json.dumps(item, ensure_ascii=False)}" for item in items)
    return f"[\n{lines}\n  ]" if lines else "[]"
