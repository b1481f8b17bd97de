"""Shortest distances, by breadth-first search from many sources at once."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance, select_agents
from mapfcnf.problem.sizes import MAX_DISTANCES, require_at_most
from mapfcnf.vocabulary import Bools, Ints

# Table entries searched together: enough to amortise numpy's calls, few enough to stay in cache.
_BATCH = 4_000_000


class Distances:
    """`to_goal[a, v]` is the distance from v to agent a's goal, and `shortest[a]` is D(a)."""

    def __init__(self, instance: Instance, to_goal: Ints | None = None) -> None:
        self.instance = instance
        self.to_goal = (
            distances_from(instance.graph, instance.goals) if to_goal is None else to_goal
        )
        self.shortest = [int(self.to_goal[a, start]) for a, start in enumerate(instance.starts)]

    def of(self, agents: Sequence[int]) -> "Distances":
        """The same for only these agents, with no new search."""
        subset = Distances(select_agents(self.instance, agents), self.to_goal[list(agents)])
        subset.around = self.around
        return subset

    @cached_property
    def around(self) -> list[list[int]]:
        """The neighbours of every vertex, for searches that go one vertex at a time."""
        targets, offsets = (
            self.instance.graph.targets.tolist(),
            self.instance.graph.offsets.tolist(),
        )
        return [targets[first:last] for first, last in pairwise(offsets)]

    def rings(self, agent: int) -> Iterator[list[int]]:
        """The vertices whose detour is 0, then 1, 2, ..., each ring nearest to the goal first.

        The detour of v is dist(start, v) + dist(v, goal) - D(a). A move adds 0, 1 or 2 to it, so
        three buckets make a Dijkstra search that touches only the rings asked for.
        """
        around, to_goal = self.around, self.to_goal[agent].data
        buckets: list[list[int]] = [[self.instance.starts[agent]], [], []]
        seen: set[int] = set()
        while any(buckets):
            ring = []
            for v in buckets[0]:
                if v not in seen:
                    seen.add(v)
                    ring.append(v)
                    nearer = to_goal[v] - 1
                    for u in around[v]:
                        if u not in seen:
                            buckets[to_goal[u] - nearer].append(u)
            yield sorted(ring, key=to_goal.__getitem__)
            buckets = [buckets[1], buckets[2], []]


def distances_from(graph: Graph, sources: Sequence[int]) -> Ints:
    """Row i holds the distance from sources[i] to every vertex, or -1 where there is no path."""
    require_at_most(
        len(sources) * graph.size, MAX_DISTANCES, "agents x vertices", "take fewer agents"
    )
    table = np.empty((len(sources), graph.size), dtype=np.int32)
    batch = max(1, _BATCH // max(1, graph.size if graph.free is None else graph.free.size))
    for first in range(0, len(sources), batch):
        some = np.array(sources[first : first + batch])
        found = _on_graph(graph, some) if graph.free is None else _on_grid(graph.free, some)
        table[first : first + batch] = found
    return table


def _on_graph(graph: Graph, sources: Ints) -> Ints:
    distance = np.full(len(sources) * graph.size, -1, dtype=np.int32)
    frontier = np.arange(len(sources)) * graph.size + sources
    steps = 0
    while len(frontier):
        distance[frontier] = steps
        vertices = frontier % graph.size
        owners, neighbours = graph.neighbours(vertices)
        reached = (frontier - vertices)[owners] + neighbours
        frontier = np.unique(reached[distance[reached] < 0])
        steps += 1
    return distance.reshape(len(sources), graph.size)


def _on_grid(free: Bools, sources: Ints) -> Ints:
    """As `_on_graph`, but a neighbour is a fixed offset away, and no direction repeats a cell."""
    framed = np.pad(free, 1)
    cells = np.flatnonzero(framed)
    unvisited = np.tile(framed.ravel(), len(sources))
    distance: Ints = np.full(len(unvisited), -1, dtype=np.int16 if len(cells) < 2**15 else np.int32)
    frontier = np.arange(len(sources)) * framed.size + cells[sources]
    unvisited[frontier] = False
    steps = 0
    while len(frontier):
        distance[frontier] = steps
        parts = []
        for offset in (-framed.shape[1], -1, 1, framed.shape[1]):
            reached = frontier + offset
            reached = reached.compress(unvisited.take(reached))
            unvisited[reached] = False
            parts.append(reached)
        frontier = np.concatenate(parts)
        steps += 1
    return distance.reshape(len(sources), -1).take(cells, axis=1)
