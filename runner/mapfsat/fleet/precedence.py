"""Which moves wait for which: an action dependency graph (Hönig et al. 2019).

A robot holds a vertex from when it begins to move there until it has finished moving away. So a
move waits for whoever last held the vertex that it enters, or one too close to it, to have gone.
"""

import numpy as np

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance, agent_label
from mapfcnf.vocabulary import Bools, Ints
from mapfsat.fleet.crossings import turns_at_crossings
from mapfsat.fleet.moves import Moves
from mapfsat.fleet.places import place_in_words

_MOST_NAMED = 4  # of the agents in a cycle


def precedence(instance: Instance, moves: Moves) -> tuple[Ints, Ints]:
    """Pairs (later, earlier) of moves of two agents, sorted. No handover follows from others."""
    later, earlier = _handovers(instance, moves)
    ranks = _ranks_in_queue(instance, moves, later, earlier)
    waves = np.unique(moves.step * (ranks.max(initial=0) + 1) + ranks, return_inverse=True)[1]
    needed = _needed(instance, moves, waves, later, earlier)
    pairs = np.hstack(
        [(later[needed], earlier[needed]), turns_at_crossings(instance, moves, waves)]
    )
    return np.divmod(np.unique(pairs[0] * len(waves) + pairs[1]), max(len(waves), 1))


def _needed(instance: Instance, moves: Moves, waves: Ints, later: Ints, earlier: Ints) -> Bools:
    """The transitive reduction, by vector clocks. A move waits only for those of earlier waves.

    `clocks[a, b]` is how many moves b has surely finished by now, as a's waits so far imply. If a
    has waited for c, and c for b's move 5, it is 6, and a need not wait for b's move 5 or 4.
    A move leaves a copy of its agent's clock on the vertex that it frees, for the next to come.
    """
    counter = np.min_scalar_type(moves.number.max(initial=0) + 1)
    clocks = np.zeros((instance.agent_count, instance.agent_count), counter)
    freed, slots = np.unique(moves.frees[earlier], return_inverse=True)
    left_behind = np.zeros((len(freed), instance.agent_count), counter)
    awaited, first_wait = np.unique(earlier, return_index=True)
    waiter, other, number = moves.agent[later], moves.agent[earlier], moves.number[earlier]
    needed = np.zeros(len(later), dtype=bool)
    count = int(waves.max(initial=0)) + 1
    for waits, leaving in zip(
        _split(waves[later], count), _split(waves[awaited], count), strict=True
    ):
        waits = unmerged = waits[clocks[waiter[waits], other[waits]] <= number[waits]]
        while len(unmerged):  # one wait of each move at a time
            rows, firsts = np.unique(waiter[unmerged], return_index=True)
            clocks[rows] = np.maximum(clocks[rows], left_behind[slots[unmerged[firsts]]])
            unmerged = np.delete(unmerged, firsts)
        waits = waits[clocks[waiter[waits], other[waits]] <= number[waits]]
        needed[waits], clocks[waiter[waits], other[waits]] = True, number[waits] + 1
        rows = moves.agent[awaited[leaving]]
        clocks[rows, rows] = moves.number[awaited[leaving]]
        left_behind[slots[first_wait[leaving]]] = clocks[rows]
    return needed


def _split(keys: Ints, count: int) -> list[Ints]:
    """For each key below `count`, where it is in `keys`."""
    order = np.argsort(keys)
    return np.split(order, np.searchsorted(keys[order], np.arange(1, count)))


def _handovers(instance: Instance, moves: Moves) -> tuple[Ints, Ints]:
    """Each move, with the last one to free each vertex that it needs, if that is another's."""
    entering, freeing = np.flatnonzero(moves.enters >= 0), np.flatnonzero(moves.frees >= 0)
    nearness = Graph.from_edges(instance.graph.size, instance.too_close)
    owners, needs = nearness.closed_neighbours(moves.enters[entering])
    later, steps = entering[owners], int(moves.step.max(initial=0)) + 1
    keys = moves.frees[freeing] * steps + moves.step[freeing]
    order = np.argsort(keys)
    wanted = needs.astype(np.int64) * steps + moves.step[later]
    last = np.searchsorted(keys[order], wanted, side="right") - 1
    earlier = freeing[order[last]]
    real = (last >= 0) & (moves.frees[earlier] == needs)
    real &= moves.agent[earlier] != moves.agent[later]
    return later[real], earlier[real]


def _ranks_in_queue(instance: Instance, moves: Moves, later: Ints, earlier: Ints) -> Ints:
    """By move: how many of its own step go before it, one behind the other."""
    at_once = moves.step[later] == moves.step[earlier]
    followers, leaders = later[at_once], earlier[at_once]
    ranks = np.zeros(len(moves.step), dtype=np.int64)
    while len(followers):
        ranks[followers] += 1
        held_up = np.isin(leaders, followers, kind="table")
        if held_up.all():
            raise _no_order(instance, moves, _first_cycle(moves, followers, leaders))
        followers, leaders = followers[held_up], leaders[held_up]
    return ranks


def _first_cycle(moves: Moves, followers: Ints, leaders: Ints) -> list[int]:
    """Every leader is a follower too."""
    leader_of = dict(zip(followers.tolist(), leaders.tolist(), strict=True))
    move = int(followers[moves.step[followers].argmin()])
    seen: dict[int, int] = {}
    while move not in seen:
        seen[move], move = len(seen), leader_of[move]
    return sorted(list(seen)[seen[move] :])


def _no_order(instance: Instance, moves: Moves, cycle: list[int]) -> InputError:
    named = [
        f"{agent_label(instance, moves.agent[move])} from "
        + place_in_words(instance, moves.frees[move])
        for move in cycle[:_MOST_NAMED]
    ]
    if len(cycle) > _MOST_NAMED:
        named.append(f"{len(cycle) - _MOST_NAMED} more")
    return InputError(
        f"the plan has no orders: at step {moves.step[cycle[0]]}, {', '.join(named[:-1])} and "
        f"{named[-1]} move round a full cycle, so each would wait for the next; "
        "plan under the rule 'vacant', which has no such cycles"
    )
