"""Every way of solving, held against exhaustive search."""

import math
import random

import pytest

import mapfsat
from exhaustive import optimal_makespan, optimal_sum_of_costs, optimum
from mapfsat import Instance, check_plan, solve
from support import EXAMPLES, RULES, random_instance, tiny_cases

PATIENCE = 20  # seconds: only so that a search that never ends fails instead of hanging
OBJECTIVES = ("soc", "makespan")
METHODS = [("layers", "cores"), ("layers", "ladder"), ("mdd", "ladder"), ("basic", "ladder")]


def solvable_cases(seed, count, rule, objective, **size):
    rng = random.Random(f"{seed} {rule} {objective}")
    while count:
        instance = random_instance(rng, **size)
        if (best := optimum(instance, rule, objective)) is not None:
            count -= 1
            yield instance, best


def assert_optimal(instance, best, **options):
    result = solve(instance, time_limit=PATIENCE, **options)
    assert (result.status, result.cost, result.lower_bound) == ("optimal", best, best), instance
    assert check_plan(instance, result.paths, result.rule) == []
    return result


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("search", ["cores", "ladder"])
def test_tiny_cases(search, rule, objective):
    key = "sum_of_costs" if objective == "soc" else "makespan"
    for instance, record in tiny_cases():
        if record[rule] is None:
            result = solve(instance, rule=rule, objective=objective, search=search)
            assert (result.status, result.paths) == ("unsolvable", None)
        else:
            assert_optimal(
                instance, record[rule][key], rule=rule, objective=objective, search=search
            )


@pytest.mark.parametrize("independence", ["off", "simple", "full"])
@pytest.mark.parametrize(("encoding", "search"), METHODS)
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rule", RULES)
def test_every_combination(rule, objective, encoding, search, independence):
    options = {"encoding": encoding, "search": search, "independence": independence}
    for instance, best in solvable_cases(
        options, 12, rule, objective, most_vertices=9, most_agents=4
    ):
        result = assert_optimal(instance, best, rule=rule, objective=objective, **options)
        assert result.stats["search"] == search
        if independence != "off":
            grouped = sorted(agent for group in result.stats["groups"] for agent in group)
            assert grouped == list(range(instance.agent_count))


def with_spare_room(instance, vertices=2000):
    """The same problem, but sparse: its agents enter the formula only when they must."""
    graph = instance.graph
    return Instance.from_edges(
        graph.size + vertices, graph.edges(), instance.starts, instance.goals
    )


@pytest.mark.parametrize("search", ["cores", "ladder"])
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rule", RULES)
def test_agents_kept_out_of_the_formula(rule, objective, search):
    for instance, best in solvable_cases(
        search, 40, rule, objective, most_vertices=10, most_agents=4
    ):
        assert_optimal(
            with_spare_room(instance), best, rule=rule, objective=objective, search=search
        )


@pytest.mark.parametrize("weight", [1.1, 1.5, math.inf])
@pytest.mark.parametrize(("encoding", "search"), METHODS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_suboptimal_plans_are_within_the_weight(objective, encoding, search, weight):
    for rule, independence in ("vacant", "off"), ("standard", "off"), ("vacant", "full"):
        for instance, best in solvable_cases((weight, independence), 5, rule, objective):
            result = solve(
                instance,
                rule=rule,
                objective=objective,
                encoding=encoding,
                search=search,
                suboptimality=weight,
                independence=independence,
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


def test_full_independence_detection_avoids_a_merge():
    instance = Instance.from_rows(["...", "..."], [(0, 0), (1, 0)], [(2, 1), (1, 0)])
    groups = {
        kind: solve(instance, rule="standard", independence=kind).stats["groups"]
        for kind in ("simple", "full")
    }
    assert groups == {"simple": [[0, 1]], "full": [[0], [1]]}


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
