"""The router's share of a run, counted in work, and the plan that a limit then finds."""

import math
import random
import time
from pathlib import Path

import pytest

from mapfcnf.decode import checked_plan
from mapfcnf.states.distances import Distances
from mapfsat import Instance, solve
from mapfsat.options import Options
from mapfsat.routing.router import Router
from mapfsat.search.bounds import Bounds
from mapfsat.search.news import BetterPlan
from mapfsat.search.outline import search
from mapfsat.search.run import Run
from mapfsat.search.sharing import RouterTurns
from mapfsat.storage.workspace import open_workspace
from support import RULES, script

pytestmark = pytest.mark.usefixtures("examples")


def crowd(side, agents):
    rng, cells = random.Random(4), [(x, y) for x in range(side) for y in range(side)]
    return Instance.from_rows(["." * side] * side, *(rng.sample(cells, agents) for _ in "sg"))


def router_work(instance, search_work):
    """Beside a search that only counts its work."""
    run = Run(None, None, lambda _: None, None, options=Options(), started=time.monotonic())
    bounds = Bounds(Distances(instance), run.options, run.tell)
    turns = RouterTurns(run, bounds)
    first = turns.router.work
    while run.work < search_work:
        run.work += 100_000
        turns.take_turn()
    return turns.router.work - first


def test_a_wide_gap_gives_the_router_twice_the_searchs_work():
    assert router_work(crowd(16, 90), 1_000_000) == pytest.approx(2_000_000, rel=0.2)


def test_a_router_that_finds_nothing_better_gets_ever_less():
    swap = Instance.from_rows(["...", "@.@"], [(0, 0), (2, 0)], [(2, 0), (0, 0)])
    assert router_work(swap, 4_000_000) < 4_000_000


def test_a_job_makes_its_own_start_before_it_takes_a_better_plan():
    instance, told, mail = crowd(16, 90), [], []
    distances = Distances(instance)
    other = Router(distances, "vacant", "soc", 0)
    while other.work < 3_000_000:
        other.advance()
    run = Run(None, None, told.append, None, options=Options(jobs=2), started=time.monotonic())
    run.mail = lambda: mail
    bounds = Bounds(distances, run.options, told.append)
    turns = RouterTurns(run, bounds)
    mail.append(BetterPlan(other.plan, other.cost))
    while not turns.router.refining:
        assert turns.router.cost > other.cost
        turns._route(1)
    turns._route(1)
    assert turns.router.cost <= other.cost


@pytest.mark.parametrize("rule", RULES)
def test_a_large_first_plan_needs_no_whole_distances(rule, monkeypatch):
    monkeypatch.setattr("mapfcnf.states.distances._LARGE", 0)
    instance, options = crowd(12, 45), Options(rule=rule, suboptimality=math.inf)
    with open_workspace(None) as workspace:
        run = Run(None, workspace, lambda _: None, None, options=options, started=0)
        bounds = search(instance, run)
    assert checked_plan(instance, bounds.plan, rule).sum_of_costs == bounds.cost
    assert not bounds.distances.has_table


def test_the_end_of_a_time_limit_breaks_into_a_sat_call():
    instance, silent = crowd(12, 50), script(Path("silent"), "exec sleep 600")
    first = solve(instance, suboptimality=math.inf)
    result = solve(instance, solver=silent, search="ladder", time_limit=1.5)
    assert result.status == "timeout"
    assert result.cost < first.cost


@pytest.mark.parametrize("search", ["cores", "ladder"])
@pytest.mark.parametrize("objective", ["soc", "makespan"])
@pytest.mark.parametrize("weight", [1e7, 1e10, 1e300])
def test_a_vast_suboptimality_gives_a_plan(weight, objective, search):
    options = {"objective": objective, "search": search, "suboptimality": weight}
    assert solve("examples/corridor.scen", router=False, **options).paths


def test_on_a_full_board_the_solver_finds_the_first_plan():
    starts = [(2, 2), (0, 0), (2, 1), (1, 2), (0, 1), (2, 0), (3, 2)]
    goals = [(2, 2), (2, 0), (0, 2), (2, 1), (3, 2), (3, 0), (1, 0)]
    instance = Instance.from_rows(["....", ".@.@", "...."], starts, goals)
    any_plan = solve(instance, rule="standard", suboptimality=math.inf)
    assert any_plan.stats["searches"] == ["ladder"]

    def stop_at_a_plan(snapshot):
        if snapshot.cost is not None and snapshot.lower_bound > any_plan.lower_bound:
            raise KeyboardInterrupt

    assert solve(instance, rule="standard", progress=stop_at_a_plan).cost <= any_plan.cost
