"""From an instance and a question to a formula with its variable map."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mapfcnf.cnf import dimacs
from mapfcnf.cnf.cardinality import at_most
from mapfcnf.cnf.formula import Formula, clauses
from mapfcnf.cnf.weighted import WeightedClause, weighted_text
from mapfcnf.encodings.diagrams import Diagrams
from mapfcnf.encodings.estimate import require_room_for
from mapfcnf.encodings.layers import Layers
from mapfcnf.encodings.paper import TimeExpansion, horizon
from mapfcnf.encodings.question import Question
from mapfcnf.errors import InputError, counted
from mapfcnf.problem.instance import Instance
from mapfcnf.states.distances import Distances
from mapfcnf.varmap import VariableMap
from mapfcnf.vocabulary import Encoding, Route, Rule, clearance


class Encoded(NamedTuple):
    formula: Formula
    varmap: VariableMap


def encode(
    distances: Distances,
    question: Question,
    encoding: Encoding,
    rule: Rule,
    cardinality: str = "seqcounter",
) -> Encoded:
    """A formula that is satisfiable exactly when the answer to the question is yes."""
    instance = distances.instance
    require_encodable(instance, encoding)
    if question.impossible:
        formula, agents = Formula(), instance.agent_count
        formula.contradict("impossible")
        delays: list[list[int]] = [[] for _ in range(agents)]
        nothing = Diagrams(instance.graph, agents), delays
        edges = [] if encoding == "layers" else [1] * agents
        return Encoded(
            formula, VariableMap(instance, rule, encoding, question, *nothing, edges, True)
        )
    require_room_for(distances, question, encoding, cardinality)
    if encoding == "layers":
        layers = linked_layers(distances, rule, question.delays)
        for goal in distances.prices if question.total is not None else ():
            layers.endings.charge_if_idle(goal)
        return ask_layers(layers, question, cardinality)
    paper = TimeExpansion(distances, question, encoding, rule, cardinality)
    variables = paper.diagrams, paper.delays, paper.first_edges
    return Encoded(paper.formula, VariableMap(instance, rule, encoding, question, *variables, True))


def require_encodable(instance: Instance, encoding: Encoding) -> None:
    if encoding != "layers" and instance.features:
        features = ", ".join(f"'{key}'" for key in instance.features)
        cause = f"the encoding {encoding} is the paper's, and cannot hold {features}"
        raise InputError(f"{cause}; use the encoding layers")


def linked_layers(distances: Distances, rule: Rule, depths: Sequence[int]) -> Layers:
    """Layers of the given depths (-1 leaves an agent out), with all collisions among them."""
    layers = Layers(distances, rule)
    present = [agent for agent, depth in enumerate(depths) if depth >= 0]
    for index, agent in enumerate(present):
        layers.link(agent, present[:index])
        layers.deepen(agent, depths[agent])
    return layers


def ask_layers(
    layers: Layers, question: Question, cardinality: str, order: Sequence[int] | None = None
) -> Encoded:
    """The layers built so far, under the question's bounds. `order` is that of the counter."""
    formula, counted, late = layers.formula.copy(), [], []
    for agent in range(layers.instance.agent_count) if order is None else order:
        limit, chain = question.delays[agent], layers.delays[agent]
        counted += chain[: min(limit, layers.diagrams.depth[agent] + 1)]
        late += chain[limit : limit + 1]
    counted += [unit for chain in layers.idle.values() for unit in chain]
    formula.add("deadline", -clauses(late))
    if question.total is not None:
        at_most(formula, "total", counted, question.total, cardinality)
    return Encoded(formula, layers_map(layers, question))


def counting_order(layers: Layers) -> list[int]:
    """Linked agents side by side, so that a counter's partial sums are those of real groups."""
    partners, order = layers.partners, []
    left = [agent for agent, linked in enumerate(partners) if linked]
    placed = [0] * len(partners)  # how many of an agent's partners are in the order
    while left:
        agent = min(left, key=lambda a: (not placed[a], len(partners[a]) - 2 * placed[a]))
        left.remove(agent)
        order.append(agent)
        for partner in partners[agent]:
            placed[partner] += 1
    return order + [agent for agent, linked in enumerate(partners) if not linked]


