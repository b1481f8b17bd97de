"""A user's constraints: an agent must, or must not, be at a vertex at a step.

A model may put an agent in several places, of which the decoder takes one, so a true variable
promises nothing. A false one does: the decoded route uses only true variables. Both kinds of
constraint are therefore made of negative unit clauses.
"""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from mapfcnf.cnf.formula import Formula, clauses, clauses_from
from mapfcnf.encodings.diagrams import Diagrams
from mapfcnf.encodings.endings import Ending
from mapfcnf.states.distances import Distances
from mapfcnf.states.graph import StateGraph
from mapfcnf.states.places import NEVER
from mapfcnf.vocabulary import Ints, Route

_NOTE = re.compile(
    rb"(?m)^c constraint: (forbid|require) agent (\d{1,9}) at vertex (\d{1,9}) at step (\d{1,99})\b"
)


class Constraint(NamedTuple):
    kind: Literal["forbid", "require"]
    agent: int
    vertex: int
    time: int

    @property
    def note(self) -> str:
        """The comment by which a written formula remembers it."""
        where = f"at vertex {self.vertex} at step {self.time}"
        return f"constraint: {self.kind} agent {self.agent} {where}"

    def holds(self, routes: Sequence[Route], graphs: Sequence[StateGraph]) -> bool:
        """After its route an agent stays on its goal for ever, unless it leaves."""
        route, graph = routes[self.agent], graphs[self.agent]
        is_gone = graph.leaves and self.time >= len(route)
        here = -1 if is_gone else graph.vertex(route[min(self.time, len(route) - 1)])
        return (here == self.vertex) == (self.kind == "require")


def noted_constraints(cnf: bytes) -> list[Constraint]:
    return [
        Constraint("forbid" if kind == b"forbid" else "require", *map(int, numbers))
        for kind, *numbers in _NOTE.findall(cnf)
    ]


def variables_at(diagrams: Diagrams, graph: StateGraph, agent: int, vertex: int, time: int) -> Ints:
    """Those of the agent's states on this vertex, at this step."""
    count = graph.on(vertex)
    return _existing(diagrams, agent, np.array(graph.found[:count]), time)


def add_constraint(
    formula: Formula,
    diagrams: Diagrams,
    distances: Distances,
    endings: list[Ending],
    wish: Constraint,
) -> None:
    """For a complete formula of any encoding. `endings` are the agent's.

    In `layers` an agent that has arrived needs no true variable. But where its goal's variable is
    false, the clause `arrival` makes it arrive later, so it is then really elsewhere.
    """
    kind, agent, vertex, time = wish
    graph = distances.graphs[agent]
    for goal, _, price, _, taken in endings:
        has_arrived = time > last_step(diagrams, distances, agent) - price
        if has_arrived and (vertex == goal) != (kind == "require"):
            if taken:
                formula.add(kind, clauses([-taken]))
            else:
                formula.contradict(kind)
    barred = there = variables_at(diagrams, graph, agent, vertex, time)
    if kind == "require":
        anywhere = _existing(diagrams, agent, diagrams.states[agent], time)
        barred = anywhere[~np.isin(anywhere, there)]
        if graph.leaves and vertex in graph.goals:
            _not_yet_gone(formula, diagrams, distances, wish)
    formula.add(kind, clauses(-barred))


def _not_yet_gone(
    formula: Formula, diagrams: Diagrams, distances: Distances, wish: Constraint
) -> None:
    """An agent that leaves, and was done there a step before, must be elsewhere at a later step."""
    kind, agent, goal, time = wish
    graph = distances.graphs[agent]
    ends, rows, away = np.array([*graph.ends_on(goal), graph.gone]), [], []
    for later in range(time + 1, last_step(diagrams, distances, agent) + 1):
        away.append(formula.new_variables(1))
        rows += [[-away[-1], -x] for x in _existing(diagrams, agent, ends, later).tolist()]
    rows += [[-x, *away] for x in _existing(diagrams, agent, ends, time - 1).tolist()]
    formula.add(kind, clauses_from(rows))


def last_step(diagrams: Diagrams, distances: Distances, agent: int) -> int:
    """The agent has no variable after this step, and has arrived."""
    if distances.instance.features:
        return distances.shortest[agent] + diagrams.depth[agent]
    return diagrams.step(agent, distances.instance.goals[agent]) + diagrams.depth[agent]


def _existing(diagrams: Diagrams, agent: int, states: Ints, time: int) -> Ints:
    variables = diagrams.at(agent, states, min(time, NEVER))
    existing: Ints = variables[variables > 0]
    return existing
