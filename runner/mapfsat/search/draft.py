"""A draft: one route per agent, which may still collide, beside the formula that justifies them.

The formula holds only what collisions have called for. A collision is first met by rerouting one
agent within the delay that it has been granted. Only if that fails does the formula grow.
"""

import random
from collections.abc import Iterable, Sequence

import numpy as np

from mapfcnf.decode import paid_delay, walk_back
from mapfcnf.encodings.layers import Layers
from mapfcnf.encodings.mutex import add_mutexes
from mapfcnf.problem.distances import Distances
from mapfcnf.vocabulary import Ints, Route
from mapfsat.routing.traffic import NEVER, Traffic, members
from mapfsat.search.run import Run

# In expansions. Beyond these, the SAT solver is the quicker way to find out.
_STALL = 300
_PATIENCE = 1500


class Draft:
    def __init__(self, run: Run, distances: Distances) -> None:
        self.run = run
        self.agents = range(distances.instance.agent_count)
        self.layers = Layers(distances, run.options.rule)
        self.traffic = Traffic(distances, run.options.rule)
        self.clashes = [0] * len(self.agents)  # who each agent collides with
        self.granted = [0] * len(self.agents)  # the delay that each has paid for
        self.escaped: set[int] = set()  # their routes come from the router, not from the model
        self._literals: dict[int, list[int]] = {}
        self._stuck: set[tuple[int, int, int]] = set()
        self._mutexed: dict[tuple[int, int], tuple[int, int]] = {}
        order = list(self.agents)
        if run.variant:  # other routes lead to other cores, and so to another run time
            random.Random(run.variant).shuffle(order)
        for agent in order:
            self._route_anyhow(agent)

    def collisions(self) -> list[tuple[int, int]]:
        clashing = ((a, mask) for a, mask in enumerate(self.clashes) if mask)
        return [(b, a) for a, mask in clashing for b in members(mask) if b < a]

    def adopt(self, agents: Iterable[int], true: Ints) -> None:
        """Take the agents' routes from a model. An escape pays for one step beyond the layers."""
        layers, traffic, holds = self.layers, self.traffic, set(true.tolist())
        unrouted = []
        for agent in agents:
            delay, depth = paid_delay(layers.delays[agent], holds), layers.diagrams.depth[agent]
            self.granted[agent] = min(delay, depth + 1)
            if delay > depth:
                self.escaped.add(agent)
                if traffic.delay(agent) > self.granted[agent]:
                    unrouted.append(agent)
                    self._place(agent, [])
                continue
            self.escaped.discard(agent)
            if traffic.delay(agent) != delay or not holds.issuperset(self.literals(agent)):
                self._place(agent, walk_back(layers.instance, layers.diagrams, agent, delay, true))
        for agent in unrouted:
            self._route_anyhow(agent)

    def reroute(self, agent: int, delay: int) -> bool:
        """Move the agent to a route within `delay` that collides with fewer agents."""
        before, traffic = self.clashes[agent], self.traffic
        if (agent, before, delay) in self._stuck:
            return False
        patience = _PATIENCE + len(traffic.routes[agent])
        route = traffic.route(agent, delay, before.bit_count() - 1, patience, _STALL)
        now = before if route is None else traffic.colliders(agent, route)
        # A new collision that the formula already forbids would leave it nothing to learn.
        forbidden = not self.layers.partners[agent].isdisjoint(members(now & ~before))
        if route is None or forbidden or now.bit_count() >= before.bit_count():
            self._stuck.add((agent, before, delay))
            return False
        self._place(agent, route)
        return True

    def link(self, a: int, b: int) -> None:
        with self.run.timed("encode"):
            self.layers.link(a, [b])
        self.deepen(a, 0)
        self.deepen(b, 0)

    def deepen(self, agent: int, depth: int) -> None:
        if depth > self.layers.diagrams.depth[agent]:
            with self.run.timed("encode"):
                self.layers.deepen(agent, depth)
            self._literals.pop(agent, None)

    def look_ahead(self, agents: Iterable[int]) -> None:
        with self.run.timed("encode"):
            for agent in agents:
                self.layers.look_ahead(agent)

    def add_mutexes(self, agents: Sequence[int]) -> None:
        """For each linked pair among these agents whose layers have grown since the last time."""
        layers, depth = self.layers, self.layers.diagrams.depth
        with self.run.timed("encode"):
            for a in agents:
                for b in sorted(layers.partners[a].intersection(agents)):
                    if a < b and self._mutexed.get((a, b)) != (depth[a], depth[b]):
                        self._mutexed[a, b] = depth[a], depth[b]
                        add_mutexes(layers, a, b)

    def literals(self, agent: int) -> list[int]:
        """The variables that are true when the agent takes its present route."""
        if agent not in self._literals:
            route, layers = self.traffic.routes[agent], self.layers
            positions = layers.diagrams.at(agent, np.array(route), np.arange(len(route)))
            delays = layers.delays[agent][: self.traffic.delay(agent)]
            self._literals[agent] = positions[positions > 0].tolist() + delays
        return self._literals[agent]

    def _route_anyhow(self, agent: int) -> None:
        """Failing a good route, a shortest one, which is always found."""
        traffic, delay = self.traffic, self.granted[agent]
        route = delay and traffic.route(agent, delay, NEVER, _PATIENCE, _STALL)
        self._place(agent, route or traffic.route(agent, 0, NEVER, NEVER, _STALL) or [])

    def _place(self, agent: int, route: Route) -> None:
        self._literals.pop(agent, None)
        self.traffic.place(agent, route)
        now = self.traffic.colliders(agent, route) if route else 0
        for other in members(now ^ self.clashes[agent]):
            self.clashes[other] ^= 1 << agent
        self.clashes[agent] = now
