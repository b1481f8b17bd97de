"""What the formulas mean, by asking PySAT about them."""

import itertools
import math
import random
import tracemalloc

import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Glucose3

from exhaustive import adjacency, joint_moves, optimum
from mapfcnf import InputError, Instance
from mapfcnf.cnf.cardinality import CARDINALITIES, at_most
from mapfcnf.cnf.dimacs import clause_text, format_literals, parse_literals
from mapfcnf.cnf.formula import Formula
from mapfcnf.decode import checked_plan, decode
from mapfcnf.encode import avoid_routes, cnf_text, encode, linked_layers
from mapfcnf.encodings.mutex import add_mutexes
from mapfcnf.encodings.question import makespan_question, sum_of_costs_question
from mapfcnf.problem.checker import plan_costs
from mapfcnf.problem.graph import Graph
from mapfcnf.states.distances import Distances, distances_from
from support import RULES, random_instance

ENCODINGS = ("layers", "mdd", "basic")


def clause_lists(formula):
    return CNF(from_string=b"".join(clause_text(formula.blocks)).decode()).clauses


def routes_of(encoded):
    with Glucose3(bootstrap_with=clause_lists(encoded.formula)) as solver:
        if not solver.solve():
            return None
        return decode(encoded.varmap, np.array([v for v in solver.get_model() if v > 0], dtype=int))


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("objective", ["soc", "makespan"])
@pytest.mark.parametrize("rule", RULES)
def test_satisfiable_exactly_from_the_optimum_on(rule, objective, encoding):
    rng, checked = random.Random(1), 0
    while checked < 40:
        instance = random_instance(rng)
        if (best := optimum(instance, rule, objective)) is None:
            continue
        checked += 1
        distances, cardinality = Distances(instance), rng.choice(CARDINALITIES)
        for bound in best - 1, best, best + 2:
            question = makespan_question(distances.shortest, bound)
            if objective == "soc":
                question = sum_of_costs_question(
                    distances.shortest, bound - sum(distances.shortest)
                )
            routes = routes_of(encode(distances, question, encoding, rule, cardinality))
            assert (routes is not None) == (bound >= best), instance
            if routes is not None:
                assert (
                    plan_costs(checked_plan(instance, routes, rule).paths)[objective != "soc"]
                    <= bound
                )


def random_plan(rng, instance, rule, steps):
    """A random walk of all agents: a valid plan for the instance whose goals are where it ends."""
    around, states = adjacency(instance), [instance.starts]
    to_goal = Distances(instance).to_goal
    for _ in range(steps):
        moves = joint_moves(around, states[-1], rule)
        eager = rng.sample(moves, min(len(moves), rng.choice([1, 8, 99])))
        states.append(min(eager, key=lambda state: sum(to_goal[a, v] for a, v in enumerate(state))))
    graph = instance.graph
    walked = Instance.from_edges(graph.size, graph.edges(), states[0], states[-1])
    return walked, [list(route) for route in zip(*states, strict=True)]


@pytest.mark.parametrize("rule", RULES)
def test_every_plan_satisfies_every_partly_built_formula_and_its_implied_clauses(rule):
    """So that UNSAT on a relaxation is a true lower bound."""
    rng, families = random.Random(2), set()
    for _ in range(600):
        start = random_instance(rng, most_vertices=16, most_agents=3)
        instance, routes = random_plan(rng, start, rule, rng.randint(1, 7))
        distances, agents = Distances(instance), range(instance.agent_count)
        layers = linked_layers(distances, rule, [0] * len(agents))
        for _ in range(3):
            for a, b in itertools.combinations(agents, 2):
                add_mutexes(layers, a, b)
            for agent in agents:
                layers.look_ahead(agent)
                layers.deepen(agent, layers.diagrams.depth[agent] + rng.randint(0, 2))
        true = set()
        for agent, route in enumerate(routes):
            true.update(layers.delays[agent][: plan_costs([route])[0] - distances.shortest[agent]])
            parked = np.array(route + route[-1:] * 30)
            true.update(layers.diagrams.at(agent, parked, np.arange(len(parked))).tolist())
        for clause in clause_lists(layers.formula):
            assert any((abs(lit) in true) == (lit > 0) for lit in clause), (instance, routes)
        families.update(block.family for block in layers.formula.blocks)
    assert {"mutex", "pair", "onward", "parked"} <= families


@pytest.mark.parametrize("rule", RULES)
def test_pair_clauses_agree_with_exhaustive_search(rule):
    """c(a, i) or c(b, j) claims that the delays add up to at least the smaller of i and j."""
    rng, claims = random.Random(3), 0
    for _ in range(600):
        instance = random_instance(rng, most_vertices=16, most_agents=2)
        if instance.agent_count < 2 or (best := optimum(instance, rule, "soc")) is None:
            continue
        distances = Distances(instance)
        layers = linked_layers(distances, rule, [3, 3])
        layers.formula.blocks.clear()
        add_mutexes(layers, 0, 1)
        for family, literals in layers.formula.blocks:
            for first, second, _ in literals.reshape(-1, 3) if family == "pair" else []:
                claims += 1
                claimed = min(layers.delays[0].index(first), layers.delays[1].index(second)) + 1
                assert claimed <= best - sum(distances.shortest), instance
    assert claims > 20


