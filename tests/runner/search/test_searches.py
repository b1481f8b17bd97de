"""Every way of solving, held against exhaustive search."""

import math
import random
from itertools import product

import pytest

import mapfsat
from exhaustive import optimal_makespan, optimal_sum_of_costs, optimum
from mapfsat import Instance, check_plan, solve
from support import EXAMPLES, RULES, random_instance, tiny_cases

PATIENCE = 900  # seconds: only so that a search that never ends fails instead of hanging
OBJECTIVES = ("soc", "makespan")
METHODS = [("layers", "cores"), ("layers", "ladder"), ("mdd", "ladder"), ("basic", "ladder")]


def sampled(one_in):
    """`share(cases)` gives the test a sample in `make test`, and the rest in `make sweep`."""

    def sample(cases):
        return list(cases)[::one_in]

    def rest(cases):
        return [case for number, case in enumerate(cases) if number % one_in]

    marked = (sample, pytest.mark.compiled), (rest, pytest.mark.sweep)
    return pytest.mark.parametrize("share", [pytest.param(f, marks=mark) for f, mark in marked])


def solvable_cases(seed, count, rule, objective, **size):
    rng = random.Random(f"{seed} {rule} {objective}")
    while count:
        instance = random_instance(rng, **size)
        if (best := optimum(instance, rule, objective)) is not None:
            count -= 1
            yield instance, best


def assert_optimal(instance, best, **options):
    for router in False, True:  # the router often finds the optimum before the solver is asked to
        result = solve(instance, time_limit=PATIENCE, router=router, **options)
        assert (result.status, result.cost, result.lower_bound) == ("optimal", best, best), instance
        assert check_plan(instance, result.paths, result.rule) == []
    return result


@sampled(one_in=60)
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("search", ["cores", "ladder"])
def test_tiny_cases(search, rule, objective, share):
    key = "sum_of_costs" if objective == "soc" else "makespan"
    for instance, record in share(tiny_cases()):
        if record[rule] is None:
            result = solve(instance, rule=rule, objective=objective, search=search)
            assert (result.status, result.paths) == ("unsolvable", None)
        else:
            assert_optimal(
                instance, record[rule][key], rule=rule, objective=objective, search=search
            )


@sampled(one_in=12)
@pytest.mark.parametrize("independence", ["off", "simple", "full"])
@pytest.mark.parametrize(("encoding", "search"), METHODS)
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rule", RULES)
def test_every_combination(rule, objective, encoding, search, independence, share):
    options = {"encoding": encoding, "search": search, "independence": independence}
    cases = solvable_cases(options, 12, rule, objective, most_vertices=9, most_agents=4)
    for instance, best in share(cases):
        result = assert_optimal(instance, best, rule=rule, objective=objective, **options)
        assert result.stats["search"] == search
        if independence != "off":
            grouped = sorted(agent for group in result.stats["groups"] for agent in group)
            assert grouped == list(range(instance.agent_count))


