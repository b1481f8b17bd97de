"""Orders, changes and the account of a cost, on a floor."""

import math
import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import mapfsat
from mapfcnf.problem.described import described
from mapfsat.api.plans import valid_plan
from mapfsat.fleet.account import Account
from mapfsat.fleet.wording import account_lines
from support import EXAMPLES


@pytest.fixture(
    scope="module", params=["plant.json", pytest.param("stockroom.json", marks=pytest.mark.sweep)]
)
def solved(request):
    instance = mapfsat.load(EXAMPLES / request.param)
    return instance, mapfsat.solve(instance, suboptimality=2)


def test_late_robots_keep_their_distance(solved):
    instance, result = solved
    queues = [agent["moves"] for agent in mapfsat.orders(instance, result)["agents"]]
    (stop,) = [move for move in queues[0] if "stop" in move]
    assert 10 <= stop["wait"] < 10 + instance.floor.seconds_per_step
    for seed in range(3):
        rng, done = random.Random(seed), [0] * len(queues)
        ways = [[trajectory[0][1:]] for trajectory in result.trajectories]
        pace = [rng.choice([1, 20]) for _ in queues]
        while done != list(map(len, queues)):
            (robot,) = rng.choices(range(len(queues)), pace)
            for move in queues[robot][done[robot] :][:1]:
                if len(ways[robot]) == 2:
                    ways[robot], done[robot] = [move["to"]], done[robot] + 1
                elif all(done[other] > number for other, number in move["after"]):
                    ways[robot].append(move["to"])
            for one, other in combinations([np.linspace(w[0], w[-1], 5) for w in ways], 2):
                assert np.linalg.norm(one[:, None] - other, axis=2).min() >= 0.6
        for (end,), trajectory in zip(ways, result.trajectories, strict=True):
            assert end == pytest.approx(trajectory[-1][1:], abs=1e-3)


def test_changes_are_in_metres_and_seconds(solved):
    instance, result = solved
    floor, start = instance.floor, result.trajectories[1][0][1:]
    later = instance.remaining(result, 4).with_agent("picker", goal=start, stops=None)
    later = later.with_closure(result.trajectories[0][0][1:], 600, 660)
    assert floor.steps(660) == described(later)["closed"][0]["to"]
    assert not later.without_closure(result.trajectories[0][0][1:]).closed
    again = mapfsat.solve(later, suboptimality=2)
    assert math.dist(again.trajectories[1][-1][1:], start) < 1e-3
    here = floor.points_of([result.paths[0][4]])[0]
    assert math.dist(again.trajectories[0][0][1:], here) < 1e-3
    with pytest.raises(mapfsat.InputError, match="goal of robot 1"):
        instance.with_agent("picker", goal=(500, 500))


def test_places_are_in_metres(solved):
    instance, result = solved
    paths = [path[:1] + path for path in result.paths]
    account = Account(instance, *valid_plan(instance, paths, "vacant"))
    assert ") m" in "".join(account_lines(account, None, 10))
    for late in account.to_dict(None)["late"]:
        for wait in late["waits"]:
            assert np.abs(instance.floor.points - wait["at"]).max(axis=1).min() < 1e-3


def test_long_moves_that_cross_take_turns():
    """On time they miss each other. Were the first late, they would meet at (0, 0)."""
    lanes = nx.DiGraph(["ab", "cd"])
    nx.set_node_attributes(lanes, {"a": (-1, 0), "b": (4, 0), "c": (0, -4), "d": (0, 1)}, "pos")
    robots = [{"start": "a", "goal": "b"}, {"start": "c", "goal": "d"}]
    instance = mapfsat.on_floor(lanes, robots, radius=0.3, speed=0.5, step=5)
    result = mapfsat.solve(instance)
    assert result.makespan == 1
    agents = mapfsat.orders(instance, result)["agents"]
    assert [agent["moves"][0]["after"] for agent in agents] == [[], [[0, 0]]]


@pytest.mark.parametrize("seed", range(8))
def test_moves_that_could_touch_are_never_made_at_once(seed):
    rng = np.random.default_rng(seed)
    lanes = nx.DiGraph((2 * robot, 2 * robot + 1) for robot in range(6))
    spots = rng.permutation([(x, y) for x in range(0, 12, 2) for y in range(0, 12, 2)])[:12]
    nx.set_node_attributes(lanes, dict(enumerate(spots + rng.random((12, 2)))), "pos")
    robots = [{"start": start, "goal": goal} for start, goal in lanes.edges]
    instance = mapfsat.on_floor(lanes, robots, radius=0.1, speed=1, step=4)
    result = mapfsat.solve(instance, suboptimality=math.inf)
    before, swept = nx.DiGraph(), {}
    for robot, agent in enumerate(mapfsat.orders(instance, result)["agents"]):
        here = result.trajectories[robot][0][1:]
        for number, move in enumerate(agent["moves"]):
            swept[robot, number], here = np.linspace(here, move["to"], 60), move["to"]
            earlier = [(robot, number - 1), *map(tuple, move["after"])]
            before.add_edges_from((other, (robot, number)) for other in earlier)
    assert nx.is_directed_acyclic_graph(before)
    for one, other in combinations(swept, 2):
        if np.linalg.norm(swept[one][:, None] - swept[other], axis=2).min() < 0.2:
            assert nx.has_path(before, one, other) or nx.has_path(before, other, one)
