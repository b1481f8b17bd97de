"""First plans in a crowd: corridors, pushing and looking ahead."""

import pytest

from mapfcnf import Instance
from mapfcnf.decode import checked_plan
from mapfcnf.states.distances import Distances
from mapfcnf.states.remainders import low_bytes_of
from mapfsat.routing.configurations import ConfigurationSearch
from mapfsat.routing.corridors import CorridorTable
from mapfsat.routing.dice import Dice
from mapfsat.routing.priorities import PrioritisedPlanning
from mapfsat.routing.router import Router
from support import RULES, crowd

pytestmark = pytest.mark.compiled


def finished(instance, rule, advice=0):
    search = ConfigurationSearch(Distances(instance), rule, Dice(0), advice)
    while search.plan is None:
        search.advance()
    checked_plan(instance, search.plan, rule)
    return search


def cost(plan):
    return sum(len(route) - 1 for route in plan)


def path(size):
    return [(v, v + 1) for v in range(size - 1)]


@pytest.mark.parametrize(
    ("edges", "step", "stop", "last_step"),
    [
        (path(9), (2, 3), 0, (6, 7)),
        (path(9), (6, 5), 8, (2, 1)),
        (path(9), (2, 3), 5, (4, 5)),
        (path(9), (2, 3), 3, (2, 3)),
        (path(9), (2, 3), 2, (6, 7)),
        (path(9), (7, 8), 0, (7, 8)),
        ([*path(8), (5, 8)], (1, 2), 7, (3, 4)),
    ],
)
def test_a_jump_ends_with_the_corridor_or_at_the_stop(edges, step, stop, last_step):
    distances = Distances(Instance.from_edges(9, edges, [], []))
    corridors = CorridorTable(distances.offsets, distances.targets)
    corridors.jump(*step, stop)
    assert (corridors.back, corridors.front) == last_step


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("shape", ["in file", "round a ring", "out of a dead end"])
def test_the_work_in_a_corridor_grows_with_its_length_and_no_faster(shape, rule):
    def work(size):
        edges, starts, goals = {
            "in file": (path(size), [0, 1], [size - 2, size - 1]),
            "round a ring": ([*path(size), (0, size - 1)], [0, 1], [size // 3, size // 3 + 1]),
            "out of a dead end": ([*path(size), (1, size)], [size - 2, size - 1], [size - 1, 0]),
        }[shape]
        return finished(Instance.from_edges(size + 1, edges, starts, goals), rule).work

    assert work(200) < work(1000) < 5.5 * work(200)


@pytest.mark.parametrize(("rule", "part"), [("standard", 0.9), ("vacant", 0.6)])
def test_looking_ahead_makes_a_cheaper_plan(rule, part):
    instance = crowd(seed=1, side=20, agents=120, walls=0.1)
    assert cost(finished(instance, rule, 1e9).plan) < part * cost(finished(instance, rule).plan)


@pytest.mark.parametrize("rule", RULES)
def test_a_plan_is_finished_without_advice_once_that_has_run_out(rule):
    instance = crowd(seed=1, side=20, agents=120, walls=0.1)
    assert finished(instance, rule, 20_000).work < finished(instance, rule, 1e9).work / 2


def test_under_vacant_the_retimed_plan_is_rough_until_the_agents_have_looked_ahead():
    router = Router(Distances(crowd(seed=1, side=20, agents=120, walls=0.1)), "vacant", "soc", 0)
    while router.cost is None:
        router.advance()
    retimed = router.cost
    while router.is_rough:
        router.advance()
    assert router.cost < 0.6 * retimed


def test_an_agent_gives_another_the_time_to_turn_and_flee():
    rows = ["@@.@", "....", "@@.@"]
    instance = Instance.from_rows(rows, [(0, 1), (1, 1)], [(3, 1), (0, 1)], headings=["E", "W"])
    in_turn = PrioritisedPlanning(Distances(instance), "standard", Dice(0), "soc")
    while in_turn.plan is None and in_turn.evictions < 200:
        in_turn.advance()
    assert in_turn.evictions > 1
    checked_plan(instance, in_turn.plan, "standard")


def test_a_refining_router_adopts_any_plan_that_is_no_worse():
    distances = Distances(crowd(seed=1, side=12, agents=45, walls=0.1))
    slow, fast = (Router(distances, "standard", "soc", seed) for seed in (0, 1))
    while not slow.refining:
        slow.advance()
    first = list(slow.plan)
    while fast.cost is None or fast.cost >= slow.cost:
        fast.advance()
    slow.adopt(fast.plan)
    slow.adopt(first)
    assert (slow.plan, slow.cost) == (fast.plan, fast.cost)
    for _ in range(100):
        slow.advance()
    assert checked_plan(distances.instance, slow.plan, "standard").sum_of_costs == slow.cost


def test_low_bytes_are_the_distances_modulo_256():
    star = [(0, v) for v in range(600, 607)]
    instance = Instance.from_edges(609, [*path(600), *star], [599, 3, 608], [0, 603, 1])
    table, shortest = low_bytes_of(instance)
    distances = Distances(instance)
    assert shortest == distances.shortest == [599, 4, -1]
    assert (table == distances.low_bytes)[distances.to_goal >= 0].all()


@pytest.mark.parametrize("rule", RULES)
def test_a_very_large_instance_gets_whole_distances_only_after_its_first_plan(rule, monkeypatch):
    instance = crowd(seed=1, side=12, agents=45, walls=0.1)
    usual = Router(Distances(instance), rule, "soc", 0)
    monkeypatch.setattr("mapfcnf.states.distances._HUGE", 0)
    large = Router(Distances(instance), rule, "soc", 0)
    while large.cost is None or large.is_rough:
        large.advance()
    assert not large.distances.has_table
    for router in usual, large:
        while router.work < 500_000:
            router.advance()
    assert large.refining
    assert large.plan == usual.plan
