"""The variable map: all that is needed to read a formula's models, and its stored form."""

import json
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np

from mapfcnf.encodings.diagrams import Diagrams
from mapfcnf.encodings.question import Question
from mapfcnf.errors import DAMAGE_ERRORS, InputError
from mapfcnf.problem.described import described, instance_of
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance, place_agents, with_plain_names
from mapfcnf.problem.names import hashable
from mapfcnf.problem.networks import named_graph
from mapfcnf.states.itineraries import state_graphs
from mapfcnf.vocabulary import Encoding, Objective, Rule

# 2 adds names and coordinates, and 3 the instance's features. The lowest that will do is written.
VARIABLE_MAP_FORMAT = 3


@dataclass(frozen=True)
class VariableMap:
    """`delays[a][j - 1]` says that a's delay is at least j. Only the paper's encodings have edges.

    `complete` is false for a relaxation, whose models need not be plans. `takes[a][g]` says that
    a chooses the goal g, and `idle[g]` are the units of its price in `prices`, paid if nobody does.
    """

    instance: Instance
    rule: Rule
    encoding: Encoding
    question: Question
    diagrams: Diagrams
    delays: list[list[int]]
    first_edges: list[int]
    complete: bool
    takes: list[dict[int, int]] = field(default_factory=list)
    idle: dict[int, list[int]] = field(default_factory=dict)
    prices: dict[int, int] = field(default_factory=dict)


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
    if instance.features:
        return record | described(with_plain_names(instance))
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
    if "agents" in record:
        features = {key: record.get(key, ()) for key in ("one_way", "closed", "too_close")}
        placed = instance_of(graph, record["agents"], **features)
    else:
        names = list(map(str, record["names"]))
        placed = place_agents(graph, record["starts"], record["goals"], names)
    return replace(placed, name=str(record["name"]), map_name=str(record["map_name"]))


def dump_variable_map(varmap: VariableMap, formula_sha256: str) -> str:
    """JSON with one line per key and per agent."""
    graph = varmap.instance.graph
    version = 1 if graph.names is None and graph.coordinates is None else 2
    header = {
        "format": VARIABLE_MAP_FORMAT if varmap.instance.features else version,
        "formula_sha256": formula_sha256,
        "encoding": varmap.encoding,
        "rule": varmap.rule,
        "complete": varmap.complete,
        "question": vars(varmap.question),
        "instance": instance_record(varmap.instance),
    }
    if varmap.instance.features:
        header |= {"prices": list(varmap.prices.items()), "idle": list(varmap.idle.items())}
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
    except DAMAGE_ERRORS as error:
        raise InputError(f"not a variable map, or a damaged one ({error})") from None


def _states_key(instance: Instance) -> str:
    return "states" if instance.features else "vertices"


def _agent_record(varmap: VariableMap, agent: int) -> dict[str, Any]:
    diagrams = varmap.diagrams
    record = {
        "delays": varmap.delays[agent],
        "layers": np.stack(diagrams.layers(agent), axis=1).tolist(),
        _states_key(varmap.instance): diagrams.states[agent].tolist(),
        "steps": diagrams.steps(agent).tolist(),
    }
    if varmap.takes and varmap.takes[agent]:
        record["takes"] = list(varmap.takes[agent].items())
    return record | {"first_edge": varmap.first_edges[agent]} if varmap.first_edges else record


def _from_record(stored: dict[str, Any]) -> VariableMap:
    instance, asked = instance_from_record(stored["instance"]), stored["question"]
    agents = stored["agents"]
    if len(agents) != instance.agent_count or len(asked["delays"]) != instance.agent_count:
        raise ValueError("the numbers of agents differ")
    graphs = state_graphs(instance)
    most = max((graph.size for graph in graphs), default=None)
    diagrams, takes = Diagrams(instance.graph, instance.agent_count, most), []
    for agent, record in enumerate(agents):
        states = np.array(record[_states_key(instance)], dtype=np.uint32).astype(np.int64)
        takes.append({int(goal): int(y) for goal, y in record.get("takes", ())})
        if states.max(initial=0) >= graphs[agent].size or takes[-1].keys() - set(
            graphs[agent].goals
        ):
            raise ValueError(f"agent {agent} has no such state or goal")
        diagrams.add_states(agent, states, record["steps"])
        for first, size in record["layers"]:
            if not 0 < size <= len(states):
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
        takes,
        {int(goal): list(map(int, units)) for goal, units in stored.get("idle", ())},
        {int(goal): int(price) for goal, price in stored.get("prices", ())},
    )
