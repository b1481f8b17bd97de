"""What two agents must pay to get past each other, as clauses over their delays alone.

In a long lane one may have to wait hundreds of steps for the other. Layers would show that one
step at a time, each as long as the whole route. These two families need none.
"""

import numpy as np

from mapfcnf.cnf.formula import clauses_from
from mapfcnf.encodings.couples import Couple, Reach
from mapfcnf.encodings.layers import Layers
from mapfcnf.problem.flat import filled
from mapfcnf.states.breadth import fill_earliest
from mapfcnf.states.graph import StateGraph
from mapfcnf.states.places import NEVER
from mapfcnf.vocabulary import Ints, Route, clearance

_MOST_PAIRS = 4_000_000  # of states, for one couple

Delays = dict[int, int]  # a clause: one of these agents has at least its delay


def yielding(layers: Layers, a: int, b: int, route: Route) -> Delays:
    """Either a arrives after b can have passed a's goal, or b goes round it, if it can.

    `route` is b's. There is no clause unless it comes near a's one goal.
    """
    distances = layers.distances
    mine, theirs, places = distances.graphs[a], distances.graphs[b], distances.places
    if mine.leaves or len(mine.goals) > 1:
        return {}
    near = places.near[places.near_first[mine.goals[0]] : places.near_first[mine.goals[0] + 1]]
    close = set(near)
    visits = [state for state in route if theirs.vertex(state) in close]
    if not visits:
        return {}
    shut_from = np.full(distances.instance.graph.size, NEVER, dtype=np.int32)
    passes_at = int(_earliest(theirs, shut_from)[visits[-1]])
    wait = passes_at + clearance(layers.rule) - distances.shortest[a]
    if passes_at < 1 or wait < 1:
        return {}
    shut_from[list(close)] = passes_at
    earliest = _earliest(theirs, shut_from)
    ends = (end for goal in theirs.goals for end in theirs.ends_on(goal) if earliest[end] >= 0)
    detours = [int(earliest[end]) + theirs.price(end) - distances.shortest[b] for end in ends]
    return {a: wait, b: min(detours)} if detours else {a: wait}


def add_yield(layers: Layers, clause: Delays, passer: int) -> None:
    """c(a, i) or c(b, j)."""
    literals = [layers.delayed(agent, delay) for agent, delay in clause.items()]
    layers.formula.add("yield", clauses_from([literals]))
    if passer not in clause:
        layers.passers.append((literals[0], passer))


def couple_within(layers: Layers, limits: Delays, budget: int) -> tuple[list[Delays] | None, int]:
    """All that two agents cannot do within these delays, or None if over budget; and the work."""
    (a, most_of_a), (b, most_of_b), distances = *limits.items(), layers.distances
    mine, theirs = Reach(distances, a, most_of_a, b), Reach(distances, b, most_of_b, a)
    work = 10 * (mine.size + theirs.size)
    if mine.size * theirs.size > _MOST_PAIRS:
        return None, work
    couple = Couple(mine, theirs, distances.places, clearance(layers.rule))
    if not couple.search(budget):
        return None, work + couple.work
    return [{a: i, b: j} for i, j in couple.corners()], work + couple.work


def add_couple(layers: Layers, clause: Delays) -> None:
    """c(a, i) or c(b, j)."""
    literals = [layers.delayed(agent, delay) for agent, delay in clause.items()]
    layers.formula.add("couple", clauses_from([literals]))


def _earliest(graph: StateGraph, shut_from: Ints) -> Ints:
    earliest = np.full(graph.size, -1, dtype=np.int32)
    fill_earliest(graph, shut_from.data, earliest.data, filled(graph.size))
    return earliest
