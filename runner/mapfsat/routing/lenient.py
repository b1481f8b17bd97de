"""Routing one agent through the others, meeting as few as it can: A* over single steps.

A state's rank is the number of agents met on the way to it, and then its earliest arrival. A rank
is searched depth first, and given up after `stall` states that get no further.
"""

from mapfcnf.problem.flat import filled, grown, wide
from mapfcnf.vocabulary import Route
from mapfsat.routing.traffic import Traffic

_REMEMBERED = 2**16  # slots for states; one that is overwritten is at worst searched twice
_BITS = 17  # of each part of a key: agents met, delay, distance left, time to spare


class LenientRouter:
    def __init__(self, traffic: Traffic, stall: int) -> None:
        self.traffic, self._stall = traffic, stall
        self._vertex, self._time = filled(1), filled(1)
        self._parent, self._met = filled(1), filled(1)
        self._keys, self._heap = wide(1), filled(1)
        self._remembered = filled(_REMEMBERED)
        # Sets of agents, each a member and the set of the rest. Set 0 is empty.
        self._member, self._rest, self._size = filled(1), filled(1), filled(1)

    def route(self, agent: int, delay: int, tolerated: int, patience: int) -> Route:
        """A route within `delay`. Empty if it meets over `tolerated` agents, or takes too long."""
        traffic = self.traffic
        start, goal = traffic.starts[agent], traffic.goals[agent]
        self._agent, self._tolerated = agent, min(tolerated, 4000)
        self._deadline = traffic.shortest[agent] + delay
        self._states, self._queued, self._sets = 0, 0, 1
        self._push(start, 0, -1, self._hits(self._late_visitors(goal), start, start, 0))
        route: Route = []
        rank, furthest, idle = -1, 0, 0
        while self._queued and self._states <= patience and not route:
            if self._keys[0] >> 2 * _BITS != rank:
                rank, furthest, idle = self._keys[0] >> 2 * _BITS, 0, 0
            state = self._pop()
            idle = 0 if self._time[state] > furthest else idle + 1
            if self._vertex[state] == goal and self._time[state] >= self._ready:
                route = self._unwind(state)
            elif idle < self._stall:
                furthest = max(furthest, self._time[state])
                self._expand(state)
        traffic.work += 100 + 2 * self._states
        return route

    def _late_visitors(self, goal: int) -> int:
        """Those who come to the goal too late to be waited for. It is `_ready` after the others."""
        traffic, met = self.traffic, 0
        self._ready = traffic.shortest[self._agent]
        for slot in range(traffic.first[goal], traffic.end(goal)):
            if traffic.times[slot] + traffic.clearance > self._deadline:
                met = self._with(met, traffic.agents[slot])
            elif traffic.agents[slot] != self._agent:
                self._ready = max(self._ready, traffic.times[slot] + traffic.clearance)
        return met

    def _expand(self, state: int) -> None:
        traffic, here, time = self.traffic, self._vertex[state], self._time[state] + 1
        last = traffic.offsets[here + 1]
        for arc in range(traffic.offsets[here], last + 1):
            vertex = traffic.targets[arc] if arc < last else here
            if time + traffic.to_goal[self._agent, vertex] <= self._deadline:
                self._push(vertex, time, state, self._hits(self._met[state], here, vertex, time))

    def _hits(self, met: int, origin: int, vertex: int, time: int) -> int:
        traffic = self.traffic
        slot, end = traffic.slot_at(vertex, time - 1), traffic.end(vertex)
        while slot < end and traffic.times[slot] < time + traffic.clearance:
            if traffic.clashes(slot, origin, time):
                met = self._with(met, traffic.agents[slot])
            slot += 1
        if time >= traffic.parked_from[vertex]:
            met = self._with(met, traffic.owner[vertex])
        return met

    def _with(self, met: int, other: int) -> int:
        rest = met
        while rest and self._member[rest] != other:
            rest = self._rest[rest]
        if rest or other == self._agent:
            return met
        new = self._sets
        if new == len(self._member):
            self._member, self._rest = grown(self._member, 0), grown(self._rest, 0)
            self._size = grown(self._size, 0)
        self._member[new], self._rest[new], self._size[new] = other, met, self._size[met] + 1
        self._sets += 1
        return new

    def _push(self, vertex: int, time: int, parent: int, met: int) -> None:
        place = ((vertex & _REMEMBERED - 1) * 61 + time) & _REMEMBERED - 1
        state, twin = self._states, self._remembered[place]
        known = twin < state and self._vertex[twin] == vertex and self._time[twin] == time
        if self._size[met] > (self._size[self._met[twin]] - 1 if known else self._tolerated):
            return
        if state == len(self._vertex):
            self._make_room()
        self._states += 1
        self._remembered[place] = state
        self._vertex[state], self._time[state] = vertex, time
        self._parent[state], self._met[state] = parent, met
        remaining = self.traffic.to_goal[self._agent, vertex]
        late = time + remaining - self._ready
        key, most = self._size[met], (1 << _BITS) - 1
        key = key << _BITS | min(max(late, 0), most)
        key = key << _BITS | min(remaining, most)
        self._queue(key << _BITS | min(max(-late, 0), most), state)

    def _queue(self, key: int, state: int) -> None:
        hole = self._queued
        self._queued += 1
        while hole and self._keys[(hole - 1) // 2] >= key:
            above = (hole - 1) // 2
            self._keys[hole], self._heap[hole] = self._keys[above], self._heap[above]
            hole = above
        self._keys[hole], self._heap[hole] = key, state

    def _pop(self) -> int:
        self._queued -= 1
        state, last, hole, child = self._heap[0], self._queued, 0, 1
        while child < last:
            child += child + 1 < last and self._keys[child + 1] < self._keys[child]
            if self._keys[last] <= self._keys[child]:
                break
            self._keys[hole], self._heap[hole] = self._keys[child], self._heap[child]
            hole, child = child, 2 * child + 1
        self._keys[hole], self._heap[hole] = self._keys[last], self._heap[last]
        return state

    def _make_room(self) -> None:
        self._vertex, self._time = grown(self._vertex, 0), grown(self._time, 0)
        self._parent, self._met = grown(self._parent, 0), grown(self._met, 0)
        self._keys, self._heap = grown(self._keys, 0), grown(self._heap, 0)

    def _unwind(self, state: int) -> Route:
        while self._parent[state] >= 0 and self._vertex[self._parent[state]] == self._vertex[state]:
            state = self._parent[state]
        route = []
        while state >= 0:
            route.append(self._vertex[state])
            state = self._parent[state]
        route.reverse()
        return route
