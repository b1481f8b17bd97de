"""Lanes, headings, stops, goal sets, leaving, closures and nearness, against exhaustive search."""

import random
import re
from functools import cache

import pytest
import scipy.optimize  # noqa: F401  once, and not in each worker

from mapfcnf.encodings.layers import Layers
from mapfcnf.encodings.mutex import add_mutexes
from mapfcnf.states.distances import Distances
from mapfcnf.states.routes import route_of
from mapfsat import InputError, Instance, check_plan, encode, solve
from support import RULES
from variants import FEATURES, optimum, random_variant, tiny_variants

SEARCHES = {"cores": {"router": False}, "ladder": {"router": False, "search": "ladder"}, "all": {}}


@cache
def solvable(seed, feature=None):
    """An instance, a rule, an objective and the optimum."""
    rng = random.Random(f"{feature}{seed}")
    while True:
        instance = random_variant(rng, feature and [feature])
        rule, objective = RULES[seed % 2], ("soc", "soc", "makespan")[seed % 3]
        if (best := optimum(instance, rule, objective)) is not None:
            return instance, rule, objective, best


def require_optimal(instance, rule, objective, best, **options):
    result = solve(instance, rule=rule, objective=objective, **options)
    assert (result.status, result.cost) == ("optimal", best), instance
    assert check_plan(instance, result.paths, rule, headings=result.headings) == []
    assert check_plan(instance, result.paths, rule) == []
    assert result.shortest <= best


@pytest.mark.compiled
@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("feature", [*FEATURES, None])
def test_each_feature_gets_the_optimum(feature, search):
    for seed in range(3 if feature else 9):
        require_optimal(*solvable(seed, feature), **SEARCHES[search])


@pytest.mark.sweep
@pytest.mark.parametrize("first", range(10, 250, 40))
def test_many_mixtures_get_the_optimum(first):
    for seed in range(first, first + 40):
        require_optimal(*solvable(seed), **SEARCHES["ladder" if seed % 5 == 0 else "cores"])


@pytest.mark.sweep
@pytest.mark.parametrize("objective", ["soc", "makespan"])
@pytest.mark.parametrize("rule", RULES)
def test_the_reference_cases_without_a_plan_get_none(rule, objective):
    """Those with a plan are solved and verified beside the tests of certificates."""
    for instance, record in tiny_variants():
        if record[rule] is None:
            result = solve(instance, rule=rule, objective=objective, time_limit=0.1)
            assert result.status in ("unsolvable", "timeout") and result.paths is None


def test_unsolvable_is_said_only_of_what_has_no_plan():
    rng, said = random.Random(5), 0
    for _ in range(25):
        instance = random_variant(rng)
        if solve(instance, suboptimality=float("inf"), time_limit=0.1).status == "unsolvable":
            said += 1
            assert optimum(instance, "vacant", "makespan") is None
    assert said > 1


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(24))
def test_a_whole_formula_has_a_model_from_the_optimum_on(seed):
    instance, rule, objective, best = solvable(seed)
    least = Distances(instance, objective).least

    def ask(cost):
        bound = {"delta": cost - least} if objective == "soc" else {"makespan": cost}
        return encode(instance, rule=rule, **bound).solve()

    assert (ask(best - 1).status, ask(best).cost) == ("unsat", best)


@pytest.mark.compiled
@pytest.mark.parametrize("seed", range(0, 45, 3))
def test_implied_clauses_hold_for_a_plan(seed):
    instance, rule, _, _ = solvable(seed)
    distances, result = Distances(instance), solve(instance, rule=rule)
    layers, agents, true = Layers(distances, rule), range(instance.agent_count), set()
    for depth in 0, 1, 3, 6:
        for a in agents:
            layers.link(a, agents)
            layers.deepen(a, depth)
            layers.look_ahead(a)
        add_mutexes(layers, 0, 1)
    for a, graph in enumerate(distances.graphs):
        route = route_of(
            instance, a, graph, result.paths[a], result.headings and result.headings[a]
        )
        states = route + [graph.gone if graph.leaves else route[-1]] * 50
        true |= {int(layers.diagrams.at(a, state, t)) for t, state in enumerate(states)}
        true |= {*layers.delays[a][: distances.delay(a, route)]}
        true.add(layers.takes[a].get(graph.vertex(route[-1]), 0))
    for family, literals in layers.formula.blocks:
        holds = False
        for literal in literals.tolist():
            assert literal or holds, family
            holds = literal != 0 and (holds or (abs(literal) in true) == (literal > 0))


