"""Whom each lost step of a plan is lost to, and where.

An agent may wait far from the trouble: on its start, or at the end of a queue. So a step is put
down to the obstacle ahead, and its place is the narrowest one at the head of the queue.
"""

import math
from bisect import bisect_right
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np

from mapfcnf.lateness.delays import Lateness
from mapfcnf.lateness.obstacles import NOTHING, Obstacle, Obstacles
from mapfcnf.vocabulary import Rule

_MOST_TRACED = 10_000  # lost steps; beyond that, each stands for the next few of its agent
_IN_QUEUE = 2  # an obstacle that loses a step within so many of the meeting is itself held up
_REACH = 6  # steps from the meeting, within which a narrower place is looked for

_Loss = tuple[int, int]  # an agent, and the step at which it loses time


class Wait(NamedTuple):
    agent: int
    other: int  # or CLOSURE, or NOTHING
    vertex: int
    lost: int


def waits_in(lateness: Lateness, rule: Rule) -> list[Wait]:
    """Worst first. Those of an agent add up to its delay."""
    tracer = _Tracer(lateness, rule)
    lost: Counter[tuple[int, int, int]] = Counter()
    for loss, steps in tracer.weights.items():
        lost[loss[0], tracer.met[loss].agent, tracer.place(loss)] += steps
    return [Wait(*key, steps) for key, steps in lost.most_common()]


def lost_by_place(waits: list[Wait]) -> dict[int, Counter[int]]:
    """By vertex, worst first, and then by agent. A step that is lost to nothing has no place."""
    lost: dict[int, Counter[int]] = {}
    for wait in waits:
        if wait.other != NOTHING:
            lost.setdefault(wait.vertex, Counter())[wait.agent] += wait.lost
    return {vertex: lost[vertex] for vertex in sorted(lost, key=lambda v: (-lost[v].total(), v))}


class _Tracer:
    def __init__(self, lateness: Lateness, rule: Rule) -> None:
        self._lateness, obstacles = lateness, Obstacles(lateness, rule)
        losing = [np.flatnonzero(losses) for losses in lateness.losses]
        stride = max(math.ceil(sum(map(len, losing)) / _MOST_TRACED), 1)
        self._traced: list[list[int]] = [steps[::stride].tolist() for steps in losing]
        self.weights: dict[_Loss, int] = {}
        for agent, steps in enumerate(self._traced):
            sums = np.add.reduceat(lateness.losses[agent], steps).tolist() if steps else []
            self.weights.update(zip(((agent, step) for step in steps), sums, strict=True))
        self.met = {loss: obstacles.ahead_of(*loss) for loss in self.weights}
        self._visitors = cache(obstacles.visits.agents_on)
        self._degrees: list[int] = lateness.distances.instance.graph.degrees.tolist()
        self._places: dict[_Loss, int] = {}

    def place(self, loss: _Loss) -> int:
        queue: dict[_Loss, None] = {}
        while loss not in self._places:
            queue[loss] = None
            ahead = self._held_up(self.met[loss])
            if ahead is None or ahead in queue:
                self._places[loss] = self._narrowest(loss[0], self.met[loss])
            else:
                loss = ahead
        self._places.update(dict.fromkeys(queue, self._places[loss]))
        return self._places[loss]

    def _held_up(self, obstacle: Obstacle) -> _Loss | None:
        """The obstacle's own loss, if it is in the way because it waits for something else."""
        other, first = obstacle.agent, max(obstacle.step - _IN_QUEUE, 0)
        if other < 0:
            return None
        losing = np.flatnonzero(self._lateness.losses[other][first : obstacle.step + _IN_QUEUE + 1])
        if not len(losing):
            return None
        traced = self._traced[other]
        loss = other, traced[bisect_right(traced, first + losing[-1]) - 1]
        return None if self.met[loss].agent == NOTHING else loss

    def _narrowest(self, agent: int, obstacle: Obstacle) -> int:
        """Of the vertices near their meeting that both pass, that with the most agents per edge."""
        if obstacle.agent < 0:
            return obstacle.vertex
        walk, met = self._lateness.walks[obstacle.agent], obstacle.step
        steps = range(max(met - _REACH, 0), min(met + _REACH + 1, len(walk)))
        nearest_first = (walk[step] for step in sorted(steps, key=lambda step: abs(step - met)))
        shared = [vertex for vertex in nearest_first if agent in self._visitors(vertex)]
        return max([obstacle.vertex, *shared], key=self._load)

    def _load(self, vertex: int) -> float:
        degree = self._degrees[vertex]
        return len(self._visitors(vertex)) / degree if degree > 1 else 0  # a dead end is no passage
