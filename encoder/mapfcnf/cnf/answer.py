"""Reading what a SAT solver wrote, and holding its model against the formula."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from mapfcnf.cnf.dimacs import parse_literals
from mapfcnf.errors import InputError, SolverError
from mapfcnf.vocabulary import Ints

Verdict = Literal["sat", "unsat", "unknown"]

_VERDICTS: dict[str, Verdict] = {
    "SAT": "sat",
    "SATISFIABLE": "sat",
    "UNSAT": "unsat",
    "UNSATISFIABLE": "unsat",
    "UNKNOWN": "unknown",
    "INDET": "unknown",
    "INDETERMINATE": "unknown",
}


class SolverOutput(NamedTuple):
    verdict: Verdict | None
    model: Ints  # the literals given, without the closing 0
    closed: bool


def parse_output(text: str) -> SolverOutput:
    """Takes `s` and `v` lines, a result file that starts with SAT or UNSAT, or a bare model."""
    verdicts: dict[Verdict, int] = {}
    marked: list[tuple[int, str]] = []
    bare: list[tuple[int, str]] = []
    for number, raw in enumerate(text.split("\n"), 1):
        words = raw.split(None, 1)
        if not words:
            continue
        head, rest = words[0].upper(), words[1].strip() if len(words) > 1 else ""
        if verdict := _VERDICTS.get(rest.upper() if head == "S" else "" if rest else head):
            verdicts[verdict] = number
        elif head == "V":
            marked.append((number, rest))
        elif head.removeprefix("-").isdecimal():
            bare.append((number, raw))
    if len(verdicts) > 1:
        raise InputError(f"it says both {' and '.join(verdicts)}", line=max(verdicts.values()))
    literals = _literals(marked or bare)
    closed = len(literals) > 0 and int(literals[-1]) == 0
    model = literals[:-1] if closed else literals
    if not model.all():
        raise InputError("it holds several models, or clauses: a model has one 0, at its end")
    if "unsat" in verdicts and len(model):
        raise InputError("it says unsat, but holds a model", line=verdicts["unsat"])
    return SolverOutput(next(iter(verdicts), "sat" if len(literals) else None), model, closed)


def true_variables(output: SolverOutput, variables: int, blocks: Iterable[Ints]) -> Ints:
    """The model's true variables, ascending, once it is known to satisfy every clause."""
    model = output.model
    if len(model) and not -variables <= model.min() <= model.max() <= variables:
        raise SolverError(f"the model is of another formula: this one has {variables} variables")
    holds = np.zeros(2 * variables + 1, dtype=bool)  # a negative literal counts from the end
    holds[model] = True
    if holds[-model].any():
        raise SolverError("the model sets a variable both true and false")
    given = holds[1 : variables + 1] | holds[:variables:-1]
    if output.closed:  # what a whole model leaves out is false
        holds[:variables:-1] |= ~given
    for literals in filter(len, blocks):
        if not len(model):
            raise SolverError("the solver says SAT but gives no model (Glucose needs -model)")
        if not output.closed and not (holds[literals] | holds[-literals] | (literals == 0)).all():
            raise SolverError("the model is cut off: it lacks variables and the closing 0")
        starts = np.flatnonzero(literals[:-1] == 0) + 1
        if not np.logical_or.reduceat(holds[literals], np.append(0, starts)).all():
            raise SolverError("the model leaves a clause false: it is wrong, or of another formula")
    return np.flatnonzero(holds[: variables + 1])


def _literals(lines: list[tuple[int, str]]) -> Ints:
    try:
        return parse_literals(" ".join(line for _, line in lines).encode(errors="replace"))
    except InputError as whole:
        for number, line in lines:
            try:
                parse_literals(line.encode(errors="replace"))
            except InputError as error:
                raise InputError(error.cause, line=number) from None
        raise whole
