"""Long moves on lanes may cross, and miss each other only by their timing. Orders have none."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Ints
from mapfsat.fleet.moves import Moves
from mapfsat.floors.spacing import open_crossings


def turns_at_crossings(instance: Instance, moves: Moves, waves: Ints) -> Ints:
    """Two rows, later and earlier: the moves over each such crossing go one by one, by `waves`."""
    floor, driving = instance.floor, np.flatnonzero(moves.enters >= 0)
    if floor is None or floor.points is None or floor.graph.free is not None or not len(driving):
        return np.zeros((2, 0), dtype=np.int64)
    along: dict[tuple[int, ...], list[int]] = defaultdict(list)  # by edge, either way
    edges = np.sort([moves.frees[driving], moves.enters[driving]], axis=0).T
    for move, edge in zip(driving.tolist(), edges.tolist(), strict=True):
        along[tuple(edge)].append(move)
    crossings = open_crossings(floor.points, np.array([*along]), instance.too_close, floor.step)
    turns = [
        (later, earlier)
        for a, b, c, d in crossings.tolist()
        for earlier, later in pairwise(
            sorted(along[a, b] + along[c, d], key=lambda m: (waves[m], m))
        )
        if moves.agent[earlier] != moves.agent[later]
    ]
    return np.array(turns, dtype=np.int64).reshape(-1, 2).T
