"""What can be said of a whole map in bulk: its connected regions, and which have room to spare."""

from functools import cached_property

import numpy as np

from mapfcnf.problem.graph import Graph
from mapfcnf.vocabulary import Bools, Ints


class Regions:
    """The connected components of a graph, numbered from 0; vertex v lies in region `of[v]`."""

    def __init__(self, graph: Graph) -> None:
        self._degrees = graph.degrees
        sources = np.repeat(np.arange(graph.size, dtype=np.int32), graph.degrees)
        forward = np.flatnonzero(sources < graph.targets)
        self._lows, self._highs = sources[forward], graph.targets[forward]
        self.of = _components(graph.size, self._lows, self._highs)
        self.sizes: Ints = np.bincount(self.of)

    def roomy(self, starts: Ints) -> Bools:
        """For each region, whether its agents can surely take up any arrangement.

        They can if it has a junction, and three more free vertices than its longest chain of
        degree-2 vertices: then no corridor holds an agent or parts two zones (see corridors.py).
        """
        narrow = self._degrees == 2
        chained = np.flatnonzero(narrow)
        links = narrow[self._lows] & narrow[self._highs]
        lows, highs = np.searchsorted(chained, [self._lows[links], self._highs[links]])
        chain = _components(len(chained), lows, highs)
        longest = np.zeros_like(self.sizes)
        np.maximum.at(longest, self.of[chained], np.bincount(chain)[chain])
        has_junction = np.zeros(len(self.sizes), dtype=bool)
        has_junction[self.of[self._degrees > 2]] = True
        free = self.sizes - np.bincount(self.of[starts], minlength=len(self.sizes))
        return has_junction & (free >= longest + 3)

    def around(self, vertex: int) -> Ints:
        """The vertices of this vertex's region."""
        order, ends = self._sorted
        region = self.of[vertex]
        return order[ends[region] - self.sizes[region] : ends[region]]

    @cached_property
    def _sorted(self) -> tuple[Ints, Ints]:
        return np.argsort(self.of, kind="stable"), np.cumsum(self.sizes)


def _components(size: int, lows: Ints, highs: Ints) -> Ints:
    """Each vertex's component, given the edges as pairs with low < high."""
    # A stretch of consecutive vertices, such as a piece of a grid's row, is merged in one go.
    in_stretch = highs - lows == 1
    begins = np.ones(size, dtype=bool)
    begins[highs[in_stretch]] = False
    stretch = np.cumsum(begins) - 1
    across = np.flatnonzero(~in_stretch)
    lows, highs = stretch[lows[across]], stretch[highs[across]]
    leader = np.arange(np.count_nonzero(begins))
    # Each group joins its lowest neighbour. Every two rounds at least halve the unfinished groups.
    while len(lows):
        np.minimum.at(leader, highs, lows)
        while ((above := leader[leader]) != leader).any():
            leader = above
        lows, highs = leader[lows], leader[highs]
        apart = lows != highs
        lows, highs = lows[apart], highs[apart]
        lows, highs = np.minimum(lows, highs), np.maximum(lows, highs)
    number = np.cumsum(leader == np.arange(len(leader))) - 1
    component: Ints = number[leader][stretch]
    return component
