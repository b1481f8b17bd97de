"""What the variables of a counter count, read from its clauses.

In a sequential counter or a totalizer, each clause says "these variables make that one true". So
the meaning of a variable follows from the meanings of those that make it true.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import comb, prod
from typing import NamedTuple


class Tally(NamedTuple):
    """At least `least` of the inputs are true. Bit i of `inputs` stands for the i-th input."""

    inputs: int
    least: int

    @property
    def ways(self) -> int:
        return comb(self.inputs.bit_count(), self.least)


class Counters:
    def __init__(self, clauses: Iterable[list[int]], inputs: Sequence[int]) -> None:
        self._inputs = inputs
        self._tallies: dict[int, Tally | None] = {v: Tally(1 << i, 1) for i, v in enumerate(inputs)}
        self._is_input = set(inputs)
        self._causes: defaultdict[int, list[list[int]]] = defaultdict(list)
        self._beside: defaultdict[int, list[list[int]]] = defaultdict(list)
        self._wholes: dict[int, list[int]] = {}
        for clause in clauses:
            for literal in clause:
                self._beside[abs(literal)].append(clause)
                if literal > 0:
                    self._causes[literal].append([-other for other in clause if other != literal])

    def __contains__(self, variable: int) -> bool:
        return variable in self._beside

    def threshold(self, variable: int) -> tuple[int, list[int]] | None:
        """(k, inputs), if the variable is made true exactly by k or more of those inputs."""
        self._work_out(variable)
        if (tally := self._tallies[variable]) is None:
            return None
        bits = bin(tally.inputs)[:1:-1]
        return tally.least, [v for v, bit in zip(self._inputs, bits, strict=False) if bit == "1"]

    def all_inputs(self, variable: int) -> list[int]:
        """Those of the whole counter that the variable belongs to."""
        if variable not in self._wholes:
            reached, inputs = [variable], set()
            found = self._wholes[variable] = list[int]()
            for here in reached:
                for other in {abs(x) for clause in self._beside[here] for x in clause}:
                    if other in self._is_input:
                        inputs.add(other)
                    elif other not in self._wholes:
                        self._wholes[other] = found
                        reached.append(other)
            found += [v for v in self._inputs if v in inputs]
        return self._wholes[variable]

    def _work_out(self, variable: int) -> None:
        """Without recursion: a sequential counter is as deep as it has inputs."""
        waiting = [(variable, False)]
        while waiting:
            here, ready = waiting.pop()
            if ready:
                self._tallies[here] = self._tally(here)
            elif here not in self._tallies:
                self._tallies[here] = None
                waiting.append((here, True))
                waiting += [(v, False) for cause in self._causes[here] for v in cause if v > 0]

    def _tally(self, variable: int) -> Tally | None:
        """Each cause must add up separate inputs to the same number, and none may be missing."""
        inputs, ways, sums = 0, 0, set()
        for cause in self._causes[variable]:
            parts = [part for v in cause if (part := self._tallies.get(v))]
            together = sum(part.inputs for part in parts)
            apart = together.bit_count() == sum(part.inputs.bit_count() for part in parts)
            if not (cause and len(parts) == len(cause) and apart):
                return None
            inputs |= together
            ways += prod(part.ways for part in parts)
            sums.add(sum(part.least for part in parts))
        tally = Tally(inputs, sums.pop()) if len(sums) == 1 else None
        return tally if tally and tally.ways == ways else None
