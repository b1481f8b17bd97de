"""The solvability test against a search of every reachable arrangement, on small random graphs."""

import math
import random
from collections import Counter
from itertools import pairwise

import pytest

from exhaustive import adjacency, joint_moves
from mapfcnf import Instance
from mapfcnf.solvability import why_unsolvable
from support import RULES


def random_edges(rng, size):
    """A graph grown from the pieces that a randomly chosen family allows."""
    pieces = rng.choice(
        [
            ["tail"],
            ["ring"],
            ["ring", "tail"],
            ["ring", "ear"],
            ["ring", "ear", "tail"],
            ["ring", "tail", "island"],
        ]
    )
    edges, used = [], 1
    while used < size:
        piece = rng.choice(pieces)
        most = size - used if rng.random() < 0.25 else min(3, size - used)
        path = list(range(used, used + rng.randint(min(most, 1 + (piece == "ring")), most)))
        anchor = used - 1 if rng.random() < 0.4 else rng.randrange(used)
        other = {"ring": [anchor], "ear": [rng.randrange(used)]}.get(piece, [])
        used += len(path)
        path = path if piece == "island" else [anchor, *path, *other]
        edges += pairwise(path)
    if "ear" in pieces and rng.random() < 0.3:
        edges.append(rng.sample(range(size), 2))
    name = rng.sample(range(size), size)
    return [(name[u], name[v]) for u, v in edges]


def reachable(around, starts, rule):
    states, seen = [starts], {starts}
    for state in states:
        fresh = set(joint_moves(around, state, rule)) - seen
        seen |= fresh
        states += sorted(fresh)
    return states


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("free", [0, 1, 2, 3, 4])
@pytest.mark.sweep
def test_agrees_with_exhaustive_search(rule, free):
    rng, verdicts = random.Random(free), Counter()
    sizes = [size for size in range(free + 2, 10) if math.perm(size, size - free) <= 3000]
    for _ in range(60):
        size = rng.choice(sizes)
        edges, starts = random_edges(rng, size), tuple(rng.sample(range(size), size - free))
        around = adjacency(Instance.from_edges(size, edges, starts, starts))
        states = reachable(around, starts, rule)
        for _ in range(4):
            walked = rng.choice(states)
            swapped = (walked[1], walked[0], *walked[2:])
            for goals in (walked, swapped, tuple(rng.sample(range(size), len(starts)))):
                reason = why_unsolvable(Instance.from_edges(size, edges, starts, goals), rule)
                assert (reason is None) == (goals in states), (edges, starts, goals, reason)
                verdicts[reason is None] += 1
    assert min(verdicts[True], verdicts[False]) > 50
