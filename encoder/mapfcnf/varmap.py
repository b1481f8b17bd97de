"""The variable map: all that is needed to read a formula's models, and its stored form."""

import json
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from mapfcnf.encodings.diagrams import Diagrams
from mapfcnf.encodings.question import Question
from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance, place_agents, with_plain_names
from mapfcnf.problem.names import hashable
from mapfcnf.problem.networks import named_graph
from mapfcnf.vocabulary import Encoding, Objective, Rule

VARIABLE_MAP_FORMAT = 2  # 1 is written where the vertices have no names and no coordinates


@dataclass(frozen=True)
class VariableMap:
    """`delays[a][j - 1]` says that a's delay is at least j. Only the paper's encodings have edges.

    `complete` is false for a relaxation, whose models need not be plans.
    """

    instance: Instance
    rule: Rule
    encoding: Encoding
    question: Question
    diagrams: Diagrams
    delays: list[list[int]]
    first_edges: list[int]
    complete: bool


def instance_record(instance: Instance) -> dict[str, Any]:
    graph = with_plain_names(instance).graph
    record: dict[str, Any] = {"name": instance.name, "map_name": instance.map_name}
    if graph.free is None:
        record.update(vertices=graph.size, edges=graph.edges().tolist())
        if graph.names is not None:
            record.update(vertex_names=graph.names)
        if graph.coordinates is not None:
            record.update(coordinates=graph.coordinates.tolist())
    else:
        record.update(rows=graph.rows())
    starts, goals = graph.positions(instance.starts), graph.positions(instance.goals)
    return record | {"names": instance.names, "starts": starts, "goals": goals}


def instance_from_record(record: dict[str, Any]) -> Instance:
    if "rows" in record:
        graph = Graph.from_rows(record["rows"])
    else:
        graph = Graph.from_edges(record["vertices"], record["edges"])
        if record.keys() & {"vertex_names", "coordinates"}:
            names = list(map(hashable, record.get("vertex_names", range(graph.size))))
            edges = [(names[u], names[v]) for u, v in graph.edges().tolist()]
            graph = named_graph(names, edges, record.get("coordinates"))
    placed = place_agents(graph, record["starts"], record["goals"], list(map(str, record["names"])))
    name, map_name = str(record["name"]), str(record["map_name"])
    return Instance(graph, placed.starts, placed.goals, placed.names, name, map_name)


def dump_variable_map(varmap: VariableMap, formula_sha256: str) -> str:
    """JSON with one line per key and per agent."""
    graph = varmap.instance.graph
    header = {
        "format": 1 if graph.names is None and graph.coordinates is None else VARIABLE_MAP_FORMAT,
        "formula_sha256": formula_sha256,
        "encoding": varmap.encoding,
        "rule": varmap.rule,
        "complete": varmap.complete,
        "question": vars(varmap.question),
        "instance": instance_record(varmap.instance),
    }
    lines = [f"{json.dumps(key)}: {json.dumps(value)}," for key, value in header.items()]
    agents = (_agent_record(varmap, agent) for agent in range(varmap.instance.agent_count))
    records = ",\n".join(json.dumps(record, separators=(",", ":")) for record in agents)
    return "\n".join(["{", *lines, '"agents": [', records, "]}\n"])


def load_variable_map(text: str) -> tuple[VariableMap, str]:
    """The map, and the SHA-256 of the formula that it belongs to."""
    try:
        stored = json.loads(text)
        if stored["format"] not in range(1, VARIABLE_MAP_FORMAT + 1):
            raise InputError(f"format {stored['format']!r} needs a newer mapfsat")
        return _from_record(stored), str(stored["formula_sha256"])
    except json.JSONDecodeError as error:
        raise InputError(f"not a variable map: {error.msg}", line=error.lineno) from None
    except InputError:
        raise
    except (
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        OverflowError,
        RecursionError,
    ) as error:
        raise InputError(f"not a variable map, or a damaged one ({error})") from None


def _agent_record(varmap: VariableMap, agent: int) -> dict[str, Any]:
    diagrams = varmap.diagrams
    record = {
        "delays": varmap.delays[agent],
        "layers": np.stack(diagrams.layers(agent), axis=1).tolist(),
        "vertices": diagrams.vertices[agent].tolist(),
        "steps": diagrams.steps(agent).tolist(),
    }
    return record | {"first_edge": varmap.first_edges[agent]} if varmap.first_edges else record


def _from_record(stored: dict[str, Any]) -> VariableMap:
    instance, asked = instance_from_record(stored["instance"]), stored["question"]
    agents = stored["agents"]
    if len(agents) != instance.agent_count or len(asked["delays"]) != instance.agent_count:
        raise ValueError("the numbers of agents differ")
    diagrams = Diagrams(instance.graph, instance.agent_count)
    for agent, record in enumerate(agents):
        vertices = np.array(record["vertices"], dtype=np.uint32).astype(np.int64)
        diagrams.add_vertices(agent, vertices, record["steps"])
        for first, size in record["layers"]:
            if not 0 < size <= len(vertices):
                raise ValueError(f"a layer of agent {agent} has size {size}")
            diagrams.add_layer(agent, first, size)
    for value, kind in (
        (stored["rule"], Rule),
        (stored["encoding"], Encoding),
        (asked["objective"], Objective),
    ):
        if value not in get_args(kind):
            raise ValueError(f"unknown name {value!r}")
    total = None if asked["total"] is None else int(asked["total"])
    has_edges = stored["encoding"] != "layers"
    return VariableMap(
        instance,
        stored["rule"],
        stored["encoding"],
        Question(asked["objective"], tuple(map(int, asked["delays"])), total, str(asked["text"])),
        diagrams,
        [[int(c) for c in record["delays"]] for record in agents],
        [int(record["first_edge"]) for record in agents if has_edges],
        bool(stored["complete"]),
    )
