"""From cores to a bound. A *core* is a set of variables of which every plan makes one true.

The sum of delays is at least the number of true delay variables. Each entry of the ledger takes
some variables out of that sum, and puts in the outputs of a counter over them, which add up to no
more. If they are a core, the first output is known to be true: it is paid, and not put in.
"""

from collections import Counter
from typing import Any

import numpy as np

from mapfsat.proofs.audit.clauses import Clauses, require
from mapfsat.proofs.audit.meanings import Meanings, whole_numbers


class Ledger:
    """A counter is [left, right, outputs]. A side above 0 is a variable, else counter number -side.

    Its m-th output means that at least m of the variables at its leaves are true.
    """

    def __init__(self, m: Meanings, stored: dict[str, Any]) -> None:
        self.m, self.entries = m, stored["entries"]
        self.delays = set(np.flatnonzero(m.is_delay(np.arange(m.variables + 1))).tolist())
        self.known = set(self.delays)  # the variables that have a meaning and can be counted
        self.leaves: list[list[int]] = []
        self.outputs: list[list[int]] = []
        self.counting: set[frozenset[int]] = set()  # the clauses that follow from those meanings
        for number, (left, right, outputs) in enumerate(stored["counters"]):
            self._define(number, left, right, outputs)
        self.cores = [
            self._counted(e["variables"], n) for n, e in enumerate(self.entries) if e["core"]
        ]

    def counter(self, clauses: Clauses) -> None:
        follows = [frozenset(row) in self.counting for row in clauses.rows()]
        clauses.require(np.array(follows), "no counter of the ledger implies it")

    def claim(self, clauses: Clauses) -> None:
        """Some selector is true, and selector i makes all of core i false: some core fails."""
        *rows, selectors = clauses.rows()
        unused = all(s > 0 and self.m.agent[s] < 0 and s not in self.known for s in selectors)
        one_each = unused and len(set(selectors)) == len(selectors) == len(self.cores)
        require(one_each, f"line {clauses.lines[-1]}: each core of the ledger needs a new selector")
        allowed = {(-s, -v) for s, core in zip(selectors, self.cores, strict=True) for v in core}
        clauses.require(
            np.array([row in allowed for row in rows]), "it is not in the ledger's core"
        )

    def bound(self, objective: str) -> int:
        if objective == "makespan":
            delays = all(self.delays.issuperset(core) for core in self.cores)
            require(delays, "the cores of a makespan must hold delays only")
            return max((int(self.m.time[core].min()) for core in self.cores), default=0)
        in_sum = Counter(self.delays)
        for number, entry in enumerate(self.entries):
            variables, counter = self._counted(entry["variables"], number), entry["counter"]
            for variable in variables:
                require(in_sum[variable] > 0, f"entry {number} counts variable {variable} twice")
                in_sum[variable] -= 1
            if counter is not None:
                whole_numbers([counter], 0, len(self.leaves) - 1, f"the counter of entry {number}")
                same = sorted(self.leaves[counter]) == sorted(variables)
                require(same, f"the counter of entry {number} counts other variables")
                in_sum.update(self.outputs[counter][1 if entry["core"] else 0 :])
        return int(self.m.problem.shortest.sum()) + len(self.cores)

    def _counted(self, variables: Any, number: int) -> list[int]:
        listed: list[int] = whole_numbers(
            variables, 1, self.m.variables, f"entry {number}"
        ).tolist()
        require(listed and self.known.issuperset(listed), f"entry {number} holds what is no cost")
        return listed

    def _define(self, number: int, left: int, right: int, outputs: list[int]) -> None:
        """At least i on the left and at least j on the right are at least i + j."""
        whole_numbers([left, right], 1 - number, self.m.variables, f"the sides of counter {number}")
        defined = all(side <= 0 or side in self.known for side in (left, right))
        require(defined, f"counter {number} counts a variable that has no meaning yet")
        (mine, a), (theirs, b) = (
            ([side], [side]) if side > 0 else (self.leaves[-side], self.outputs[-side])
            for side in (left, right)
        )
        require(len(mine) + len(theirs) <= self.m.variables, f"counter {number} is too large")
        for output in whole_numbers(outputs, 1, self.m.variables, f"counter {number}").tolist():
            fresh = self.m.agent[output] < 0 and output not in self.known
            require(fresh, f"output {output} of counter {number} has two meanings")
            self.known.add(output)
        for total, output in enumerate(outputs, 1):
            for i in range(max(total - len(b), 0), min(total, len(a)) + 1):
                given = a[:i][-1:] + b[: total - i][-1:]
                self.counting.add(frozenset([output, *(-variable for variable in given)]))
        self.leaves.append(mine + theirs)
        self.outputs.append(outputs)
