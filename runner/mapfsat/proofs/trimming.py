"""Which clauses a DRUP proof needs. In a crowd on a large map that is a small part of the formula.

Nothing rests on this being right: it only picks, and the checker then checks what was picked.
"""

import numpy as np

from mapfcnf.problem.flat import Flat, filled, flat, grown
from mapfcnf.vocabulary import Bools, Ints

_NONE = -1


def needed(numbers: Ints, given: int) -> Bools | None:
    """For each clause in these DIMACS numbers, of which those after the first `given` are lemmas.

    None if a lemma does not follow by unit propagation, or if they lead to no conflict.
    """
    literals, ends = numbers[numbers != 0], np.flatnonzero(numbers == 0)
    variables = int(np.abs(literals).max(initial=0)) + 1
    firsts = np.append(0, ends - np.arange(len(ends)))
    replay = _Replay(flat(2 * abs(literals) + (literals < 0)), flat(firsts), variables)
    return np.asarray(replay.needed) > 0 if replay.refutes(given) else None


class _Replay:
    """Clause c has the literals from firsts[c] on, and watches the first two: watch 2c and 2c + 1.

    The literal 2v is the variable v, and 2v + 1 its negation.
    """

    def __init__(self, literals: Flat, firsts: Flat, variables: int) -> None:
        self._literals, self._firsts = literals, firsts
        clauses = len(firsts) - 1
        self._first_watch, self._next_watch = filled(2 * variables, _NONE), filled(2 * clauses)
        self._is_true, self._reason = filled(2 * variables), filled(variables, _NONE)
        self._trail, self._assigned, self._propagated = filled(variables), 0, 0
        # The clauses from which lemma c follows are causes[first_cause[c]:first_cause[c + 1]].
        self._first_cause, self._causes, self._cause_count = filled(clauses + 1), filled(1), 0
        self._blamed = filled(variables, _NONE)  # the last lemma that rests on each variable
        self.needed, self._unexplained, self._waiting = filled(clauses), filled(clauses), 0

    def refutes(self, given: int) -> bool:
        for clause in range(len(self.needed)):
            if clause >= given and not self._follows(clause):
                return False
            self._first_cause[clause + 1] = self._cause_count
            conflict = self._add(clause)
            if conflict != _NONE:
                self._explain(conflict)
                return True
        return False

    def _add(self, clause: int) -> int:
        """Returns a clause that has become false, if any."""
        first, open_count = self._firsts[clause], 0
        for index in range(first, self._firsts[clause + 1]):
            if open_count < 2 and not self._is_true[self._literals[index] ^ 1]:
                self._exchange(index, first + open_count)
                open_count += 1
        if open_count == 0:
            return clause
        if open_count == 2:
            self._watch(2 * clause, self._literals[first])
            self._watch(2 * clause + 1, self._literals[first + 1])
        elif not self._is_true[self._literals[first]]:
            self._assign(self._literals[first], clause)
        return self._propagate()

    def _follows(self, lemma: int) -> bool:
        """Deny it, and note the clauses that lead to a conflict."""
        settled, first, end = self._assigned, self._firsts[lemma], self._firsts[lemma + 1]
        for index in range(first, end):
            if self._is_true[self._literals[index]]:
                return True  # `_explain` takes the reason of each settled variable anyway
        for index in range(first, end):
            literal = self._literals[index]
            if not (self._is_true[literal] or self._is_true[literal ^ 1]):
                self._assign(literal ^ 1, _NONE)
        conflict = self._propagate()
        self._note_cause(conflict, lemma)
        while self._assigned > settled:
            self._assigned -= 1
            literal = self._trail[self._assigned]
            if self._blamed[literal >> 1] == lemma:
                self._note_cause(self._reason[literal >> 1], lemma)
            self._is_true[literal], self._reason[literal >> 1] = 0, _NONE
        self._propagated = settled
        return conflict != _NONE

    def _note_cause(self, clause: int, lemma: int) -> None:
        if clause != _NONE:
            if self._cause_count == len(self._causes):
                self._causes = grown(self._causes, 0)
            self._causes[self._cause_count] = clause
            self._cause_count += 1
            for index in range(self._firsts[clause], self._firsts[clause + 1]):
                self._blamed[self._literals[index] >> 1] = lemma

    def _explain(self, conflict: int) -> None:
        """A needed clause needs its causes, and the reasons of its settled variables."""
        self._need(conflict)
        while self._waiting:
            self._waiting -= 1
            clause = self._unexplained[self._waiting]
            for index in range(self._first_cause[clause], self._first_cause[clause + 1]):
                self._need(self._causes[index])
            for index in range(self._firsts[clause], self._firsts[clause + 1]):
                self._need(self._reason[self._literals[index] >> 1])

    def _need(self, clause: int) -> None:
        if clause != _NONE and not self.needed[clause]:
            self.needed[clause], self._unexplained[self._waiting] = 1, clause
            self._waiting += 1

    def _propagate(self) -> int:
        """Returns a clause that has become false, if any."""
        conflict = _NONE
        while conflict == _NONE and self._propagated < self._assigned:
            denied = self._trail[self._propagated] ^ 1
            self._propagated += 1
            watch, self._first_watch[denied] = self._first_watch[denied], _NONE
            while watch != _NONE:
                following, clause = self._next_watch[watch], watch >> 1
                mine = self._firsts[clause] + (watch & 1)
                other = self._literals[self._firsts[clause] + 1 - (watch & 1)]
                if conflict == _NONE and not (self._is_true[other] or self._replace(mine, clause)):
                    if self._is_true[other ^ 1]:
                        conflict = clause
                    else:
                        self._assign(other, clause)
                self._watch(watch, self._literals[mine])
                watch = following
        return conflict

    def _replace(self, watched: int, clause: int) -> bool:
        """By an unwatched literal that is not false."""
        for index in range(self._firsts[clause] + 2, self._firsts[clause + 1]):
            if not self._is_true[self._literals[index] ^ 1]:
                self._exchange(index, watched)
                return True
        return False

    def _watch(self, watch: int, literal: int) -> None:
        self._next_watch[watch], self._first_watch[literal] = self._first_watch[literal], watch

    def _assign(self, literal: int, reason: int) -> None:
        self._is_true[literal], self._reason[literal >> 1] = 1, reason
        self._trail[self._assigned] = literal
        self._assigned += 1

    def _exchange(self, index: int, other: int) -> None:
        self._literals[index], self._literals[other] = self._literals[other], self._literals[index]
