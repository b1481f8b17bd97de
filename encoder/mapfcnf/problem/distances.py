"""Shortest distances, from every vertex to every agent's goal."""

from collections.abc import Iterator, Sequence

import numpy as np

from mapfcnf.problem.breadth import fill_distances, next_ring
from mapfcnf.problem.flat import filled, flat
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance, select_agents
from mapfcnf.problem.sizes import MAX_DISTANCES, require_at_most
from mapfcnf.vocabulary import Ints


class Distances:
    """`to_goal[a, v]` is the distance from v to agent a's goal, and `shortest[a]` is D(a)."""

    def __init__(self, instance: Instance, to_goal: Ints | None = None) -> None:
        self.instance = instance
        self.offsets, self.targets = flat(instance.graph.offsets), flat(instance.graph.targets)
        self.to_goal = (
            distances_from(instance.graph, instance.goals) if to_goal is None else to_goal
        )
        self.shortest = [int(self.to_goal[a, start]) for a, start in enumerate(instance.starts)]

    def of(self, agents: Sequence[int]) -> "Distances":
        """The same for only these agents, with no new search."""
        return Distances(select_agents(self.instance, agents), self.to_goal[list(agents)])

    def rings(self, agent: int) -> Iterator[Ints]:
        """The vertices whose detour is 0, then 1, 2, ..., each ring nearest to the goal first.

        The detour of v is dist(start, v) + dist(v, goal) - D(a). A move adds 0, 1 or 2 to it, so
        three buckets make a Dijkstra search that touches only the rings asked for.
        """
        to_goal, seen = self.to_goal[agent], bytearray(self.instance.graph.size)
        buckets: list[list[int]] = [[self.instance.starts[agent]], [], []]
        while any(buckets):
            found = next_ring(self.offsets, self.targets, to_goal.data, seen, buckets)
            ring = np.array(found, dtype=np.int32)
            yield ring[np.argsort(to_goal[ring], kind="stable")]
            buckets = [buckets[1], buckets[2], []]


def distances_from(graph: Graph, sources: Sequence[int]) -> Ints:
    """Row i holds the distance from sources[i] to every vertex, or -1 where there is no path."""
    require_at_most(
        len(sources) * graph.size, MAX_DISTANCES, "agents x vertices", "take fewer agents"
    )
    table = np.empty((len(sources), graph.size), dtype=np.int32)
    offsets, targets, queue = flat(graph.offsets), flat(graph.targets), filled(graph.size)
    for source, row in zip(sources, table, strict=True):
        row.fill(-1)
        fill_distances(offsets, targets, source, row.data, queue)
    return table
