"""Mutex propagation for two agents, added to `layers` as implied clauses.

Two agents that cross an open area have a great many equal paths that all collide, and a SAT solver
refutes them nearly one by one. Here, step by step, a matrix holds which pairs of their positions
can be reached together. It may err towards "can" (it ignores swaps), so every clause is sound.
"""

import numpy as np

from mapfcnf.cnf.formula import clauses
from mapfcnf.encodings.diagrams import Nodes
from mapfcnf.encodings.layers import Layers
from mapfcnf.vocabulary import Bools, Ints, clearance

_MOST_WORK = 500_000_000  # matrix entries over all steps, times the predecessors of a node
_STRIDE = 6  # steps between two sets of clauses: the solver bridges that much by itself
_ENTRIES_WRITTEN = 600_000  # where there are more, the stride is longer


class _Slices:
    """An agent's nodes from step `first` to `last`, by step, each with its predecessors."""

    def __init__(self, layers: Layers, agent: int, first: int, last: int) -> None:
        nodes = layers.diagrams.nodes(agent)
        inside = np.flatnonzero((nodes.times >= first) & (nodes.times <= last))
        self.nodes = nodes.take(inside[np.argsort(nodes.times[inside], kind="stable")])
        self.first = first
        self.bounds: Ints = np.searchsorted(self.nodes.times, np.arange(first, last + 2))
        later = self.nodes.take(np.arange(self.bounds[1], self.bounds[-1]))
        self._owners, before = layers.diagrams.adjacent(agent, later, -1)
        by_variable = np.argsort(self.nodes.variables)
        index = by_variable[np.searchsorted(self.nodes.variables[by_variable], before.variables)]
        self._places = index - self.bounds[before.times - first]
        self.fan_in = np.bincount(self._owners)
        self._predecessors: Ints | None = None

    def at(self, time: int) -> Nodes:
        span = slice(self.bounds[time - self.first], self.bounds[time - self.first + 1])
        return Nodes(self.nodes.variables[span], self.nodes.vertices[span], self.nodes.times[span])

    def advance(self, reachable: Bools, time: int) -> Bools:
        """Rows for the nodes at `time`, from rows for the nodes one step before."""
        if self._predecessors is None:  # a table, padded by repeating a node's last predecessor
            column = np.minimum(np.arange(self.fan_in.max())[:, None], self.fan_in - 1)
            self._predecessors = self._places[np.cumsum(self.fan_in) - self.fan_in + column]
        begin, end = self.bounds[time - self.first : time - self.first + 2] - self.bounds[1]
        rows: Bools = np.logical_or.reduce(reachable.take(self._predecessors[:, begin:end], axis=0))
        return rows


def add_mutexes(layers: Layers, a: int, b: int) -> None:
    """Add what the two agents' present layers imply."""
    first, last = _window(layers, a, b)
    if first >= last:
        return
    mine, theirs = _Slices(layers, a, first, last), _Slices(layers, b, first, last)
    entries = int(np.dot(np.diff(mine.bounds), np.diff(theirs.bounds)))
    if entries * max(mine.fan_in.max(), theirs.fan_in.max()) > _MOST_WORK:
        return
    stride = max(_STRIDE, entries // _ENTRIES_WRITTEN)
    u, v = mine.at(first), theirs.at(first)
    together = np.ones((len(u.times), len(v.times)), dtype=bool)
    for time in range(first + 1, last + 1):
        before_u, before_v, u, v = u, v, mine.at(time), theirs.at(time)
        if layers.rule == "vacant":  # whichever of the two moves first must find its target empty
            a_first = mine.advance(together, time) & _differ(u, before_v)
            b_first = theirs.advance(together.T, time) & _differ(v, before_u)
            together = theirs.advance(a_first.T, time).T & mine.advance(b_first.T, time)
        else:
            together = theirs.advance(mine.advance(together, time).T, time).T
        together = together & _differ(u, v)
        if (last - time) % stride == 0 or not together.any():
            i, j = np.nonzero(~together)
            layers.formula.add("mutex", clauses(-u.variables[i], -v.variables[j]))
            if not together.any():
                break
    _bound_delays(layers, a, b, u, v, together)


def _window(layers: Layers, a: int, b: int) -> tuple[int, int]:
    """From just before the two can first meet to just after the last, while neither has arrived."""
    nodes, reach = layers.diagrams.nodes(a), clearance(layers.rule)
    shifts = np.arange(1 - reach, reach)[:, None]
    meet = nodes.times[layers.diagrams.at(b, nodes.vertices, nodes.times + shifts).any(axis=0)]
    if not len(meet):
        return 0, 0
    shortest = layers.distances.shortest
    return max(int(meet.min()) - 1, 0), min(int(meet.max()) + reach - 1, shortest[a], shortest[b])


def _differ(u: Nodes, v: Nodes) -> Bools:
    differ: Bools = u.vertices[:, None] != v.vertices
    return differ


def _bound_delays(layers: Layers, a: int, b: int, u: Nodes, v: Nodes, together: Bools) -> None:
    """c(a, i + 1) or c(b, j + 1), if no pair with delays up to i and j can be reached together."""
    distances, depth = layers.distances, layers.diagrams.depth
    u_delays = u.times + distances.to_goal[a, u.vertices] - distances.shortest[a]
    v_delays = v.times + distances.to_goal[b, v.vertices] - distances.shortest[b]
    for i in range(depth[a] + 1):
        least = int(v_delays[together[u_delays <= i].any(axis=0)].min(initial=depth[b] + 1))
        if least:
            layers.formula.add(
                "pair", clauses([layers.delayed(a, i + 1)], layers.delayed(b, least))
            )
