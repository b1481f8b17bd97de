"""The router and its parts, against exhaustive search and the plan checker."""

import random
from itertools import combinations, pairwise

import pytest

from exhaustive import adjacency, optimal_makespan
from mapfcnf import Instance, check_plan
from mapfcnf.problem.checker import plan_costs
from mapfcnf.problem.instance import select_agents
from mapfcnf.problem.replay import is_valid
from mapfcnf.states.distances import Distances
from mapfsat import load, solve
from mapfsat.routing.configurations import ConfigurationSearch
from mapfsat.routing.dice import Dice
from mapfsat.routing.intervals import IntervalRouter
from mapfsat.routing.lenient import LenientRouter
from mapfsat.routing.router import Router
from mapfsat.routing.tidy import tidied, without_needless_moves
from mapfsat.routing.traffic import NEVER, Traffic
from support import EXAMPLES, RULES, crowd, random_instance

pytestmark = pytest.mark.compiled


def faults(instance, routes, rule):
    return check_plan(instance, [instance.graph.positions(route) for route in routes], rule)


def connected_cases(seed, count, **size):
    rng = random.Random(seed)
    while count:
        distances = Distances(random_instance(rng, **size))
        if -1 not in distances.shortest:
            count -= 1
            yield rng, distances.instance, distances


def first_plan(distances, rule, advice=0):
    search = ConfigurationSearch(distances, rule, Dice(0), advice)
    while search.plan is None and not search.exhausted:
        search.advance()
    return search.plan


def wandering(rng, distances, agent):
    """A few random steps, and then to the goal."""
    around, to_goal = adjacency(distances.instance), distances.to_goal[agent]
    route = [distances.instance.starts[agent]]
    for _ in range(rng.randint(0, 3)):
        route.append(rng.choice([route[-1], *around[route[-1]]]))
    while to_goal[route[-1]]:
        route.append(rng.choice([v for v in around[route[-1]] if to_goal[v] < to_goal[route[-1]]]))
    return route[: plan_costs([route])[0] + 1]


def all_routes(distances, agent, deadline):
    around, to_goal = adjacency(distances.instance), distances.to_goal[agent]
    routes = [[distances.instance.starts[agent]]]
    for route in routes:
        if len(route) <= deadline:
            steps = [route[-1], *around[route[-1]]]
            routes += [[*route, v] for v in steps if len(route) + to_goal[v] <= deadline]
    return [r for r in routes if not to_goal[r[-1]] and (len(r) == 1 or r[-2] != r[-1])]


def moves(route):
    return sum(a != b for a, b in pairwise(route))


@pytest.mark.parametrize("rule", RULES)
def test_a_first_plan_is_found_exactly_if_exhaustive_search_finds_one(rule):
    outcomes = []
    for rng, instance, distances in connected_cases(rule, 250, most_vertices=7, most_agents=4):
        plan = first_plan(distances, rule, rng.choice([0, 1e9]))
        assert (plan is None) == (optimal_makespan(instance, rule) is None), instance
        assert plan is None or faults(instance, plan, rule) == []
        outcomes.append(plan is None)
    assert 20 < sum(outcomes) < 230


@pytest.mark.parametrize("rule", RULES)
def test_the_table_and_the_replay_see_the_collisions_that_the_checker_sees(rule):
    verdicts = set()
    for rng, instance, distances in connected_cases(rule, 300, most_vertices=12, most_agents=4):
        traffic, agents = Traffic(distances, rule), range(instance.agent_count)
        for agent in [*agents, *agents]:
            traffic.place(agent, wandering(rng, distances, agent))
        routes = list(traffic.routes)
        for a, b in combinations(agents, 2):
            collide = bool(faults(select_agents(instance, [a, b]), [routes[a], routes[b]], rule))
            assert (b in traffic.colliders(a, routes[a])) == collide
            assert (a in traffic.colliders(b, routes[b])) == collide
        if rng.random() < 0.3:
            routes[0][rng.randrange(len(routes[0]))] = rng.randrange(instance.graph.size)
        found = faults(instance, routes, rule)
        assert is_valid(instance, routes, rule) == (not found)
        verdicts.add(found[0].kind if found else "valid")
    assert verdicts >= {"valid", "start", "goal", "jump", "vertex", "swap"}


