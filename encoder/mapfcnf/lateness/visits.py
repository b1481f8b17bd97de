"""Who is on each vertex in a valid plan, and when."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from mapfcnf.lateness.delays import Lateness
from mapfcnf.states.places import NEVER


class Visit(NamedTuple):
    last: int  # step
    agent: int


class Visits:
    """Columns, sorted by vertex and then by step: a crowd makes a million visits."""

    def __init__(self, lateness: Lateness) -> None:
        columns = [np.zeros((4, 0), dtype=np.int64)]
        for agent, walk in enumerate(map(np.array, lateness.walks)):
            firsts = np.flatnonzero(np.diff(walk, prepend=-1))
            end = len(walk) - 1 if lateness.distances.graphs[agent].leaves else NEVER
            lasts = np.append(firsts[1:] - 1, end)
            columns.append(np.stack([walk[firsts], firsts, lasts, np.full(len(firsts), agent)]))
        table = np.hstack(columns)
        table = table[:, np.lexsort((table[1], table[0]))]
        vertices = np.arange(lateness.distances.instance.graph.size + 1)
        self._begins: list[int] = np.searchsorted(table[0], vertices).tolist()
        self._firsts, self._lasts, self._agents = table[1:].tolist()

    def agents_on(self, vertex: int) -> set[int]:
        return set(self._agents[self._begins[vertex] : self._begins[vertex + 1]])

    def last_within(self, agent: int, vertex: int, first: int, last: int) -> Visit | None:
        """The last of another agent's, among those that overlap these steps."""
        begin = self._begins[vertex]
        index = bisect_right(self._firsts, last, begin, self._begins[vertex + 1]) - 1
        while index >= begin and self._lasts[index] >= first:
            if self._agents[index] != agent:
                return Visit(self._lasts[index], self._agents[index])
            index -= 1
        return None
