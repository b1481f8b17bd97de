"""At most so many of these literals, in any of PySAT's encodings."""

from collections.abc import Sequence

from mapfcnf.cnf.formula import Formula, clauses, clauses_from, require_room

CARDINALITIES = ("seqcounter", "totalizer", "mtotalizer", "kmtotalizer", "sortnetwrk", "cardnetwrk")


def counter_size(literals: int, bound: int | None, encoding: str) -> tuple[int, int]:
    """Roughly the variables and literals that `at_most` adds."""
    if bound is None or not 0 < bound < literals:
        return 0, 0
    if encoding == "seqcounter":
        cells = bound * (literals - bound)
        return cells, 7 * cells
    levels = literals.bit_length()
    if encoding == "totalizer":  # PySAT's counts every sum, whatever the bound
        return literals * levels, 2 * literals * literals
    return literals * levels, 4 * literals * levels * bound.bit_length()


def at_most(
    formula: Formula, family: str, literals: Sequence[int], bound: int, encoding: str
) -> None:
    if bound >= len(literals):
        return
    if bound == 0:
        formula.add(family, clauses([-literal for literal in literals]))
        return
    from pysat.card import CardEnc, EncType

    variables, size = counter_size(len(literals), bound, encoding)
    require_room(formula.variables + variables, formula.literals + size)
    counter = CardEnc.atmost(
        list(literals), bound, top_id=formula.variables, encoding=getattr(EncType, encoding)
    )
    formula.new_variables(max(0, counter.nv - formula.variables))
    formula.add(family, clauses_from(counter.clauses))