def layers_map(layers: Layers, question: Question) -> VariableMap:
    instance, diagrams = layers.instance, layers.diagrams
    complete = all(
        depth >= delay and len(partners) == instance.agent_count - 1
        for depth, delay, partners in zip(
            diagrams.depth, question.delays, layers.partners, strict=True
        )
    )
    return VariableMap(
        instance,
        layers.rule,
        "layers",
        question,
        diagrams,
        layers.delays,
        [],
        complete,
        layers.takes,
        layers.idle,
        layers.distances.prices,
    )


def rebuilt_diagrams(
    distances: Distances, agents: Sequence[int], firsts: Sequence[Sequence[int]]
) -> Diagrams:
    """Those of a `Layers`, from its `firsts`. `distances` are those of only these `agents`."""
    diagrams = Diagrams(distances.instance.graph, len(firsts), distances.most_states)
    for row, agent in enumerate(agents):
        rings = distances.rings(row)
        for first in firsts[agent]:
            ring = next(rings, np.zeros(0, dtype=np.int32))
            diagrams.add_states(agent, ring, distances.first_steps(row, ring))
            diagrams.add_layer(agent, first, len(diagrams.states[agent]))
    return diagrams


def avoid_routes(encoded: Encoded, distances: Distances, routes: Sequence[Route]) -> None:
    """Keep every agent of a complete formula clear of these routes of other agents."""
    formula, varmap = encoded
    last, at = horizon(distances, varmap.question) + 1, varmap.diagrams.at
    agents = np.arange(varmap.instance.agent_count)[:, None]
    for route in routes:
        where = np.array(route + route[-1:] * (last + 1 - len(route)))
        when = np.arange(len(where))
        for shift in range(1 - clearance(varmap.rule), clearance(varmap.rule)):
            there = at(agents, where, when + shift)
            formula.add("avoid", clauses(-there[there > 0]))
        origin, to = at(agents, where[1:], when[:-1]), at(agents, where[:-1], when[1:])
        swap = (origin > 0) & (to > 0)
        formula.add("avoid", clauses(-origin[swap], -to[swap]))
        for agent, goal in enumerate(varmap.instance.goals):
            visits = when[where == goal] + clearance(varmap.rule) - distances.shortest[agent]
            delay = int(visits.max(initial=0))
            if delay > varmap.question.delays[agent]:
                formula.contradict("avoid")
            elif delay > 0 and varmap.encoding == "layers":  # the others rest on position variables
                formula.add("avoid", clauses(varmap.delays[agent][delay - 1]))


def header(varmap: VariableMap) -> bytes:
    """The comment lines that open a .cnf file."""
    instance = varmap.instance
    lines = [
        f"{dimacs.SIGNATURE}: {varmap.question.text}",
        f"instance {instance.name[:200] or '(unnamed)'}: "
        f"{counted(instance.agent_count, 'agent')} on {instance.graph.size} vertices",
        f"rule {varmap.rule}, encoding {varmap.encoding}",
    ]
    if not varmap.complete:
        lines.append("This is a relaxation: UNSAT means no, but a model need not be a plan.")
    lines.append("The .vars.json beside this file names the variables: see 'mapfsat explain'.")
    return dimacs.comments(lines)


def cnf_text(encoded: Encoded, notes: Sequence[str] = ()) -> Iterator[bytes]:
    yield header(encoded.varmap) + dimacs.comments(notes) + dimacs.problem_line(encoded.formula)
    yield from dimacs.clause_text(encoded.formula.blocks)


def paid_steps(varmap: VariableMap) -> list[int]:
    """The variables that each stand for one step of delay within the bound."""
    limits = varmap.question.delays
    steps = [c for chain, limit in zip(varmap.delays, limits, strict=True) for c in chain[:limit]]
    return steps + [unit for chain in varmap.idle.values() for unit in chain]


def wcnf_text(
    encoded: Encoded, notes: Sequence[str] = (), of_2022: bool = False
) -> Iterator[bytes]:
    """The formula as hard clauses, with soft ones whose least cost is the least sum of costs."""
    formula, varmap = encoded
    if varmap.question.objective != "soc":
        raise InputError("a .wcnf file minimises the sum of costs; give a delta, not a makespan")
    softs = [WeightedClause(1, -step) for step in paid_steps(varmap)]
    if (least := Distances(varmap.instance).least) > 0:
        softs += [
            WeightedClause(least, 1),
            WeightedClause(least, -1),
        ]  # every model pays for just one of the two
    purpose = "The cost of an optimal model is the least sum of costs of such a plan."
    yield header(varmap) + dimacs.comments([purpose, *notes])
    yield from weighted_text(formula, softs, of_2022)
