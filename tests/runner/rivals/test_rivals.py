"""The reference rivals give the optimum of exhaustive search, under both rules."""

import json
import random
import subprocess
import sys
from functools import cache

import pytest

from exhaustive import adjacency, joint_moves, optimal_sum_of_costs
from mapfcnf import Instance, SolverError
from mapfsat.formats import load
from mapfsat.rivals import RIVALS, epea, icbs
from mapfsat.rivals.problem import Problem
from mapfsat.rivals.run import run_rival
from support import EXAMPLES, RULES, random_instance, shared

each_rival = pytest.mark.parametrize("name", RIVALS)
each_rule = pytest.mark.parametrize("rule", RULES)


def detour(instance, cost):
    problem = Problem(instance, "vacant")
    return cost - sum(problem.distances[a][problem.starts[a]] for a in problem.agents)


@cache
def random_cases(rule):
    rng = random.Random(5)
    instances = [random_instance(rng, 8, 3) for _ in range(250)]
    instances += [random_instance(rng, 10, 4) for _ in range(40)]
    return [(instance, optimal_sum_of_costs(instance, rule)) for instance in instances]


def run_module(*arguments):
    command = [sys.executable, "-P", "-m", "mapfsat.rivals", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


@each_rival
@each_rule
@pytest.mark.sweep
def test_agrees_with_exhaustive_search(name, rule):
    kinds = set()
    for instance, optimum in random_cases(rule):
        # The trees of ICTS and ICBS grow steeply with the detour, however small the graph.
        if name != "epea" and optimum and detour(instance, optimum) > 12:
            continue
        result = run_rival(name, instance, rule)
        assert result.sum_of_costs == optimum, (instance, instance.graph.edges())
        assert result.status == ("unsolvable" if optimum is None else "optimal")
        if optimum and detour(instance, optimum) > 3:
            kinds.add("graph" if instance.graph.free is None else "grid")
    assert kinds == {"graph", "grid"}


@each_rival
@pytest.mark.parametrize(
    ("rows", "starts", "goals", "cost"),
    [
        ("..... @@@.@", [(0, 0), (3, 1)], [(4, 0), (3, 0)], 8),  # early arrival must not block
        ("... @.@", [(0, 0), (1, 0)], [(2, 0), (1, 0)], 4),  # the sitter steps aside
        (".. ..", [(0, 0), (1, 0), (1, 1), (0, 1)], [(1, 0), (1, 1), (0, 1), (0, 0)], 4),
        ("..", [(0, 0)], [(0, 0)], 0),
        ("..", [], [], 0),
    ],
)
def test_known_costs(name, rows, starts, goals, cost):
    assert run_rival(name, Instance.from_rows(rows, starts, goals), "standard").cost == cost


@each_rule
def test_operator_selection_splits_the_joint_moves_by_their_rise(rule):
    instance = Instance.from_rows("... ... ...", [(0, 0), (1, 0), (1, 1)], [(2, 2), (0, 1), (2, 0)])
    problem = Problem(instance, rule)
    root = epea.Node(instance.starts, 0, 0, 0, None)
    selection = epea.OperatorSelection(problem, problem.distances, root)

    def h(state):
        return sum(distance[v] for distance, v in zip(problem.distances, state, strict=True))

    generated, rise = [], 0
    while rise is not None:
        generated += [(rise, state) for state, _ in selection.children(rise)]
        rise = selection.rise_after(rise)
    moves = joint_moves(adjacency(instance), instance.starts, rule)
    assert sorted(generated) == sorted((3 + h(state) - h(root.state), state) for state in moves)


@each_rival
@pytest.mark.parametrize(
    ("scenario", "agents", "cost"), [("empty-8-8", 12, 68), ("random-32-32-10", 20, 476)]
)
def test_optima_that_reloc_found(name, scenario, agents, cost):
    instance = load(shared(f"benchmarks/{scenario}-random-1.scen"), agents=agents)
    assert run_rival(name, instance, "vacant").cost == cost


def test_an_invalid_plan_never_leaves(monkeypatch):
    monkeypatch.setattr(icbs, "solve", icbs.first_routes)
    with pytest.raises(SolverError, match="ICBS made an invalid plan"):
        run_rival("icbs", load(EXAMPLES / "corridor.scen"), "standard")


@each_rival
@each_rule
def test_command_prints_a_result(name, rule):
    done = run_module(name, EXAMPLES / "corridor.scen", "--rule", rule)
    answer = json.loads(done.stdout)
    optimum = optimal_sum_of_costs(load(EXAMPLES / "corridor.scen"), rule)
    assert (done.returncode, answer["status"], answer["rule"]) == (0, "optimal", rule)
    assert answer["sum_of_costs"] == answer["lower_bound"] == optimum


def test_command_reports_unsolvable_and_bad_input(tmp_path):
    closed = tmp_path / "closed.map"
    closed.write_text("type octile\nheight 2\nwidth 3\nmap\n...\n@@@\n")
    done = run_module("icts", EXAMPLES / "corridor.scen", "--map", closed)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (3, "unsolvable")
    done = run_module("icts", EXAMPLES / "corridor.scen", "-k", 3)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("error: ")


def test_the_names_import_without_the_solvers():
    code = "import sys, mapfsat.rivals; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
