import random

import numpy as np
import pytest
from pysat.solvers import Glucose3

from mapfsat.proofs import refutation
from mapfsat.proofs.audit.clauses import VerificationError
from mapfsat.proofs.refutation import check_with_dratify
from mapfsat.proofs.trimming import needed

pytestmark = pytest.mark.compiled


@pytest.fixture
def always_trimmed(monkeypatch):
    monkeypatch.setattr(refutation, "_LARGE", 0)
    monkeypatch.setattr(refutation, "loops_are_compiled", lambda: True)


def numbers(clauses):
    return np.array([n for clause in clauses for n in (*clause, 0)])


def dimacs(clauses):
    return "".join(" ".join(map(str, (*clause, 0))) + "\n" for clause in clauses).encode()


def refuted_formulas():
    for seed in range(60):
        dice = random.Random(seed)
        picks = (dice.sample(range(1, 31), dice.choice([2, 3, 3, 3, 3, 4])) for _ in range(170))
        clauses = [[v * dice.choice([-1, 1]) for v in pick] for pick in picks]
        with Glucose3(bootstrap_with=clauses, with_proof=True) as solver:
            if not solver.solve():
                steps = [line.split() for line in solver.get_proof() if line[0] != "d"]
                yield clauses, [[*map(int, step[:-1])] for step in steps] + [[]]


def test_only_the_clauses_on_the_way_to_the_conflict_are_needed():
    formula, lemmas = [[1, 2], [3, 4], [1, -2], [-1, 5], [-1, -5], [-4, 3]], [[3], [1], []]
    kept = needed(numbers(formula + lemmas), len(formula))
    assert np.flatnonzero(kept).tolist() == [0, 2, 3, 4, 7]


def test_what_is_needed_of_a_real_proof_is_a_proof(always_trimmed):
    cases = list(refuted_formulas())
    assert len(cases) > 30
    for formula, lemmas in cases:
        kept = needed(numbers(formula + lemmas), len(formula))[: len(formula)]
        assert not kept.all()
        cnf = b"p cnf 30 %d\n" % len(formula) + dimacs(formula)
        assert "that matter" in check_with_dratify(cnf, dimacs(lemmas))


@pytest.mark.parametrize("lemmas", [[[]], [[1], []], [[2]], [[1, -1], [3, 3], []]])
def test_a_faulty_proof_is_left_for_the_checker_to_reject(always_trimmed, lemmas):
    formula = [[1, 2], [-1, 2], [-2, 3, 1], [3, 3, -1]]
    assert needed(numbers(formula + lemmas), len(formula)) is None
    with pytest.raises(VerificationError, match="dratify rejects"):
        check_with_dratify(b"p cnf 3 4\n" + dimacs(formula), dimacs(lemmas))


def test_a_wrong_pick_cannot_make_a_proof_pass(always_trimmed, monkeypatch):
    monkeypatch.setattr(refutation, "needed", lambda all, _: np.ones(np.sum(all == 0), dtype=bool))
    with pytest.raises(VerificationError, match="dratify rejects"):
        check_with_dratify(b"p cnf 2 2\n1 2 0\n-1 2 0\n", b"-2 0\n0\n")
