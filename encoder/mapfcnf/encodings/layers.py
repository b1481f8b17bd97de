"""The `layers` encoding: a formula that grows by one layer of one agent at a time.

An agent at v at step t has the delay t + dist(v, goal) - D(a), which never falls along a path.
Layer j holds the x(a, v, t) of delay j, and c(a, j) says that a's delay is at least j.

An agent with c(a, depth + 1) true has escaped: it pays, and is otherwise free. Agents that are not
linked may collide. So at every stage the formula is a relaxation, and UNSAT is a true lower bound.
"""

from collections.abc import Iterable

import numpy as np

from mapfcnf.cnf.formula import Formula, clauses, implies_some
from mapfcnf.encodings.diagrams import Diagrams, Nodes
from mapfcnf.problem.distances import Distances
from mapfcnf.vocabulary import Ints, Rule, clearance

_CHUNK = 1 << 18  # pairs of agent and node looked up at a time


class Layers:
    def __init__(self, distances: Distances, rule: Rule) -> None:
        self.distances = distances
        self.instance = instance = distances.instance
        self.rule = rule
        self.formula = Formula()
        self.diagrams = Diagrams(instance.graph, instance.agent_count)
        self.delays: list[list[int]] = [[] for _ in instance.starts]  # c(a, j) at [a][j - 1]
        self.partners: list[set[int]] = [set() for _ in instance.starts]
        self._looked_ahead = [-1] * instance.agent_count
        self._rings = [distances.rings(agent) for agent in range(instance.agent_count)]

    def delayed(self, agent: int, steps: int) -> int:
        """c(a, j). These are cheap, and may run ahead of the layers."""
        chain = self.delays[agent]
        if (missing := steps - len(chain)) > 0:
            first = self.formula.new_variables(missing, agent)
            links = np.array([*chain[-1:], *range(first, first + missing)])
            chain.extend(range(first, first + missing))
            self.formula.add("delay", clauses(-links[1:], links[:-1]))
        return chain[steps - 1]

    def deepen(self, agent: int, depth: int) -> None:
        """Build the agent's layers up to `depth`. No earlier clause needs to change."""
        built = self.diagrams.depth[agent] + 1
        if depth < built:
            return
        for _ in range(built, depth + 1):
            self._add_layer(agent)
        nodes = self.diagrams.nodes(agent, built)
        self._support(agent, nodes)
        self._arrival(agent, built, depth)
        self._keep_apart(agent, nodes, sorted(self.partners[agent]))

    def link(self, agent: int, others: Iterable[int]) -> None:
        """Forbid collisions between the agent and these others, now and in all later layers."""
        fresh = sorted(set(others) - self.partners[agent] - {agent})
        self.partners[agent].update(fresh)
        for other in fresh:
            self.partners[other].add(agent)
            if self.diagrams.depth[other] >= 0:
                self._parked(other, [agent], 0)
        if self.diagrams.depth[agent] >= 0:
            self._keep_apart(agent, self.diagrams.nodes(agent), fresh)

    def look_ahead(self, agent: int) -> None:
        """Implied: x(a, start, 0), and x(a, v, t) -> some x(a, u, t + 1) or a escapes.

        Only from the last two layers can a step leave the diagram, so only there is the escape
        named, and only their clauses are stated again when the agent has grown.
        """
        depth, done = self.diagrams.depth[agent], self._looked_ahead[agent]
        if depth == done:
            return
        self._looked_ahead[agent] = depth
        if done < 0:
            self.formula.add(
                "onward", clauses(self.diagrams.at(agent, self.instance.starts[agent], 0))
            )
        nodes, firsts = self.diagrams.nodes(agent, max(done - 1, 0)), self.diagrams.layers(agent)[0]
        nodes = nodes.take(np.flatnonzero(nodes.variables != firsts[depth]))  # parked on the goal
        owners, after = self.diagrams.adjacent(agent, nodes, 1)
        steps = np.bincount(owners, minlength=len(nodes.variables))
        exits = np.flatnonzero(steps <= self.instance.graph.degrees[nodes.vertices])
        where = np.searchsorted(owners, exits, side="right")
        options = np.insert(after.variables, where, self.delayed(agent, depth + 1))
        self.formula.add(
            "onward", implies_some(nodes.variables, np.insert(owners, where, exits), options)
        )

    def _add_layer(self, agent: int) -> None:
        if ring := next(self._rings[agent], None):
            vertices = np.array(ring, dtype=np.int32)
            steps = self.distances.shortest[agent] - self.distances.to_goal[agent, vertices]
            self.diagrams.add_vertices(agent, vertices, steps)
        size = len(self.diagrams.vertices[agent])
        self.diagrams.add_layer(agent, self.formula.new_variables(size, agent), size)

    def _support(self, agent: int, nodes: Nodes) -> None:
        """x(a, v, t) -> some x(a, u, t - 1), where u is v or next to it."""
        later = nodes.take(np.flatnonzero(nodes.times > 0))
        owners, before = self.diagrams.adjacent(agent, later, -1)
        self.formula.add("support", implies_some(later.variables, owners, before.variables))

    def _arrival(self, agent: int, first: int, last: int) -> None:
        """c(a, j + 1) or x(a, goal, D(a) + j). The goal is the first vertex of every layer."""
        self.delayed(agent, last + 1)
        on_goal = self.diagrams.layers(agent)[0][first:]
        self.formula.add("arrival", clauses(self.delays[agent][first : last + 1], on_goal))

    def _keep_apart(self, agent: int, nodes: Nodes, others: list[int]) -> None:
        present = np.array([other for other in others if self.diagrams.depth[other] >= 0])
        batch = max(1, _CHUNK // len(nodes.variables))
        for first in range(0, len(present), batch):
            some = present[first : first + batch]
            self._exclude("vertex", nodes, some, 0)
            if self.rule == "vacant":
                self._exclude("follow", nodes, some, -1)
                self._exclude("follow", nodes, some, 1)
            else:
                self._no_swaps(agent, nodes, some)
        self._parked(agent, others, int(nodes.variables[0]))

    def _meetings(self, nodes: Nodes, others: Ints, shift: int) -> tuple[Ints, Ints, Ints]:
        """Every x(b, v, t + shift) for a node (v, t): the node's index, b, and the variable."""
        theirs = self.diagrams.at(others[:, None], nodes.vertices, nodes.times + shift).ravel()
        found = np.flatnonzero(theirs)
        rows, index = np.divmod(found, len(nodes.variables))
        return index, others[rows], theirs[found]

    def _exclude(self, family: str, nodes: Nodes, others: Ints, shift: int) -> None:
        """Not x(a, v, t) and x(b, v, t + shift)."""
        index, _, theirs = self._meetings(nodes, others, shift)
        self.formula.add(family, clauses(-nodes.variables[index], -theirs))

    def _no_swaps(self, agent: int, nodes: Nodes, others: Ints) -> None:
        """Not x(a, u, t - 1) and x(a, v, t) and x(b, v, t - 1) and x(b, u, t)."""
        index, b, b_from = self._meetings(nodes, others, -1)
        meeting, u = self.instance.graph.neighbours(nodes.vertices[index])
        t = nodes.times[index][meeting]
        a_from, b_to = self.diagrams.at(agent, u, t - 1), self.diagrams.at(b[meeting], u, t)
        swap = np.flatnonzero((a_from > 0) & (b_to > 0))
        a_to = nodes.variables[index][meeting[swap]]
        self.formula.add("swap", clauses(-a_from[swap], -a_to, -b_from[meeting[swap]], -b_to[swap]))

    def _parked(self, visitor: int, owners: list[int], from_variable: int) -> None:
        """x(b, goal of a, t) -> c(a, t - D(a) + 1), or one step more under `vacant`."""
        goals = np.array([self.instance.goals[owner] for owner in owners], dtype=np.int64)
        steps = self.distances.shortest[visitor] - self.distances.to_goal[visitor, goals]
        times = steps[:, None] + np.arange(self.diagrams.depth[visitor] + 1)
        visits = self.diagrams.at(visitor, goals[:, None], times)
        rows, layers = np.nonzero(visits >= max(from_variable, 1))
        premises, delays = [], []
        for row, visit, time in zip(
            rows.tolist(), visits[rows, layers].tolist(), times[rows, layers].tolist(), strict=True
        ):
            delay = time + clearance(self.rule) - self.distances.shortest[owners[row]]
            if delay > 0:
                premises.append(-visit)
                delays.append(self.delayed(owners[row], delay))
        self.formula.add("parked", clauses(premises, delays))
