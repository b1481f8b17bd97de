"""Routing one agent round all others, over safe intervals (Phillips and Likhachev 2011).

A state is a gap between two visits to a vertex, named by the slot of the later visit. To reach a
gap early is never worse, so a long wait costs the search nothing. The table must hold no collision.
"""

from mapfcnf.problem.flat import filled, grown
from mapfcnf.vocabulary import Route
from mapfsat.routing.dice import Dice
from mapfsat.routing.traffic import Traffic

_NEVER = 2**30
_EAGER = 2000  # states for which an agent with time to spare heads for its goal regardless of time


class IntervalRouter:
    def __init__(self, traffic: Traffic, dice: Dice) -> None:
        self.traffic, self.dice = traffic, dice
        self._search = 0
        self._reached_in, self._earliest = filled(1), filled(1)  # by slot: which search, and when
        self._heads = filled(1)  # by key: the last state queued with it
        self._vertex, self._slot, self._time = filled(1), filled(1), filled(1)
        self._moves, self._parent, self._next = filled(1), filled(1), filled(1)

    def route(self, agent: int, deadline: int, patience: int, frugal: bool) -> Route:
        """The earliest route, or if `frugal` that with the fewest moves, of an unplaced agent.

        It is empty if none arrives by `deadline`, or none is found in `patience` states.
        """
        traffic = self.traffic
        start, goal = traffic.starts[agent], traffic.goals[agent]
        self._agent, self._deadline, self._frugal = agent, deadline, frugal
        self._ready = self._opens(goal, traffic.end(goal))
        if max(self._ready, traffic.shortest[agent]) > deadline:
            return []
        self._begin()
        self._push(start, traffic.first[start], 0, -1)
        route: Route = []
        while self._states <= patience and not route:
            state = self._pop()
            if state < 0:
                break
            if self._slot[state] == traffic.end(goal):
                route = self._unwind(state)
            else:
                self._expand(state)
        traffic.work += 100 + self._states
        return route

    def _expand(self, state: int) -> None:
        traffic, here = self.traffic, self._vertex[state]
        gone_by = self._closes(here, self._slot[state]) + 1
        first, degree = traffic.offsets[here], traffic.offsets[here + 1] - traffic.offsets[here]
        turn = self.dice.below(degree)
        for _ in range(degree):
            turn = turn + 1 if turn + 1 < degree else 0
            vertex = traffic.targets[first + turn]
            latest = min(gone_by, self._deadline - traffic.to_goal[self._agent, vertex])
            if self._time[state] < latest:
                self._enter(state, vertex, latest)

    def _enter(self, state: int, vertex: int, latest: int) -> None:
        """Queue each gap of the vertex that can be entered by the step `latest`."""
        traffic, soonest = self.traffic, self._time[state] + 1
        first = traffic.slot_at(vertex, soonest + traffic.clearance)
        for slot in range(first, traffic.end(vertex) + 1):
            time = max(soonest, self._opens(vertex, slot))
            if time > latest:
                break
            if time > self._closes(vertex, slot) or self._is_beaten(slot, time):
                continue
            follows = slot > traffic.first[vertex] and traffic.times[slot - 1] == time - 1
            if not (follows and traffic.onward[slot - 1] == self._vertex[state]):
                self._push(vertex, slot, time, state)

    def _opens(self, vertex: int, slot: int) -> int:
        traffic = self.traffic
        return traffic.times[slot - 1] + traffic.clearance if slot > traffic.first[vertex] else 0

    def _closes(self, vertex: int, slot: int) -> int:
        traffic = self.traffic
        if slot < traffic.end(vertex):
            return traffic.times[slot] - traffic.clearance
        return _NEVER if traffic.parked_from[vertex] == _NEVER else -1

    def _is_beaten(self, slot: int, time: int) -> bool:
        return self._reached_in[slot] == self._search and self._earliest[slot] <= time

    def _begin(self) -> None:
        if len(self._earliest) < self.traffic.slots:
            self._earliest = grown(self._earliest, self.traffic.slots)
            self._reached_in = grown(self._reached_in, self.traffic.slots)
        if len(self._heads) <= self._deadline:
            self._heads = grown(self._heads, self._deadline + 1)
        for key in range(self._deadline + 1):
            self._heads[key] = -1
        self._search += 1
        self._states, self._lowest = 0, self._deadline

    def _push(self, vertex: int, slot: int, time: int, parent: int) -> None:
        state, remaining = self._states, self.traffic.to_goal[self._agent, vertex]
        if state == len(self._vertex):
            self._make_room()
        self._states += 1
        self._vertex[state], self._slot[state], self._time[state] = vertex, slot, time
        self._parent[state] = parent
        if self._frugal:  # an earlier state may need more moves, so it beats none until its turn
            self._moves[state] = self._moves[parent] + 1 if parent >= 0 else 0
            key = self._moves[state] + remaining
        else:
            self._reached_in[slot], self._earliest[slot] = self._search, time
            eager = time + remaining <= self._ready and state < _EAGER
            key = remaining if eager else time + remaining
        self._next[state], self._heads[key] = self._heads[key], state
        self._lowest = min(self._lowest, key)

    def _pop(self) -> int:
        while self._lowest <= self._deadline:
            state = self._heads[self._lowest]
            if state < 0:
                self._lowest += 1
                continue
            self._heads[self._lowest] = self._next[state]
            slot, time = self._slot[state], self._time[state]
            if not self._is_beaten(slot, time if self._frugal else time - 1):
                self._reached_in[slot], self._earliest[slot] = self._search, time
                return state
        return -1

    def _make_room(self) -> None:
        self._vertex, self._slot = grown(self._vertex, 0), grown(self._slot, 0)
        self._time, self._moves = grown(self._time, 0), grown(self._moves, 0)
        self._parent, self._next = grown(self._parent, 0), grown(self._next, 0)

    def _unwind(self, state: int) -> Route:
        route = []
        for time in range(self._time[state], -1, -1):
            if time < self._time[state]:
                state = self._parent[state]
            route.append(self._vertex[state])
        route.reverse()
        return route