@pytest.mark.parametrize("rule", RULES)
def test_the_routers_find_the_best_route_round_the_others(rule):
    blocked = []
    for rng, instance, distances in connected_cases(rule, 200, most_vertices=8):
        traffic = Traffic(distances, rule)
        for other in range(1, instance.agent_count):
            if not traffic.colliders(other, route := wandering(rng, distances, other)):
                traffic.place(other, route)
        deadline = distances.shortest[0] + 3
        clear = [r for r in all_routes(distances, 0, deadline) if not traffic.colliders(0, r)]
        router = IntervalRouter(traffic, Dice(1))
        earliest, frugal = (router.route(0, deadline, NEVER, flag) for flag in (False, True))
        lenient = LenientRouter(traffic, NEVER).route(0, 3, 0, NEVER)
        blocked.append(not clear)
        if not clear:
            assert earliest == frugal == lenient == []
            continue
        assert all(route in clear for route in (earliest, frugal, lenient))
        assert len(earliest) == len(lenient) == min(map(len, clear))
        assert moves(frugal) == min(map(moves, clear))
    assert 10 < sum(blocked) < 190


@pytest.mark.parametrize("objective", ["soc", "makespan"])
@pytest.mark.parametrize("rule", RULES)
def test_the_router_improves_a_valid_plan_in_a_crowd(rule, objective):
    instance = crowd(seed=1, side=12, agents=45, walls=0.1)
    router, costs = Router(Distances(instance), rule, objective, 0), []
    while router.work < 1_500_000:
        router.advance()
        if router.cost is not None and router.cost not in costs:
            costs.append(router.cost)
            assert is_valid(instance, router.plan, rule)
            assert plan_costs(router.plan)[objective == "makespan"] == router.cost
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < 0.9 * costs[0]
    assert faults(instance, router.plan, rule) == []


@pytest.mark.parametrize("rule", RULES)
def test_tidying_delays_nobody(rule):
    instance = crowd(seed=2, side=10, agents=30, walls=0.1)
    distances = Distances(instance)
    plan = first_plan(distances, rule)
    for tidy in tidied, without_needless_moves:
        routes = tidy(distances, rule, plan)
        assert faults(instance, routes, rule) == []
        assert all(len(new) <= len(old) for new, old in zip(routes, plan, strict=True))
        assert sum(map(moves, routes)) < sum(map(moves, plan))


def test_an_agent_waits_beside_its_goal_until_a_queue_has_passed():
    rows = ["@.@@@", "@.@@@", "@.@@@", ".....", "@.@@@", "@.@@@"]
    instance = Instance.from_rows(rows, [(0, 3), (1, 0), (1, 1)], [(1, 3), (1, 4), (1, 5)])
    result = solve(instance, rule="standard")
    assert (result.cost, moves(result.paths[0])) == (12, 1)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "instance",
    [
        Instance.from_edges(0, [], [], []),
        Instance.from_edges(1, [], [0], [0]),
        Instance.from_edges(9, [(1, 2), (2, 3), (2, 4), (6, 7)], [0, 1, 3, 6, 8], [0, 3, 1, 7, 8]),
        Instance.from_edges(60, [(0, v) for v in range(1, 60)], range(1, 5), range(4, 0, -1)),
        Instance.from_edges(7, [(v, (v + 1) % 7) for v in range(7)], [0, 1, 2], [3, 4, 0]),
    ],
    ids=["nothing", "one vertex", "islands", "star", "ring"],
)
@pytest.mark.sweep
def test_odd_graphs(instance, rule):
    best = solve(instance, rule=rule, config="paper").cost
    assert solve(instance, rule=rule).cost == best
    assert solve(instance, rule=rule, suboptimality=float("inf")).cost >= best
    assert solve(instance, rule=rule, objective="makespan").makespan <= best


def test_any_plan_will_do_but_a_small_one_is_polished():
    instance = load(EXAMPLES / "crossing.scen")
    assert solve(instance, suboptimality=float("inf")).cost <= 1.1 * solve(instance).cost