@sampled(one_in=13)
@pytest.mark.parametrize("weight", [1.1, 1.5, math.inf])
@pytest.mark.parametrize(("encoding", "search"), METHODS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_suboptimal_plans_are_within_the_weight(objective, encoding, search, weight, share):
    ways = ("vacant", "off"), ("standard", "off"), ("vacant", "full")
    cases = (
        (rule, independence, router, *case)
        for (rule, independence), router in product(ways, [False, True])
        for case in solvable_cases((weight, independence), 5, rule, objective)
    )
    for rule, independence, router, instance, best in share(cases):
        result = solve(
            instance,
            rule=rule,
            objective=objective,
            encoding=encoding,
            search=search,
            suboptimality=weight,
            independence=independence,
            router=router,
        )
        assert result.lower_bound <= best <= result.cost
        assert result.status == ("optimal" if result.cost == result.lower_bound else "bounded")
        assert result.stats["ratio"] <= weight
        assert result.cost == pytest.approx(result.stats["ratio"] * result.lower_bound)


def test_the_objectives_can_conflict():
    """As in the paper's Figure 2: the long agent goes first, or the two short ones do."""
    rows = ["@@.@@@", "@..@@@", "......", "@..@@@"]
    instance = Instance.from_rows(rows, [(0, 2), (1, 1), (2, 0)], [(5, 2), (1, 3), (2, 3)])
    cheapest = solve(instance, rule="standard")
    quickest = solve(instance, rule="standard", objective="makespan")
    assert cheapest.sum_of_costs == optimal_sum_of_costs(instance, "standard") == 11
    assert quickest.makespan == optimal_makespan(instance, "standard") == 5
    both = mapfsat.solve(instance, rule="standard", encoding="mdd", objective="makespan")
    assert min(quickest.sum_of_costs, both.sum_of_costs) > 11
    assert cheapest.makespan > 5


@pytest.mark.parametrize("encoding", ["layers", "mdd", "basic"])
def test_makespan_plans_do_not_wander(encoding):
    rows = ["........", "@@@@@@@@", "........", "........"]
    instance = Instance.from_rows(rows, [(0, 0), (0, 2), (5, 3)], [(7, 0), (2, 2), (5, 3)])
    result = solve(instance, objective="makespan", encoding=encoding)
    assert (result.makespan, result.sum_of_costs) == (7, 9)


@pytest.mark.sweep
def test_full_independence_detection_keeps_groups_smaller():
    rng, groups = random.Random(5), {"simple": 0, "full": 0}
    cells = [(x, y) for x in range(7) for y in range(7)]
    for _ in range(8):
        instance = Instance.from_rows(["." * 7] * 7, rng.sample(cells, 9), rng.sample(cells, 9))
        best = solve(instance, rule="standard").cost
        for kind in groups:
            result = assert_optimal(instance, best, rule="standard", independence=kind)
            groups[kind] += len(result.stats["groups"])
    assert groups["full"] > groups["simple"]


def random_grids(count):
    rng = random.Random(6)
    for _ in range(count):
        cells = [(x, y) for x in range(12) for y in range(12) if rng.random() < 0.85]
        rows = ["".join(".@"[(x, y) not in cells] for x in range(12)) for y in range(12)]
        yield Instance.from_rows(rows, rng.sample(cells, 10), rng.sample(cells, 10))


@sampled(one_in=6)
@pytest.mark.parametrize("rule", RULES)
def test_the_searches_agree_where_exhaustive_search_cannot_go(rule, share):
    for instance in share(random_grids(12)):
        if (paper := solve(instance, config="paper", rule=rule)).status == "optimal":
            for search in "cores", "ladder":
                assert_optimal(instance, paper.cost, rule=rule, search=search)


@pytest.mark.parametrize("rule", RULES)
def test_a_long_wait_for_the_goal(rule):
    """The first agent's goal is in the other's way."""
    rows = ["." * 45, "@" * 40 + ".@@@@"]
    instance = Instance.from_rows(rows, [(40, 1), (0, 0)], [(40, 0), (44, 0)])
    assert_optimal(instance, optimal_sum_of_costs(instance, rule), rule=rule)


@pytest.mark.parametrize("search", ["cores", "ladder"])
def test_racing_jobs(search):
    assert_optimal(mapfsat.load(EXAMPLES / "crossing.scen"), 81, jobs=3, search=search)


@pytest.mark.parametrize(
    ("rows", "starts", "goals", "costs"),
    [
        ([".....", "@@@.@"], [(0, 0), (3, 1)], [(4, 0), (3, 0)], (8, 4)),
        (["...", "@.@"], [(0, 0), (1, 0)], [(2, 0), (1, 0)], (4, 2)),
        (["...", "@.@"], [(0, 0), (2, 0)], [(2, 0), (0, 0)], (7, 4)),
        (["..."], [(0, 0), (2, 0)], [(0, 0), (2, 0)], (0, 0)),
        (["..."], [], [], (0, 0)),
    ],
    ids=["early arrival blocks", "sitter steps aside", "swap", "all home", "no agents"],
)
@pytest.mark.parametrize(("encoding", "search"), METHODS)
def test_classic_traps(rows, starts, goals, costs, encoding, search):
    instance = Instance.from_rows(rows, starts, goals)
    result = solve(instance, rule="standard", encoding=encoding, search=search)
    assert (result.status, result.sum_of_costs, result.makespan) == ("optimal", *costs)
