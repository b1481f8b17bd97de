"""What is said of a counter's variable, against unit propagation from every set of inputs."""

from itertools import product

import pytest

from mapfcnf.cnf import dimacs
from mapfcnf.cnf.cardinality import CARDINALITIES, at_most
from mapfcnf.cnf.counting import Counters
from mapfcnf.cnf.formula import Formula

INPUTS = list(range(1, 8))


def counter(encoding, inputs=INPUTS, bound=3):
    formula = Formula()
    formula.new_variables(len(inputs))
    at_most(formula, "total", inputs, bound, encoding)
    rows = [row for block in formula.blocks for row in dimacs.rows(block.literals)]
    return rows, range(len(inputs) + 1, formula.variables + 1)


def forced(rows, true):
    rules = [row for row in rows if sum(n > 0 for n in row) == 1]
    while fresh := {max(row) for row in rules if all(-n in true for n in row if n < 0)} - true:
        true = true | fresh
    return true


@pytest.mark.parametrize("encoding", CARDINALITIES)
def test_a_stated_threshold_is_exact(encoding):
    rows, inner = counter(encoding)
    counters = Counters(rows, INPUTS)
    stated = {v: threshold for v in inner if (threshold := counters.threshold(v))}
    if encoding in ("seqcounter", "totalizer"):
        assert len(stated) == len(inner)
    assert all(counters.all_inputs(v) for v in inner if v in counters)
    for bits in product([0, 1], repeat=len(INPUTS)):
        given = {v for v, bit in zip(INPUTS, bits, strict=True) if bit}
        true = forced(rows, given)
        for variable, (least, inputs) in stated.items():
            assert (variable in true) == (len(given.intersection(inputs)) >= least)


def test_a_counter_deeper_than_the_stack():
    inputs = list(range(1, 3000))
    rows, inner = counter("seqcounter", inputs, 2)
    assert Counters(rows, inputs).threshold(inner[-1]) == (2, inputs[:-1])
