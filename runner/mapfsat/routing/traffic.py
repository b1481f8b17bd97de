"""Who is where and when, and routing one agent through the others.

Sets of agents are bit masks. Nothing here proves anything: it only finds plans sooner.
"""

import sys
from collections.abc import Iterator

from mapfcnf.problem.distances import Distances
from mapfcnf.vocabulary import Route, Rule, clearance

NEVER = sys.maxsize


def members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Traffic:
    def __init__(self, distances: Distances, rule: Rule) -> None:
        self.distances, instance = distances, distances.instance
        self.routes: list[Route] = [[] for _ in instance.starts]  # empty: not placed
        self.expansions = 0
        self._size = size = instance.graph.size
        self._clearance = clearance(rule)
        self._swaps = rule == "standard"  # under `vacant` a swap is a case of following
        self._shifts = range((1 - self._clearance) * size, self._clearance * size, size)
        self._busy: dict[int, int] = {}  # time * size + vertex: who keeps others from being there
        self._parked_from = [NEVER] * size
        self._owner = {goal: agent for agent, goal in enumerate(instance.goals)}
        self._visits: list[dict[int, int]] = [{} for _ in instance.goals]  # visitor: last step

    def delay(self, agent: int) -> int:
        return len(self.routes[agent]) - 1 - self.distances.shortest[agent]

    def place(self, agent: int, route: Route) -> None:
        """Replace the agent's route. An empty one takes it off the map."""
        busy, bit, owner = self._busy, 1 << agent, self._owner
        for key in self._keys(self.routes[agent]):
            if rest := busy.pop(key) ^ bit:
                busy[key] = rest
        for goal in owner.keys() & self.routes[agent]:
            self._visits[owner[goal]].pop(agent, None)
        for key in self._keys(route):
            busy[key] = busy.get(key, 0) | bit
        for time, vertex in enumerate(route):
            if owner.get(vertex, agent) != agent:
                self._visits[owner[vertex]][agent] = time
        self._parked_from[self.distances.instance.goals[agent]] = len(route) if route else NEVER
        self.routes[agent] = route

    def colliders(self, agent: int, route: Route) -> int:
        """The other agents that this route would collide with."""
        busy, size, hit = self._busy.get, self._size, 0
        for time, vertex in enumerate(route):
            key = time * size + vertex
            hit |= busy(key, 0)
            if time and self._swaps and (leaving := busy(key - size, 0)):
                hit |= leaving & busy(time * size + route[time - 1], 0)
            if time >= self._parked_from[vertex]:
                hit |= 1 << self._owner[vertex]
        for visitor, time in self._visits[agent].items():
            if time + self._clearance >= len(route):
                hit |= 1 << visitor
        return hit & ~(1 << agent)

    def route(
        self, agent: int, delay: int, tolerated: int = 0, patience: int = NEVER, stall: int = NEVER
    ) -> Route | None:
        """A* in space and time for a route within `delay` that meets few agents, then is early.

        States of one rank (agents met, earliest arrival) are searched depth first, and a rank is
        abandoned after `stall` expansions that get no further. None if the route would meet more
        than `tolerated` agents, or takes over `patience` expansions to find.
        """
        size, busy, parked_from = self._size, self._busy.get, self._parked_from
        around, to_goal = self.distances.around, self.distances.to_goal[agent].data
        start, others, swaps = self.distances.instance.starts[agent], ~(1 << agent), self._swaps
        deadline = to_goal[start] + delay
        ready, met = self._goal_is_free(agent, deadline)
        met |= busy(start, 0) & others
        ranks = {(met.bit_count(), max(ready, to_goal[start])): [(start, met)]}
        reached = {start: (-1, 0)}  # key: (previous key, number of agents met)
        give_up = self.expansions + patience
        while ranks and (rank := min(ranks))[0] <= tolerated and self.expansions < give_up:
            stack = sorted(ranks.pop(rank))
            furthest = expansions = 0
            abandon = min(stall, patience)
            while stack and expansions < abandon:
                key, met = stack.pop()
                time, here = divmod(key, size)
                expansions += 1
                if time >= ready and not to_goal[here]:
                    self.expansions += expansions
                    return self._unwind(reached, key)
                time += 1
                if time > furthest:
                    furthest, abandon = time, expansions + min(stall, patience)
                base, slack = time * size, deadline - time
                entering = swaps and busy(base + here, 0)
                vertices = around[here] + [here]
                if rank[1] == ready:  # time to spare: still head for the goal first
                    vertices.sort(key=to_goal.__getitem__, reverse=True)
                for vertex in vertices:
                    if (remaining := to_goal[vertex]) > slack:
                        continue
                    hit = busy(after := base + vertex, 0)
                    if entering:
                        hit |= entering & busy(after - size, 0)
                    if time >= parked_from[vertex]:
                        hit |= 1 << self._owner[vertex]
                    hit = met | (hit & others) if hit else met
                    count = hit.bit_count()
                    if count > tolerated or (after in reached and reached[after][1] <= count):
                        continue
                    reached[after] = key, count
                    if hit == met and time + remaining <= rank[1]:
                        stack.append((after, hit))
                    else:
                        later = count, max(time + remaining, rank[1])
                        ranks.setdefault(later, []).append((after, hit))
            self.expansions += expansions
        return None

    def _keys(self, route: Route) -> set[int]:
        size = self._size
        return {time * size + v + shift for shift in self._shifts for time, v in enumerate(route)}

    def _goal_is_free(self, agent: int, deadline: int) -> tuple[int, int]:
        """The step from which the agent can stay on its goal, and who is too late to wait for."""
        ready = unavoidable = 0
        for visitor, time in self._visits[agent].items():
            if time + self._clearance > deadline:
                unavoidable |= 1 << visitor
            else:
                ready = max(ready, time + self._clearance)
        return ready, unavoidable

    def _unwind(self, reached: dict[int, tuple[int, int]], key: int) -> Route:
        route = []
        while key >= 0:
            route.append(key % self._size)
            key = reached[key][0]
        route.reverse()
        while len(route) > 1 and route[-2] == route[-1]:
            route.pop()
        return route
