"""The reservation table: who is where and when.

The visits to vertex v lie in order of time in the slots first[v] to first[v] + count[v] - 1. Each
is one step of one agent, and names the vertex that it goes on to. Routes here may collide.
"""

from mapfcnf.problem.distances import Distances
from mapfcnf.problem.flat import filled, flat, grown
from mapfcnf.vocabulary import Route, Rule, clearance

NEVER = 2**30  # a step later than any other


class Traffic:
    def __init__(self, distances: Distances, rule: Rule) -> None:
        instance, size = distances.instance, distances.instance.graph.size
        self.offsets, self.targets = distances.offsets, distances.targets
        self.to_goal, self.shortest = distances.to_goal.data, flat(distances.shortest)
        self.starts, self.goals = flat(instance.starts), flat(instance.goals)
        self.clearance = clearance(rule)
        self.routes: list[Route] = [[] for _ in instance.starts]  # empty: not placed
        self.work = 0  # of all who route here, in the units of `Session.work`
        self.parked_from, self.owner = filled(size, NEVER), filled(size, -1)
        for agent in range(len(self.goals)):
            self.owner[self.goals[agent]] = agent
        # A vertex always has one spare slot, so that each gap between its visits has a slot too.
        self.first, self.count, self._room = flat(range(size)), filled(size), filled(size, 1)
        self.times, self.agents, self.onward = filled(size), filled(size), filled(size)
        self.slots = size

    def delay(self, agent: int) -> int:
        return len(self.routes[agent]) - 1 - self.shortest[agent]

    def place(self, agent: int, route: Route) -> None:
        """Replace the agent's route. An empty one takes it off the map."""
        old, last = self.routes[agent], len(route) - 1
        for time in range(len(old)):
            self._remove(old[time], time, agent)
        for time in range(last + 1):
            self._insert(route[time], time, agent, route[min(time + 1, last)])
        self.parked_from[self.goals[agent]] = len(route) if route else NEVER
        self.routes[agent] = route
        self.work += len(old) + len(route)

    def colliders(self, agent: int, route: Route) -> set[int]:
        """The other agents that this route would collide with."""
        hit: set[int] = set()
        for time in range(len(route)):
            self.add_hits(hit, route[max(time - 1, 0)], route[time], time)
        if route:
            goal = self.goals[agent]
            for slot in range(self.slot_at(goal, len(route) - self.clearance), self.end(goal)):
                hit.add(self.agents[slot])
        hit.discard(agent)
        self.work += len(route)
        return hit

    def add_hits(self, hit: set[int], origin: int, vertex: int, time: int) -> None:
        """Whom a step from `origin` meets, if it ends on `vertex` at `time`."""
        slot, end = self.slot_at(vertex, time - 1), self.end(vertex)
        while slot < end and self.times[slot] < time + self.clearance:
            if self.clashes(slot, origin, time):
                hit.add(self.agents[slot])
            slot += 1
        if time >= self.parked_from[vertex]:
            hit.add(self.owner[vertex])

    def clashes(self, slot: int, origin: int, time: int) -> bool:
        """For a visit near `time`. Only under `standard` may one follow it, and then not swap."""
        return self.clearance > 1 or self.times[slot] == time or self.onward[slot] == origin

    def slot_at(self, vertex: int, time: int) -> int:
        """The slot of the vertex's first visit at or after `time`, or else its spare one."""
        low, length = self.first[vertex], self.count[vertex]
        while length > 4:
            half = length >> 1
            low += half if self.times[low + half - 1] < time else 0
            length -= half
        end = low + length
        while low < end and self.times[low] < time:
            low += 1
        return low

    def end(self, vertex: int) -> int:
        return self.first[vertex] + self.count[vertex]

    def _insert(self, vertex: int, time: int, agent: int, onward: int) -> None:
        if self.count[vertex] + 1 == self._room[vertex]:
            self._make_room(vertex)
        slot = self.end(vertex)
        while slot > self.first[vertex] and self.times[slot - 1] > time:
            self._copy(slot - 1, slot)
            slot -= 1
        self.times[slot], self.agents[slot], self.onward[slot] = time, agent, onward
        self.count[vertex] += 1

    def _remove(self, vertex: int, time: int, agent: int) -> None:
        found = self.slot_at(vertex, time)
        while self.agents[found] != agent:
            found += 1
        self.count[vertex] -= 1
        for slot in range(found, self.end(vertex)):
            self._copy(slot + 1, slot)

    def _make_room(self, vertex: int) -> None:
        first = self.slots
        self._room[vertex] = 2 * self._room[vertex] + 2
        self.slots += self._room[vertex]
        if self.slots > len(self.times):
            self.times, self.agents = grown(self.times, self.slots), grown(self.agents, self.slots)
            self.onward = grown(self.onward, self.slots)
        for index in range(self.count[vertex]):
            self._copy(self.first[vertex] + index, first + index)
        self.first[vertex] = first

    def _copy(self, source: int, target: int) -> None:
        self.times[target], self.agents[target] = self.times[source], self.agents[source]
        self.onward[target] = self.onward[source]