@pytest.mark.parametrize("seed", range(0, 36, 3))
def test_forbid_and_require_hold_with_every_feature(seed):
    instance, rule, _, best = solvable(seed)
    delta, path = best - Distances(instance).least + 2, solve(instance, rule=rule).paths[0]
    time = len(path) // 2
    for kind in "require", "forbid":
        formula = encode(instance, rule=rule, delta=delta)
        getattr(formula, kind)(0, path[time], time)
        found = formula.solve().paths
        if kind == "require" or found:
            gone = instance.task(0).leaves and time >= len(found[0])
            there = not gone and found[0][min(time, len(found[0]) - 1)] == path[time]
            assert there == (kind == "require")


@pytest.mark.parametrize(("delta", "cost"), [(2, None), (3, 3)])
def test_an_agent_that_leaves_can_be_required_to_linger(delta, cost):
    formula = encode(Instance.from_rows([".."], [(0, 0)], [(0, 0)], leaves=True), delta=delta)
    formula.require(0, (0, 0), 1)
    assert formula.solve().cost == cost


def test_an_agent_with_a_long_wait_takes_the_goal_that_it_was_paid_for():
    rows = ["..@@@@@@@@.............", "............@@@@@@@@@@@", "..@@@@@@@@..@@@@@@@@@@@"]
    goals = [{(11, 0), (10, 2)}, (0, 2), {(11, 0), (20, 0)}, {(11, 0), (22, 0)}]
    starts, closed = [(0, 0), (10, 0), (14, 0), (16, 0)], [{"at": (13, 0), "from": 1, "to": 40}]
    instance = Instance.from_rows(rows, starts, goals, closed=closed)
    best = solve(instance, search="ladder").cost
    require_optimal(instance, "vacant", "soc", best, router=False, time_limit=60)


@pytest.mark.sweep
def test_a_priced_goal_is_left_idle_where_that_is_cheapest():
    # Both want (2,0), which so has a price, but whoever parks there blocks the third agent.
    rows, goals = [".......", "@.@.@@@"], [{(2, 0), (0, 0)}, {(2, 0), (3, 1)}, (1, 1)]
    instance = Instance.from_rows(rows, [(1, 0), (3, 0), (6, 0)], goals)
    far = Instance.from_rows(
        ["........", "@.@@.@@@", "@.@@.@@@"], [(2, 0), (4, 0), (7, 0)],
        [{(3, 0), (1, 2)}, {(3, 0), (4, 2)}, (0, 0)],
    )  # fmt: skip
    assert Distances(far).prices == {far.graph.vertex((3, 0)): 1}
    for case in instance, far:
        for options in SEARCHES.values():
            require_optimal(case, "standard", "soc", optimum(case, "standard", "soc"), **options)
    assert (3, 0) not in [path[-1] for path in solve(far, rule="standard").paths]


@pytest.mark.parametrize(
    ("goals", "features", "reason"),
    [
        ([(0, 0), (3, 0)], {"one_way": [[(0, 0), (1, 0)]]}, r"cannot reach its goal, \(0,0\)"),
        ([(0, 0), (3, 0)], {"closed": [(2, 0)], "stops": {1: [(0, 0)]}}, r"its stop \(0,0\)"),
        ([(0, 0), (4, 0)], {"closed": [{"at": (4, 0), "from": 9}]}, "closed from step 9 on"),
        ([(0, 0), (4, 0)], {"too_close": [[(0, 0), (4, 0)]]}, "are too close"),
        ([{(0, 0), (2, 0)}] * 2, {"closed": [(0, 0)]}, "agent 0 and agent 1 can reach only 1"),
        ([(4, 0), (0, 0)], {"headings": "EW"}, "Take out an agent"),
        ([(4, 0), (3, 0)], {"closed": [{"at": (2, 0), "from": 1}], "leaves": True}, "no way"),
    ],
)
def test_what_has_no_plan_says_why(goals, features, reason):
    result = solve(Instance.from_rows(["....."], [(1, 0), (3, 0)], goals, **features))
    assert result.status == "unsolvable"
    assert re.search(reason, result.reason)


@pytest.mark.parametrize(
    "options", [{"encoding": "mdd"}, {"encoding": "basic"}, {"independence": "full"}]
)
def test_the_papers_methods_refuse_a_feature_by_name(options):
    with pytest.raises(InputError, match="'heading'"):
        solve(Instance.from_rows(["..."], [(0, 0)], [(2, 0)], headings="N"), **options)
