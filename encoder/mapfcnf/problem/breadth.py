"""Breadth-first searches. The neighbours of v are targets[offsets[v]:offsets[v + 1]]."""

from mapfcnf.problem.flat import Flat


def fill_distances(offsets: Flat, targets: Flat, source: int, distance: Flat, queue: Flat) -> None:
    """`distance` starts as -1 everywhere, and stays so where there is no path."""
    distance[source], queue[0] = 0, source
    head, tail = 0, 1
    while head < tail:
        v = queue[head]
        head += 1
        further = distance[v] + 1
        for arc in range(offsets[v], offsets[v + 1]):
            u = targets[arc]
            if distance[u] < 0:
                distance[u], queue[tail] = further, u
                tail += 1


def next_ring(
    offsets: Flat, targets: Flat, to_goal: Flat, seen: bytearray, buckets: list[list[int]]
) -> list[int]:
    """The unseen vertices of buckets[0], and all that follow from them with no further detour.

    A move that adds 1 or 2 to the detour leaves its vertex in buckets[1] or buckets[2].
    """
    ring = []
    for v in buckets[0]:
        if not seen[v]:
            seen[v] = 1
            ring.append(v)
            for arc in range(offsets[v], offsets[v + 1]):
                u = targets[arc]
                if not seen[u]:
                    bucket = buckets[to_goal[u] - to_goal[v] + 1]
                    bucket.append(u)
    return ring
