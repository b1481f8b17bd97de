"""Seeded instances that reach the code for large groups, long waits, jams and crowds."""

import json
import math
import re

import pytest

from exhaustive import optimal_sum_of_costs
from mapfsat import Instance, solve
from mapfsat.proofs.verification import verify
from support import JAM, RULES, crowd, installed_solver, rectangle

pytestmark = pytest.mark.compiled


@pytest.fixture
def searched(tmp_path):
    """The result of `cores`, with its certificate checked, and what it left in its work folder."""
    if installed_solver("glucose").incremental_proof is None:
        pytest.skip("Glucose is not built")

    def search(instance, rule):
        result = solve(instance, rule=rule, workdir=tmp_path, proof=True, router=False)
        assert list(verify(tmp_path, instance))[-1].endswith(f"{result.cost} is optimal")
        ledger = json.loads((tmp_path / "certificate.json").read_text())["ledger"]
        requests = next(tmp_path.glob("*.requests")).read_text()
        return result, (tmp_path / "unsat.cnf").read_text(), ledger, requests

    return search


@pytest.mark.parametrize(("rule", "agents"), [("standard", 32), ("vacant", 21)])
def test_cores_near_new_links(searched, rule, agents):
    instance = crowd(seed=3, side=11, agents=agents, walls=0.05)
    result, _, _, requests = searched(instance, rule)
    assert re.search(r"(?m)^probe 100 ", requests)
    assert result.cost == solve(instance, rule=rule, search="ladder", router=False).cost


@pytest.mark.parametrize(("rule", "delay"), [("standard", 1), ("vacant", 2)])
def test_mutexes_in_an_open_area(searched, rule, delay):
    instance = rectangle(20)
    result, cnf, _, _ = searched(instance, rule)
    assert "c family mutex" in cnf and "c family pair" in cnf
    assert result.cost == 2 * 36 + delay == solve(instance, rule=rule, search="ladder").cost


@pytest.mark.parametrize("rule", RULES)
def test_a_jam_is_restated_by_rank(searched, rule):
    result, cnf, ledger, _ = searched(JAM, rule)
    assert "c family onward" in cnf
    assert not all(entry["core"] for entry in ledger["entries"])
    assert result.cost == optimal_sum_of_costs(JAM, rule)


@pytest.mark.parametrize("rule", RULES)
def test_a_long_wait_at_a_corridor_takes_few_layers(searched, rule):
    rows = ["." * 62, "." + "@" * 60 + "."]
    instance = Instance.from_rows(
        [f".{row}." for row in rows], [(0, 0), (63, 0)], [(63, 1), (0, 1)]
    )
    result, _, ledger, _ = searched(instance, rule)
    assert result.cost == optimal_sum_of_costs(instance, rule)
    assert result.stats["variables"] < 64 * len(ledger["entries"])  # one agent's layers


@pytest.mark.parametrize("objective", ["soc", "makespan"])
@pytest.mark.parametrize("rule", RULES)
def test_a_crowd_gets_a_plan_and_the_same_one_each_time(rule, objective):
    instance = crowd(seed=6, side=20, agents=150, walls=0.1)
    for weight in math.inf, 3.5:
        first, again = (
            solve(instance, rule=rule, objective=objective, suboptimality=weight) for _ in "12"
        )
        assert first.status == "bounded" and first.stats["ratio"] <= weight
        assert first.paths == again.paths


@pytest.mark.parametrize("encoding", ["layers", "basic"])
@pytest.mark.sweep
def test_a_limit_hands_back_a_plan_and_a_bound(encoding):
    instance = crowd(seed=6, side=12, agents=60, walls=0.1)
    result = solve(instance, time_limit=2, encoding=encoding)
    assert result.status in ("timeout", "memout")
    assert solve(instance, suboptimality=math.inf).lower_bound <= result.lower_bound < result.cost
