"""Planning again from an earlier plan."""

import json
import math
import random
from dataclasses import replace
from pathlib import Path

import pytest

import mapfsat
from mapfsat import InputError, Instance, Result, check_plan, solve
from support import run_cli
from wandering import wandering_plan

pytestmark = pytest.mark.usefixtures("examples")
CROSSING = "examples/crossing.scen"
CELLS = [(x, y) for x in range(14) for y in range(14)]


@pytest.fixture(scope="module")
def fleet():
    rng = random.Random(2)
    instance = Instance.from_rows(["." * 14] * 14, rng.sample(CELLS, 20), rng.sample(CELLS, 20))
    return instance, solve(instance, suboptimality=1.2)


def unused(instance):
    taken = {*instance.start_positions, *instance.goal_positions}
    return [cell for cell in CELLS if cell not in taken]


def test_a_changed_goal_changes_few_other_routes(fleet):
    instance, earlier = fleet
    for agent, goal in enumerate(unused(instance)[::30]):
        changed = instance.with_agent(agent, goal=goal)
        result = solve(changed, suboptimality=1.5, start_from=earlier)
        same = sum(old == new for old, new in zip(earlier.paths, result.paths, strict=True))
        assert result.stats["kept_routes"] == same >= 18
        assert "start_cost" not in result.stats


@pytest.mark.parametrize("suffix", ["json", "paths", "txt", "yaml"])
def test_agents_may_have_been_dropped_and_added(fleet, suffix):
    instance, earlier = fleet
    mapfsat.save(f"plan.{suffix}", instance, earlier)
    fewer = instance.without_agent(0).without_agent(5)
    result = solve(fewer, suboptimality=math.inf, start_from=f"plan.{suffix}")
    assert result.paths == earlier.paths[1:6] + earlier.paths[7:]
    more = fewer.with_new_agent(*unused(instance)[:2], name="new")
    assert solve(more, suboptimality=2, start_from=f"plan.{suffix}").stats["kept_routes"] >= 16


def test_a_plan_that_is_under_way_goes_on(fleet):
    instance, earlier = fleet
    result = solve(instance.remaining(earlier, 6), suboptimality=math.inf, start_from=earlier)
    assert result.paths == [path[6:] or path[-1:] for path in earlier.paths]


def test_routes_through_a_new_closure_or_against_the_rule_are_planned_again(fleet):
    instance, earlier = fleet
    cell = next(at for path in earlier.paths for at in path if at in unused(instance))
    closed = instance.with_closure(cell)
    result = solve(closed, suboptimality=2, start_from=earlier)
    assert check_plan(closed, result.paths) == []
    assert result.stats["kept_routes"] == sum(cell not in path for path in earlier.paths)
    close = solve(instance, rule="standard")
    assert check_plan(instance, close.paths, "vacant")
    assert 0 < solve(instance, suboptimality=2, start_from=close).stats["kept_routes"] < 20


@pytest.mark.sweep
def test_turns_stops_and_goal_sets_are_kept_at_every_step():
    instance = Instance.from_rows(
        ["....."] * 4,
        [(0, 0), (4, 3), (0, 3)],
        [(4, 0), {(0, 1), (1, 1)}, (4, 1)],
        headings={0: "S"},
        goal_headings={0: "W"},
        stops={0: [{"at": (2, 2), "wait": 2}]},
        leaves={2: True},
    )
    earlier = solve(instance)
    for step in range(0, earlier.makespan, 2):
        left = instance.remaining(earlier, step)
        result = solve(left, suboptimality=math.inf, start_from=earlier)
        assert result.stats["kept_routes"] == left.agent_count
        assert result.headings[0] == earlier.headings[0][step:]


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 24), marks=pytest.mark.sweep)])
@pytest.mark.parametrize("rule", ["vacant", "standard"])
@pytest.mark.sweep
def test_a_valid_plan_with_any_feature_is_kept_whole(rule, seeds):
    for seed in seeds:
        instance, plan = wandering_plan(random.Random(seed), rule)
        given = Result("bounded", rule, "soc", paths=plan.paths, headings=plan.headings)
        result = solve(instance, rule=rule, suboptimality=math.inf, start_from=given)
        assert (result.paths, result.stats["start_cost"]) == (plan.paths, plan.sum_of_costs)
        partial = replace(given, paths=plan.paths[1:], headings=plan.headings and plan.headings[1:])
        result = solve(instance, rule=rule, suboptimality=math.inf, start_from=partial)
        assert check_plan(instance, result.paths, rule, headings=result.headings) == []


@pytest.mark.parametrize("options", [{}, {"config": "paper"}, {"objective": "makespan"}])
def test_the_optimum_is_the_same_from_a_poor_plan(options):
    best = solve(CROSSING, agents=4, **options)
    late = replace(best, paths=[path[:1] * 3 + path for path in best.paths])
    result = solve(CROSSING, agents=4, start_from=late, **options)
    assert (result.status, result.cost) == ("optimal", best.cost)
    assert result.stats["start_cost"] > best.cost


def test_the_summary_says_how_far_from_optimal_the_given_plan_is():
    Path("walk.json").write_text(
        json.dumps({"grid": ["....."], "agents": [{"start": [0, 0], "goal": [4, 0]}]})
    )
    Path("mine.paths").write_text("Agent 0: (0,0)->(0,0)->(0,1)->(0,2)->(0,3)->(0,4)->\n")
    said = run_cli("solve", "walk.json", "--start-from", "mine.paths").stdout
    assert "0 routes kept from the earlier plan, whose sum of costs is 5 (gap 25.0%)" in said
    assert "with no agent in another's way: sum of costs 4" in said


def test_what_is_no_plan_is_refused(fleet):
    instance, earlier = fleet
    for given, said in (
        (7, "a Result"),
        ("absent", "absent"),
        (replace(earlier, paths=None), "no pl"),
    ):
        with pytest.raises(InputError, match=said):
            solve(instance, start_from=given)


def test_delays_are_against_each_agents_own_way():
    result = solve("examples/corridor.scen")
    assert result.shortest + sum(result.delays) == result.cost > result.shortest
    either = {(1, 0), (4, 0)}
    chosen = solve(Instance.from_rows(["....."] * 2, [(0, 0), (1, 1)], [either, either]))
    assert (chosen.shortest, chosen.delays) == (chosen.cost, [0, 0])
