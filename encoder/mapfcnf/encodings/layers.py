"""The `layers` encoding: a formula that grows by one layer of one agent at a time.

An agent at v at step t has the delay t + dist(v, goal) - D(a), which never falls along a path.
Layer j holds the x(a, v, t) of delay j, and c(a, j) says that a's delay is at least j.

An agent with c(a, depth + 1) true has escaped: it pays, and is otherwise free. Agents that are not
linked may collide. So at every stage the formula is a relaxation, and UNSAT is a true lower bound.
"""

from collections.abc import Iterable

from mapfcnf.cnf.clausebuffer import ClauseBuffer
from mapfcnf.cnf.formula import Formula
from mapfcnf.encodings.diagrams import Diagrams
from mapfcnf.problem.distances import Distances
from mapfcnf.problem.flat import flat
from mapfcnf.vocabulary import Rule, clearance


class Layers:
    def __init__(self, distances: Distances, rule: Rule) -> None:
        self.distances = distances
        self.instance = instance = distances.instance
        self.rule = rule
        self.formula = Formula()
        self.diagrams = Diagrams(instance.graph, instance.agent_count)
        self.delays: list[list[int]] = [[] for _ in instance.starts]  # c(a, j) at [a][j - 1]
        self.firsts: list[list[int]] = [[] for _ in instance.starts]  # of each layer's variables
        self.meetings: list[tuple[int, int, int]] = []  # each `pair` clause, and its step
        self.partners: list[set[int]] = [set() for _ in instance.starts]
        self.at, self.depth = self.diagrams.positions, self.diagrams.depth
        self.offsets, self.targets = distances.offsets, distances.targets
        self.goals, self.shortest = flat(instance.goals), flat(distances.shortest)
        self.clearance = clearance(rule)
        self._looked_ahead = [-1] * instance.agent_count
        self._rings = [distances.rings(agent) for agent in range(instance.agent_count)]
        self._out, self._crossing, self._parking = ClauseBuffer(), ClauseBuffer(), ClauseBuffer()

    def delayed(self, agent: int, steps: int) -> int:
        """c(a, j), with c(a, j) -> c(a, j - 1). These may run ahead of the layers."""
        chain = self.delays[agent]
        if steps > len(chain):
            out, first = ClauseBuffer(), self.formula.new_variables(steps - len(chain), agent)
            for c in range(first, first + steps - len(chain)):
                if chain:
                    out.either(-c, chain[len(chain) - 1])
                chain.append(c)
            out.move_to(self.formula, "delay")
        return chain[steps - 1]

    def deepen(self, agent: int, depth: int) -> None:
        """Build the agent's layers up to `depth`. No earlier clause needs to change."""
        built = self.depth[agent] + 1
        if depth < built:
            return
        for _ in range(built, depth + 1):
            self._add_layer(agent)
        self._support(agent, built)
        self._arrival(agent, built)
        self._keep_apart(agent, built, sorted(self.partners[agent]))

    def link(self, agent: int, others: Iterable[int]) -> None:
        """Forbid collisions between the agent and these others, now and in all later layers."""
        fresh = sorted(set(others) - self.partners[agent] - {agent})
        self.partners[agent].update(fresh)
        for other in fresh:
            self.partners[other].add(agent)
            self._parked(other, 0, agent)
        self._keep_apart(agent, 0, fresh)

    def look_ahead(self, a: int) -> None:
        """Implied: x(a, start, 0), and x(a, v, t) -> some x(a, u, t + 1) or a escapes.

        Only from the last two layers can a step leave the diagram, so only there is the escape
        named, and only their clauses are stated again when the agent has grown.
        """
        at, out, depth, done = self.at, self._out, self.depth[a], self._looked_ahead[a]
        if depth == done:
            return
        self._looked_ahead[a] = depth
        if done < 0:
            out.put(at.x(a, self.instance.starts[a], 0))
            out.close()
        vertices, escape = self.diagrams.vertices[a].data, self.delayed(a, depth + 1)
        for j in range(max(done - 1, 0), depth + 1):
            for place in range(1 if j == depth else 0, at.sizes[a, j + 1]):  # not the parked one
                v = vertices[place]
                t = at.step(a, v) + j
                out.put(-at.x(a, v, t))
                if self._put_around(a, v, t + 1) <= self.offsets[v + 1] - self.offsets[v]:
                    out.put(escape)
                out.close()
        out.move_to(self.formula, "onward")

    def _add_layer(self, agent: int) -> None:
        ring = next(self._rings[agent], None)
        if ring is not None and len(ring):
            steps = self.shortest[agent] - self.distances.to_goal[agent][ring]
            self.diagrams.add_vertices(agent, ring, steps)
        size = len(self.diagrams.vertices[agent])
        first = self.formula.new_variables(size, agent)
        self.firsts[agent].append(first)
        self.diagrams.add_layer(agent, first, size)

    def _support(self, a: int, from_layer: int) -> None:
        """x(a, v, t) -> some x(a, u, t - 1), where u is v or next to it."""
        at, out, vertices = self.at, self._out, self.diagrams.vertices[a].data
        for j in range(from_layer, self.depth[a] + 1):
            for place in range(at.sizes[a, j + 1]):
                v = vertices[place]
                t = at.step(a, v) + j
                if t > 0:
                    out.put(-at.x(a, v, t))
                    self._put_around(a, v, t - 1)
                    out.close()
        out.move_to(self.formula, "support")

    def _put_around(self, a: int, v: int, t: int) -> int:
        """Put x(a, u, t) for each u that is v or next to it. Returns how many of them exist."""
        found = 0
        for arc in range(self.offsets[v] - 1, self.offsets[v + 1]):
            x = self.at.x(a, self.targets[arc] if arc >= self.offsets[v] else v, t)
            self._out.put(x)
            found += x > 0
        return found

    def _arrival(self, a: int, from_layer: int) -> None:
        """c(a, j + 1) or x(a, goal, D(a) + j)."""
        self.delayed(a, self.depth[a] + 1)
        for j in range(from_layer, self.depth[a] + 1):
            on_goal = self.at.x(a, self.goals[a], self.shortest[a] + j)
            self._out.either(self.delayed(a, j + 1), on_goal)
        self._out.move_to(self.formula, "arrival")

    def _keep_apart(self, a: int, from_layer: int, others: list[int]) -> None:
        """For each x(a, v, t) from this layer on, at a vertex and near a step that b has too."""
        at, vertices, depth = self.at, self.diagrams.vertices[a].data, self.depth[a]
        for b in others:
            theirs, row = self.depth[b], at.rows[b]
            for place in range(len(vertices)):
                v = vertices[place]
                if at.places[row, v]:  # at.has(b, v), without the call
                    first = max(at.step(a, v) + from_layer, at.step(b, v) - 1)
                    for t in range(
                        first, min(at.step(a, v) + depth, at.step(b, v) + theirs + 1) + 1
                    ):
                        if at.x(a, v, t):
                            self._no_collision(a, b, v, t)
            self._parked(a, from_layer, b)
        self._out.move_to(self.formula, "vertex")
        self._crossing.move_to(self.formula, "follow" if self.rule == "vacant" else "swap")
        self._parking.move_to(self.formula, "parked")

    def _no_collision(self, a: int, b: int, v: int, t: int) -> int:
        """Not x(a, v, t) and x(b, v, t). Under `vacant`, nor with x(b, v, t - 1) or x(b, v, t + 1).

        Under `standard`, not x(a, u, t - 1) and x(a, v, t) and x(b, v, t - 1) and x(b, u, t).
        """
        at, crossing, here = self.at, self._crossing, self.at.x(a, v, t)
        if at.x(b, v, t):
            self._out.either(-here, -at.x(b, v, t))
        if self.clearance > 1:
            for near in range(t - 1, t + 2, 2):
                if at.x(b, v, near):
                    crossing.either(-here, -at.x(b, v, near))
        elif at.x(b, v, t - 1):
            for arc in range(self.offsets[v], self.offsets[v + 1]):
                u = self.targets[arc]
                if at.x(a, u, t - 1) and at.x(b, u, t):
                    crossing.put(-at.x(a, u, t - 1))
                    crossing.put(-here)
                    crossing.either(-at.x(b, v, t - 1), -at.x(b, u, t))
        return 0

    def _parked(self, b: int, from_layer: int, a: int) -> None:
        """x(b, goal of a, t) -> c(a, t - D(a) + 1), or one step more under `vacant`."""
        at, goal = self.at, self.goals[a]
        for j in range(from_layer, self.depth[b] + 1 if at.has(b, goal) else 0):
            t = at.step(b, goal) + j
            delay = t + self.clearance - self.shortest[a]
            if delay > 0 and at.x(b, goal, t):
                self._parking.either(-at.x(b, goal, t), self.delayed(a, delay))
