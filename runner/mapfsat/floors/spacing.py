"""Which places on lanes are too close: as few pairs as keep all robots a width apart.

In one step each robot makes a move, along an arc or from a place to itself. Under 'vacant', two
moves a-b and c-d may happen together only if none of ac, ad, bc and bd is one place or too close.
So it is enough that of any two moves which come within a width, one such pair is too close. Each
two moves are measured, whatever their lanes, which covers an acute junction (places far from the
node are still near each other), a lane shorter than a robot, and lanes that cross without a node
(all four ends may be a width apart, and the moves meet half way).

A fixed distance would be simpler: ends that are d apart keep moves of length s at least
sqrt(d^2 - s^2 / 2) apart. But it would part the neighbours on every straight lane too.
"""

import heapq
import math
from collections.abc import Collection, Mapping
from itertools import product
from typing import Any

import numpy as np

from mapfcnf.problem.sizes import require_at_most
from mapfcnf.vocabulary import Floats, Ints
from mapfsat.floors.floor import Pair
from mapfsat.floors.ground import show_point
from mapfsat.floors.nearby import CROWDED, near_pairs

MAX_TOO_CLOSE = 2_000_000


def close_in_the_plane(
    points: Floats, arcs: list[Pair], width: float, nodes: int
) -> tuple[set[Pair], str | None]:
    """The pairs, and why they would not be enough under 'standard'. Vertices from 0 are `nodes`."""
    spots = points.tolist()
    close: set[Pair] = set()

    def parted(u: int, v: int) -> bool:
        return u == v or (min(u, v), max(u, v)) in close

    def harm(pair: Pair) -> tuple[bool, float]:
        """Robots start and end on nodes, so two of those stay usable together if they can."""
        return max(pair) < nodes, math.dist(spots[pair[0]], spots[pair[1]])

    clashes = _clashes(points, arcs, width)
    for a, b, c, d in clashes:
        pairs = list(product((a, b), (c, d)))
        if not any(parted(*pair) for pair in pairs):
            u, v = sorted(min(pairs, key=harm))
            close.add((u, v))
    for a, b, c, d in clashes:
        # 'standard' looks only at where both begin, at where both end, and for a swap.
        if not (parted(a, c) or parted(b, d) or (a, b) == (d, c)):
            return close, f"two robots that move at once near {show_point(points[b])} could touch"
    return close, None


def close_along_lanes(arcs: Mapping[Pair, float], width: float) -> set[Pair]:
    """Measured along lanes, two moves that share no place are nearest at two of their ends."""
    around: dict[int, list[tuple[int, float]]] = {}
    for (u, v), length in arcs.items():
        around.setdefault(u, []).append((v, length))
        around.setdefault(v, []).append((u, length))
    close: set[Pair] = set()
    for origin in around:
        seen, queue = set(), [(0.0, origin)]
        while queue and queue[0][0] < width:
            distance, place = heapq.heappop(queue)
            if place not in seen:
                seen.add(place)
                for other, length in around[place]:
                    heapq.heappush(queue, (distance + length, other))
        close.update((origin, place) for place in seen if origin < place)
        require_at_most(len(close), MAX_TOO_CLOSE, "pairs of places that are too close", CROWDED)
    return close


def open_crossings(points: Floats, arcs: Ints, too_close: Collection[Pair], step: float) -> Ints:
    """Rows (a, b, c, d): the moves a-b and c-d cross, though no two of their ends are too close.

    Long moves can: made at once, they pass the crossing at different times. Any other two that
    come within a width have an end near the other move, and so two ends that are too close.
    """
    i, j = near_pairs(points[arcs].mean(axis=1), step)
    rows = np.hstack([arcs[i], arcs[j]])
    a, b, c, d = (points @ (1, 1j))[rows.T]

    def straddle(start: Any, end: Any, one: Any, other: Any) -> Any:
        turn = (end - start).conjugate()
        return ((one - start) * turn).imag * ((other - start) * turn).imag < 0

    rows = rows[straddle(a, b, c, d) & straddle(c, d, a, b)]
    parted = {*too_close, *(pair[::-1] for pair in too_close)}
    is_open = [
        all(u != v and (u, v) not in parted for u, v in product(row[:2], row[2:]))
        for row in rows.tolist()
    ]
    crossings: Ints = rows[np.array(is_open, dtype=bool)]
    return crossings


def _clashes(points: Floats, arcs: list[Pair], width: float) -> list[list[int]]:
    """Each two moves a-b and c-d that come within the width, those of standing robots first."""
    moves = np.array([*((place, place) for place in range(len(points))), *arcs])
    begin, end = points[moves[:, 0]], points[moves[:, 1]]
    i, j = near_pairs((begin + end) / 2, width + np.hypot(*(end - begin).T).max())
    gap = begin[i] - begin[j]
    change = end[i] - end[j] - gap
    moment = -(gap * change).sum(axis=1) / np.maximum((change**2).sum(axis=1), 1e-18)
    least = np.hypot(*(gap + moment.clip(0, 1)[:, None] * change).T)
    both = np.hstack([moves[i], moves[j]])[least < width]
    a, b, c, d = both.T
    keep = (a != c) & (b != d)  # no rule allows the others
    moving = ((a != b).astype(int) + (c != d))[keep]
    require_at_most(len(moving), MAX_TOO_CLOSE, "pairs of moves that clash", CROWDED)
    clashes: list[list[int]] = both[keep][np.argsort(moving, kind="stable")].tolist()
    return clashes
