"""A user's constraints: an agent must, or must not, be at a vertex at a step.

A model may put an agent in several places, of which the decoder takes one, so a true variable
promises nothing. A false one does: the decoded route uses only true variables. Both kinds of
constraint are therefore made of negative unit clauses.
"""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from mapfcnf.cnf.formula import Formula, clauses
from mapfcnf.encodings.diagrams import Diagrams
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

    def holds(self, routes: Sequence[Route]) -> bool:
        """After its route an agent stays on its goal for ever."""
        route = routes[self.agent]
        return (route[min(self.time, len(route) - 1)] == self.vertex) == (self.kind == "require")


def noted_constraints(cnf: bytes) -> list[Constraint]:
    return [
        Constraint("forbid" if kind == b"forbid" else "require", *map(int, numbers))
        for kind, *numbers in _NOTE.findall(cnf)
    ]


def last_step(diagrams: Diagrams, agent: int, goal: int) -> int:
    """The agent has no variable after this step, and is on its goal."""
    return diagrams.step(agent, goal) + diagrams.depth[agent]


def add_constraint(formula: Formula, diagrams: Diagrams, goal: int, constraint: Constraint) -> None:
    """For a complete formula of any encoding.

    In `layers` an agent that has arrived needs no true variable. But where its goal's variable is
    false, the clause `arrival` makes it arrive later, so it is then really elsewhere.
    """
    kind, agent, vertex, time = constraint
    if time > last_step(diagrams, agent, goal):
        if (vertex == goal) != (kind == "require"):
            formula.contradict(kind)
        return
    everywhere = diagrams.vertices[agent]
    barred: Ints = np.array([vertex]) if kind == "forbid" else everywhere[everywhere != vertex]
    variables = diagrams.at(agent, barred, time)
    formula.add(kind, clauses(-variables[variables > 0]))