@pytest.mark.parametrize(("rule", "delay"), [("standard", 1), ("vacant", 2)])
def test_mutexes_settle_a_rectangle_by_propagation_alone(rule, delay):
    instance = Instance.from_array(np.ones((30, 30)), [(0, 5), (5, 0)], [(29, 24), (24, 29)])
    layers = linked_layers(Distances(instance), rule, [2, 2])
    add_mutexes(layers, 0, 1)
    with Glucose3(bootstrap_with=clause_lists(layers.formula)) as solver:
        assert not solver.propagate([-layers.delayed(0, delay), -layers.delayed(1, 1)])[0]
        assert solver.solve([-layers.delayed(0, delay + 1), -layers.delayed(1, 1)])


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("rule", RULES)
def test_avoiding_a_route_excludes_collisions_and_no_valid_plan(rule, encoding):
    rng, refused = random.Random(4), 0
    for _ in range(100):
        instance, routes = random_plan(rng, random_instance(rng), rule, rng.randint(1, 6))
        distances = Distances(instance).of([0])
        for delay in range(plan_costs(routes[:1])[0] - distances.shortest[0], -1, -1):
            question = sum_of_costs_question(distances.shortest, delay)
            encoded = encode(distances, question, encoding, rule)
            avoid_routes(encoded, distances, routes[1:])
            if (mine := routes_of(encoded)) is None:
                assert delay < plan_costs(routes[:1])[0] - distances.shortest[0]
                refused += 1
            else:
                assert checked_plan(instance, mine + routes[1:], rule)
    assert refused > 5


@pytest.mark.parametrize("encoding", CARDINALITIES)
@pytest.mark.parametrize("bound", [0, 1, 2, 4, 5, 6])
def test_cardinality_by_counting_models(encoding, bound):
    formula = Formula()
    formula.new_variables(6)
    at_most(formula, "total", range(1, 7), bound, encoding)
    with Glucose3(bootstrap_with=clause_lists(formula)) as solver:
        cases = itertools.product(*([v, -v] for v in range(1, 7)))
        assert sum(map(solver.solve, cases)) == sum(math.comb(6, n) for n in range(bound + 1))


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_problem_line_is_exact(encoding):
    instance = Instance.from_rows(["...", "@.@"], [(0, 0), (2, 0)], [(2, 0), (0, 0)])
    distances = Distances(instance)
    text = b"".join(
        cnf_text(encode(distances, sum_of_costs_question([2, 2], 3), encoding, "vacant"))
    )
    parsed = CNF(from_string=text.decode())
    assert b"\np cnf %d %d\n" % (parsed.nv, len(parsed.clauses)) in text


@pytest.mark.parametrize("largest", [9, 1000, 999_999, 1_000_000, 29_999_999])
def test_literals_are_formatted_as_python_would(largest):
    numbers = [
        largest,
        -largest,
        0,
        1,
        -1,
        *np.random.default_rng(0).integers(-largest, largest, 999),
    ]
    text = format_literals(np.array(numbers, dtype=np.int32))
    assert text.decode() == "".join(f"{n} " if n else "0\n" for n in numbers)
    assert parse_literals(text).tolist() == numbers


def test_grid_distances_equal_those_of_the_same_graph():
    grid = Graph.from_array(np.random.default_rng(1).random((13, 21)) < 0.65)
    on_grid = distances_from(grid, range(grid.size))
    assert (
        on_grid == distances_from(Graph.from_edges(grid.size, grid.edges()), range(grid.size))
    ).all()
    assert (on_grid == on_grid.T).all()
    assert on_grid.min() == -1


@pytest.mark.parametrize(
    ("encoding", "agents", "delta"),
    [
        ("layers", 2, 1_000_000),
        ("mdd", 2, 1_000_000),
        ("basic", 100, 0),
        pytest.param("layers", 200, 25, marks=pytest.mark.sweep),
    ],
)
def test_a_formula_beyond_the_limits_is_refused_before_it_is_built(encoding, agents, delta):
    starts, goals = [(0, y) for y in range(agents)], [(199, 199 - y) for y in range(agents)]
    distances = Distances(Instance.from_array(np.ones((200, 200)), starts, goals))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="over the limit"):
            encode(distances, sum_of_costs_question(distances.shortest, delta), encoding, "vacant")
        assert tracemalloc.get_traced_memory()[1] < 100 * 2**20
    finally:
        tracemalloc.stop()
