"""Opening a formula that was written to disk, and to which its user may have appended clauses."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from mapfcnf.cnf import dimacs
from mapfcnf.cnf.cardinality import CARDINALITIES
from mapfcnf.cnf.formula import Block
from mapfcnf.cnf.weighted import hard_part, is_weighted
from mapfcnf.encode import Encoded, cnf_text, encode, header
from mapfcnf.encodings.constraints import noted_constraints
from mapfcnf.errors import InputError
from mapfcnf.problem.distances import Distances
from mapfcnf.problem.sizes import TooLargeError
from mapfcnf.varmap import VariableMap
from mapfsat.api.models import Asked
from mapfsat.storage.formula_files import mismatch, read_pair


def open_formula(path: Path) -> tuple[bytes, Asked]:
    """The hard clauses as DIMACS in our own layout, and what is needed to read an answer."""
    text, varmap, untouched = read_pair(path)
    constraints, weighted = noted_constraints(text), is_weighted(text)
    try:
        text = hard_part(text) if weighted else text
        if not untouched:
            text, varmap = _with_appended(text, varmap, path)
        elif weighted:
            text = dimacs.with_problem_line(text)
        if any(wish.agent >= varmap.instance.agent_count for wish in constraints):
            raise InputError("one of its 'c constraint' lines names an agent that is not there")
        size = dimacs.declared_size(text)
    except InputError as error:
        raise error.in_file(str(path)) from None
    edited = not untouched or b"\n" + dimacs.FAMILY_MARK + b"added:" in text
    return text, Asked(varmap, *size, _Blocks(text), constraints, edited, weighted)


class _Blocks:
    """Parsed a family at a time, and only if there is a model to check."""

    def __init__(self, text: bytes) -> None:
        self.text = text

    def __iter__(self) -> Iterator[Block]:
        for family, text in dimacs.sections(self.text):
            yield Block(family, dimacs.parse_literals(text))


def _with_appended(text: bytes, varmap: VariableMap, path: Path) -> tuple[bytes, VariableMap]:
    """The hash no longer fits, so encode again: the file must begin with exactly those clauses.

    That holds however an editor or a library has laid the file out, or moved its comments.
    """
    variables, literals = dimacs.read_clauses(text)
    if dimacs.SIGNATURE.encode() in text and header(varmap).partition(b"\n")[0] not in text:
        raise mismatch(path)
    for encoded in _candidates(varmap):
        formula = encoded.formula
        arrays = [a for family in dimacs.by_family(formula.blocks).values() for a in family]
        own = np.concatenate([np.zeros(0, dtype=np.int32), *arrays])
        if np.array_equal(own, literals[: len(own)]):
            formula.new_variables(max(variables - formula.variables, 0))
            formula.add("added", literals[len(own) :])
            return b"".join(cnf_text(encoded)), encoded.varmap
    raise mismatch(path)


def _candidates(varmap: VariableMap) -> Iterator[Encoded]:
    """The variable map does not say which counter was used."""
    distances, question = Distances(varmap.instance), varmap.question
    if varmap.complete and (question.impossible or -1 not in distances.shortest):
        for cardinality in CARDINALITIES if question.total else CARDINALITIES[:1]:
            with suppress(TooLargeError):
                yield encode(distances, question, varmap.encoding, varmap.rule, cardinality)
