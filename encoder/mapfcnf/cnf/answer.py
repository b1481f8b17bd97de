"""Reading what a SAT or MaxSAT solver wrote, and holding its model against the formula."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from mapfcnf.cnf.dimacs import parse_lines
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
    literals = parse_lines([(n, line.encode(errors="replace")) for n, line in marked or bare])
    closed = len(literals) > 0 and int(literals[-1]) == 0
    model = literals[:-1] if closed else literals
    if not model.all():
        raise InputError("it holds several models, or clauses: a model has one 0, at its end")
    if "unsat" in verdicts and len(model):
        raise InputError("it says unsat, but holds a model", line=verdicts["unsat"])
    return SolverOutput(next(iter(verdicts), "sat" if len(literals) else None), model, closed)


class MaxSatOutput(NamedTuple):
    output: SolverOutput
    is_optimum: bool  # as the solver says
    cost: int | None  # the last that it stated


def parse_maxsat(text: str) -> MaxSatOutput:
    """Takes `s`, `o` and `v` lines. A model is literals or a row of bits; the last one counts."""
    lines, models, cost, is_optimum = text.split("\n"), list[list[int]](), None, False
    is_open = False
    for index, line in enumerate(lines):
        words = line.upper().split()
        if words[:1] == ["V"]:
            if not is_open:
                models.append([])
            models[-1].append(index)
            is_open = words[-1] != "0"
        elif len(words) == 2 and words[0] == "O" and re.fullmatch("[0-9]{1,20}", words[1]):
            cost, is_open = int(words[1]), False
        elif words == ["S", "OPTIMUM", "FOUND"]:
            is_optimum, lines[index] = True, "s SATISFIABLE"
    for index in (index for earlier in models[:-1] for index in earlier):
        lines[index] = ""
    if models:
        # A solver that was stopped may give its best model without a verdict.
        lines = ["" if line.upper().split() == ["S", "UNKNOWN"] else line for line in lines]
        values = [lines[index].strip()[1:].strip() for index in models[-1]]
        if re.fullmatch("[01]+", bits := "".join(values)):
            literals = (str(n if bit == "1" else -n) for n, bit in enumerate(bits, 1))
            for index in models[-1]:
                lines[index] = ""
            lines[models[-1][0]] = "v " + " ".join(literals)
    return MaxSatOutput(parse_output("\n".join(lines)), is_optimum, cost)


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
