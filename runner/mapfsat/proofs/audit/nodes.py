"""All that the audit keeps of the agents' states: those that variables name, and what lies around.

A *node* is one state of one agent. The *named* ones come with all their arcs. Their neighbours,
the end states and `gone` are nodes too, with no arcs. So memory follows the size of the formula.
"""

from collections.abc import Mapping

import numpy as np

from mapfcnf.vocabulary import Bools, Ints
from mapfsat.proofs.audit.clauses import require
from mapfsat.proofs.audit.numbers import FAR
from mapfsat.proofs.audit.problem import Problem
from mapfsat.proofs.audit.states import Arcs


class Nodes:
    """Those of agent a are first[a] to first[a + 1] - 1. `price` is -1, but for an end state.

    The last node is nobody's: it is where the node -1 points.
    """

    def __init__(self, problem: Problem, named: Mapping[int, Ints]) -> None:
        self._problem = problem
        self.first = np.zeros(problem.agents + 1, dtype=np.int64)
        self.gone = np.full(problem.agents, -1)
        self.beyond = np.zeros(
            problem.agents, dtype=np.int64
        )  # priced arrivals below keep to nodes
        self.of_named: dict[int, Ints] = {}
        self._before: list[Ints] = []
        self._after: list[Ints] = []
        columns = []
        for agent in range(problem.agents):
            self.first[agent + 1] = self.first[agent]
            if agent in named:
                columns.append(self._add(agent, named[agent]))
                self.first[agent + 1] += columns[-1].shape[1]
        nobody = np.array([[-1], [FAR], [FAR], [-1], [0]], dtype=np.int32)
        table = np.concatenate([*columns, nobody], axis=1)
        self.vertex, self.from_start, self.to_goal, self.price = table[:4]
        self.is_named = table[4] > 0
        self._backward, self._onward = self._joined(self._before), self._joined(self._after)

    def before(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Every (i, n) such that n is nodes[i], or has an arc to it. For named nodes."""
        return self._around(self._backward, nodes)

    def after(self, nodes: Ints) -> tuple[Ints, Ints]:
        return self._around(self._onward, nodes)

    def _around(self, arcs: Arcs, nodes: Ints) -> tuple[Ints, Ints]:
        index, arc = self._problem.allowance.ranges(arcs.offsets[nodes], arcs.offsets[nodes + 1])
        return index, arcs.targets[arc]

    def _add(self, agent: int, given: Ints) -> Ints:
        one, first = self._problem.traveller(agent), self.first[agent]
        states = one.states
        require((given < states.size).all(), f"agent {agent} has only {states.size} states")
        is_named = _marked(states.size, given)
        named = np.flatnonzero(is_named)
        before, after = self._arcs(states.backward, named), self._arcs(states.onward, named)
        gone = np.array([states.gone] if states.gone >= 0 else [], dtype=int)
        kept = np.flatnonzero(_marked(states.size, before[1], after[1], one.ends, gone))
        node_of = np.empty(states.size, dtype=np.int32)
        node_of[kept] = first + np.arange(len(kept))
        self._before.append(node_of[before])
        self._after.append(node_of[after])
        self.of_named[agent] = node_of[given].astype(np.int64)
        if len(gone):
            self.gone[agent] = node_of[states.gone]
        from_start, to_goal, price = one.from_start(), one.to_goal(), np.full(len(kept), -1)
        price[node_of[one.ends] - first] = one.prices
        rows = states.vertices(kept), from_start[kept], to_goal[kept], price, is_named[kept]
        to_goal[kept] = FAR
        self.beyond[agent] = (from_start + to_goal).min()
        return np.stack(rows, dtype=np.int32)

    def _arcs(self, arcs: Arcs, states: Ints) -> Ints:
        """As two rows, with the arc from each state to itself."""
        index, arc = self._problem.allowance.ranges(arcs.offsets[states], arcs.offsets[states + 1])
        return np.stack([np.append(states, states[index]), np.append(states, arcs.targets[arc])])

    def _joined(self, parts: list[Ints]) -> Arcs:
        sources, targets = np.concatenate([np.zeros((2, 0), dtype=np.int32), *parts], axis=1)
        parts.clear()
        return Arcs(len(self.vertex), sources.copy(), targets.copy())


def _marked(size: int, *lists: Ints) -> Bools:
    marked = np.zeros(size, dtype=bool)
    for states in lists:
        marked[states] = True
    return marked
