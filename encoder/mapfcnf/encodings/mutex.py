"""Mutex propagation for two agents, added to `layers` as implied clauses (Zhang et al. 2020).

Two agents that cross an open area, or meet in a corridor, have a great many equal paths that all
collide, and a SAT solver refutes them nearly one by one. Two positions at one step are *mutex* if
the agents cannot be at both: they are one vertex, or each joint move to them is a collision or
starts from a mutex. Here the mutexes are found step by step.
"""

import numpy as np

from mapfcnf.cnf.clausebuffer import ClauseBuffer
from mapfcnf.encodings.layers import Layers
from mapfcnf.encodings.slices import Slices
from mapfcnf.problem.flat import filled, grown

_STRIDE = 6  # steps between two sets of clauses: the solver bridges that much by itself
_MOST_WRITTEN = 600_000
_MOST_ENTRIES = 30_000_000  # pairs of positions at one step
_MOST_MUTEXES = 20_000_000  # over all steps


def add_mutexes(layers: Layers, a: int, b: int) -> int:
    """Add what the two agents' present layers imply. Returns the work."""
    first, last = _window(layers, a, b)
    if first >= last:
        return 0
    mine, theirs = Slices(layers, a, first, last), Slices(layers, b, first, last)
    if mine.widest * theirs.widest > _MOST_ENTRIES:
        return 0
    return _Mutexes(layers, mine, theirs).run(first, last)


def _window(layers: Layers, a: int, b: int) -> tuple[int, int]:
    """From just before the two can first meet to just after the last, while both have layers."""
    at, vertices = layers.at, layers.diagrams.vertices[a].data
    mine, theirs = layers.depth[a], layers.depth[b]
    first, last = layers.shortest[a] + mine, 0
    for place in range(len(vertices)):
        v = vertices[place]
        if at.has(b, v):
            soonest = max(at.step(a, v), at.step(b, v) - 1)
            for t in range(soonest, min(at.step(a, v) + mine, at.step(b, v) + theirs + 1) + 1):
                if at.x(a, v, t) and (at.x(b, v, t - 1) or at.x(b, v, t) or at.x(b, v, t + 1)):
                    first, last = min(first, t - 1), max(last, t + 1)
    return max(first, 0), min(last, layers.shortest[a] + mine, layers.shortest[b] + theirs)


class _Mutexes:
    """The mutexes of one step are kept twice: as a list of pairs, and as marks in a table."""

    def __init__(self, layers: Layers, mine: Slices, theirs: Slices) -> None:
        self.layers, self.mine, self.theirs = layers, mine, theirs
        self._marks = np.zeros((2, self.mine.widest, self.theirs.widest), dtype=np.uint8).data
        self._pairs, self._earlier = filled(2), filled(2)
        self._length = self._earlier_length = 0

    def run(self, first: int, last: int) -> int:
        out, work, written = ClauseBuffer(), 0, 0
        for time in range(first + 1, last + 1):
            self._advance(time)
            u, v = self.mine.begin(time), self.theirs.begin(time)
            work += self._length // 2 + self.mine.width(time)
            blocked = self._length == 2 * self.mine.width(time) * self.theirs.width(time)
            if (
                blocked or (last - time) % _STRIDE == 0
            ) and written + self._length // 2 <= _MOST_WRITTEN:
                written += self._length // 2
                for index in range(0, self._length, 2):
                    x = self.mine.variable[u + self._pairs[index]]
                    out.either(-x, -self.theirs.variable[v + self._pairs[index + 1]])
            if blocked or work > _MOST_MUTEXES:
                break
        out.move_to(self.layers.formula, "mutex")
        self._bound_delays(time)
        return work

    def _advance(self, time: int) -> None:
        """A new mutex is a pair that is close, or one whose first predecessors were a mutex."""
        layers, mine, theirs = self.layers, self.mine, self.theirs
        for index in range(0, self._earlier_length, 2):
            self._marks[time & 1, self._earlier[index], self._earlier[index + 1]] = 0
        self._earlier, self._pairs = self._pairs, self._earlier
        self._earlier_length, self._length = self._length, 0
        for u in range(mine.begin(time), mine.begin(time + 1)):
            here = mine.vertex[u]
            for arc in range(layers.offsets[here] - 1, layers.offsets[here + 1]):
                v = theirs.node(layers.targets[arc] if arc >= layers.offsets[here] else here, time)
                if v >= 0:
                    self._try(u, v, time)
        for index in range(0, self._earlier_length, 2):
            u = mine.heir[mine.begin(time - 1) + self._earlier[index]]
            while u >= 0:
                v = theirs.heir[theirs.begin(time - 1) + self._earlier[index + 1]]
                while v >= 0:
                    self._try(u, v, time)
                    v = theirs.sibling[v]
                u = mine.sibling[u]

    def _try(self, u: int, v: int, time: int) -> int:
        row, column = u - self.mine.begin(time), v - self.theirs.begin(time)
        if not self._marks[time & 1, row, column] and self._is_mutex(u, v, time):
            self._marks[time & 1, row, column] = 1
            if self._length == len(self._pairs):
                self._pairs = grown(self._pairs, 0)
            self._pairs[self._length], self._pairs[self._length + 1] = row, column
            self._length += 2
        return 0

    def _is_mutex(self, u: int, v: int, time: int) -> bool:
        if self.mine.vertex[u] == self.theirs.vertex[v]:
            return True
        rows, columns = self.mine.begin(time - 1), self.theirs.begin(time - 1)
        for i in range(self.mine.first_source[u], self.mine.first_source[u + 1]):
            for j in range(self.theirs.first_source[v], self.theirs.first_source[v + 1]):
                p, q = self.mine.sources[i], self.theirs.sources[j]
                if not self._marks[1 - (time & 1), p - rows, q - columns]:
                    followers = 1 if self.mine.vertex[u] == self.theirs.vertex[q] else 0
                    followers += 1 if self.theirs.vertex[v] == self.mine.vertex[p] else 0
                    if followers + self.layers.clearance < 3:  # `standard` allows one of them
                        return False
        return True

    def _bound_delays(self, time: int) -> None:
        """c(a, i + 1) or c(b, j + 1), if all positions with delays up to i and j are mutex."""
        layers, mine, theirs, out = self.layers, self.mine, self.theirs, ClauseBuffer()
        u, v = mine.begin(time), theirs.begin(time)
        free = theirs.width(time)  # nodes ascend by delay; this is the first that is no mutex
        for row in range(mine.width(time)):
            for column in range(free):
                if not self._marks[time & 1, row, column]:
                    free = column
                    break
            least = theirs.delay[v + free] if free < theirs.width(time) else theirs.depth + 1
            ends_a_delay = (
                row + 1 == mine.width(time) or mine.delay[u + row + 1] > mine.delay[u + row]
            )
            # The first node stands for all lower delays too: it may be the goal, reached earlier.
            if free and least and ends_a_delay:
                i = mine.delay[u + row]
                c, d = layers.delayed(mine.agent, i + 1), layers.delayed(theirs.agent, least)
                out.either(c, d)
                layers.meetings.append((c, d, time))
        out.move_to(layers.formula, "pair")
