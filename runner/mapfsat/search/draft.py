"""A draft: one route per agent, which may still collide, beside the formula that justifies them.

The formula holds only what collisions have called for. A collision is first met by rerouting one
agent within the delay that it has been granted. Only if that fails does the formula grow.
"""

from collections.abc import Iterable

import numpy as np

from mapfcnf.decode import paid_delay, walk_back
from mapfcnf.distances import Distances
from mapfcnf.layers import Layers
from mapfcnf.mutex import add_mutexes
from mapfcnf.vocabulary import Ints, Route
from mapfsat.run import Run
from mapfsat.search.traffic import NEVER, Traffic, members
from mapfsat.search.tune import T

_STALL = T("stall", 300)
_PATIENCE = T("pat", 1500)  # expansions: beyond this the SAT solver is the quicker way to find out


def is_crowded(distances: Distances) -> bool:
    """Whether nearly every agent will be in another's way, so that all should enter at once."""
    instance = distances.instance
    return instance.agent_count > T("crowd", 1.0) * instance.graph.size


class Draft:
    def __init__(self, run: Run, distances: Distances, all_at_once: bool) -> None:
        self.run = run
        self.agents = range(distances.instance.agent_count)
        self.layers = Layers(distances, run.options.rule)
        self.traffic = Traffic(distances, run.options.rule)
        self.clashes = [0] * len(self.agents)  # who each agent collides with
        self.granted = [0] * len(self.agents)  # the delay that each has paid for
        self.escaped: set[int] = set()  # their routes come from the router, not from the model
        self._mutexed: dict[tuple[int, int], tuple[int, int]] = {}
        self._literals: dict[int, list[int]] = {}
        self._stuck: set[tuple[int, int, int]] = set()
        if all_at_once:
            with run.timed("encode"):
                for agent in self.agents:
                    self.layers.link(agent, range(agent))
                    self.layers.deepen(agent, 0)
        else:
            for agent in self.agents:
                self._route_anyhow(agent)

    def collisions(self) -> list[tuple[int, int]]:
        return [(b, a) for a, mask in enumerate(self.clashes) for b in members(mask) if b < a]

    def read(self, agents: Iterable[int], true: Ints) -> dict[int, tuple[int, Route]]:
        """Each agent's delay in the model, and its route unless it has escaped."""
        layers, holds, found = self.layers, set(true.tolist()), {}
        for agent in agents:
            delay = paid_delay(layers.delays[agent], holds)
            inside = delay <= layers.diagrams.depth[agent]
            route = self.traffic.routes[agent]
            if inside and route and self.traffic.delay(agent) == delay and holds.issuperset(self.literals(agent)):
                found[agent] = delay, route
                continue
            route = (
                walk_back(layers.instance, layers.diagrams, agent, delay, true) if inside else []
            )
            found[agent] = delay, route
        return found

    def adopt(self, found: dict[int, tuple[int, Route]]) -> None:
        self.escaped -= found.keys()
        for agent, (delay, route) in found.items():
            self.granted[agent] = delay
            if not route:
                self.escaped.add(agent)
                old = self.traffic.routes[agent]
                route = old if old and self.traffic.delay(agent) <= delay else []
            if route != self.traffic.routes[agent]:
                self._place(agent, route)
        for agent in found:
            if not self.traffic.routes[agent]:
                self._route_anyhow(agent)

    def reroute(self, agent: int, delay: int) -> bool:
        """Move the agent to a route within `delay` that collides with fewer agents."""
        before = self.clashes[agent]
        if (agent, before, delay) in self._stuck:
            return False
        route = self.traffic.route(agent, delay, before.bit_count() - 1, _PATIENCE + len(self.traffic.routes[agent]), _STALL)
        if route is None:
            self._stuck.add((agent, before, delay))
            return False
        # A new collision that the formula already forbids would leave it nothing to learn.
        fresh = self.traffic.colliders(agent, route) & ~before
        if not self.layers.partners[agent].isdisjoint(members(fresh)):
            return False
        self._place(agent, route)
        return True

    def link(self, a: int, b: int) -> None:
        with self.run.timed("encode"):
            self.layers.link(a, [b])
            self.layers.deepen(a, 0)
            self.layers.deepen(b, 0)

    def deepen(self, agent: int, depth: int) -> None:
        with self.run.timed("encode"):
            self.layers.deepen(agent, depth)
        self._literals.pop(agent, None)

    def add_mutexes(self, agents: Iterable[int]) -> None:
        """For each linked pair among these agents whose layers have grown since the last time."""
        layers, depth = self.layers, self.layers.diagrams.depth
        with self.run.timed("encode"):
            for a in agents:
                for b in sorted(layers.partners[a]):
                    if a < b and self._mutexed.get((a, b)) != (depth[a], depth[b]):
                        self._mutexed[a, b] = depth[a], depth[b]
                        add_mutexes(layers, a, b, T("every", 6))

    def literals(self, agent: int) -> list[int]:
        """The variables that are true when the agent takes its present route."""
        if agent not in self._literals:
            self._literals[agent] = self._lits(agent)
        return self._literals[agent]

    def _lits(self, agent: int) -> list[int]:
        route = self.traffic.routes[agent]
        positions = self.layers.diagrams.at(agent, np.array(route), np.arange(len(route)))
        return [
            *positions[positions > 0].tolist(),
            *self.layers.delays[agent][: self.traffic.delay(agent)],
        ]

    def _route_anyhow(self, agent: int) -> None:
        """Failing a good route, any shortest one: with no delay the search is small."""
        traffic = self.traffic
        route = self.granted[agent] and traffic.route(agent, self.granted[agent], NEVER, _PATIENCE, _STALL)
        self._place(agent, route or traffic.route(agent, 0, NEVER, NEVER, _STALL) or [])

    def _place(self, agent: int, route: Route) -> None:
        self._literals.pop(agent, None)
        self.traffic.place(agent, route)
        now = self.traffic.colliders(agent, route) if route else 0
        for other in members(now ^ self.clashes[agent]):
            self.clashes[other] ^= 1 << agent
        self.clashes[agent] = now
