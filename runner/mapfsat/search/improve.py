"""Good plans without a solver: route the agents in turn, then replan a few at a time.

This is large neighbourhood search. It lets a bounded search stop early, and gives a run that is
cut off by a limit something to hand back.
"""

import random
from collections.abc import Iterator

from mapfcnf.vocabulary import Route
from mapfsat.routing.traffic import NEVER, Traffic, members
from mapfsat.search.bounds import Bounds
from mapfsat.search.run import Run

_PATIENCE = 30_000  # expansions for one route
_STALL = 400
_NOISE = 0.02  # how often a first route ignores the others, which breaks cycles of pushing
_WORK_PER_EXPANSION = 25
_LARGEST_GROUP = 6


class Improver:
    """Its turns are measured in the search's work, not in seconds, so that runs repeat exactly."""

    def __init__(self, run: Run, bounds: Bounds) -> None:
        self.run, self.bounds, self.distances = run, bounds, bounds.distances
        self.agents = range(self.distances.instance.agent_count)
        self.random = random.Random(run.variant)
        self.traffic = Traffic(self.distances, run.options.rule)
        self._steps = self._improve()
        self._began = run.work
        if run.options.suboptimality == 1:  # only a fallback: easy instances never start it
            self._share, self._head_start = 0.05, -5_000
        else:
            self._share, self._head_start = 3.0, 50 * sum(self.distances.shortest)

    def take_turn(self) -> None:
        earned = self._share * (self.run.work - self._began) / _WORK_PER_EXPANSION
        while self.traffic.expansions < self._head_start + earned and not self.bounds.closed:
            self.traffic.expansions += 10
            next(self._steps)

    def run_until_closed(self) -> None:
        while not self.bounds.closed:
            next(self._steps)

    @property
    def _cost(self) -> int:
        """Of our own plan, once there is one: a plan from the search ends the search."""
        return self.bounds.cost or 0

    def _improve(self) -> Iterator[None]:
        yield from self._first_plan()
        while True:
            if self._replan(self._group()):
                cost = self.bounds.combine([len(route) - 1 for route in self.traffic.routes])
                if cost < self._cost:
                    self.bounds.offer(self.traffic.routes)
            yield

    def _first_plan(self) -> Iterator[None]:
        """Prioritised planning. An agent with no route pushes those in its way off the map."""
        traffic, shortest = self.traffic, self.distances.shortest
        queue = sorted(self.agents, key=lambda agent: -shortest[agent])
        patience = [_PATIENCE for _ in self.agents]
        while queue:
            agent = queue.pop()
            latest = max(map(len, traffic.routes)) + 2
            route = traffic.route(agent, latest, NEVER, patience[agent], _STALL)
            if route is None:  # a long wait takes a long search, and pushing instead can go round
                patience[agent] *= 4
            if route is None or self.random.random() < _NOISE:
                route = self._free_route(agent)
            for other in members(traffic.colliders(agent, route)):
                traffic.place(other, [])
                queue.insert(self.random.randint(0, len(queue)), other)
            traffic.place(agent, route)
            yield
        self.bounds.offer(traffic.routes)

    def _group(self) -> list[int]:
        """A delayed agent, and some of those that stand in its way, and in theirs."""
        traffic = self.traffic
        weights = [traffic.delay(agent) + 0.01 for agent in self.agents]
        if self.bounds.objective == "makespan":
            weights = [(len(route) > self._cost) + 0.001 for route in traffic.routes]
        group = self.random.choices(self.agents, weights)
        size = self.random.randint(2, _LARGEST_GROUP)
        for agent in group:
            blockers = members(traffic.colliders(agent, self._free_route(agent)))
            fresh = [other for other in blockers if other not in group]
            group += self.random.sample(fresh, min(len(fresh), size - len(group)))
            if len(group) == size:
                break
        if self.random.random() < 0.5:
            self.random.shuffle(group)
        return group

    def _free_route(self, agent: int) -> Route:
        """A random shortest route, as if the agent were alone."""
        around, to_goal = self.distances.around, self.distances.to_goal[agent].data
        route = [self.distances.instance.starts[agent]]
        for remaining in range(self.distances.shortest[agent], 0, -1):
            route.append(
                self.random.choice([v for v in around[route[-1]] if to_goal[v] < remaining])
            )
        self.traffic.expansions += len(route)
        return route

    def _replan(self, group: list[int]) -> bool:
        """Route the group again, in order. Undo it unless the result is at least as good."""
        traffic, shortest = self.traffic, self.distances.shortest
        before = [traffic.routes[agent] for agent in group]
        spare = sum(map(traffic.delay, group))
        for agent in group:
            traffic.place(agent, [])
        for agent in group:
            delay = spare
            if self.bounds.objective == "makespan":
                delay = self._cost - shortest[agent]
            route = traffic.route(agent, delay, 0, _PATIENCE)
            if route is None:
                for member, old in zip(group, before, strict=True):
                    traffic.place(member, old)
                return False
            traffic.place(agent, route)
            spare -= traffic.delay(agent)
        return True
