"""Robots in metres: placing them, their trajectories, and the commands."""

import json
import math
import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import mapfsat
from mapfcnf.errors import InputError, SolverError
from mapfcnf.problem.described import described, same_problem
from support import EXAMPLES, run_cli, solve_json

STOCKROOM, PLANT = EXAMPLES / "stockroom.yaml", EXAMPLES / "plant.yaml"
TUG = {"start": (-0.8, 5.6), "goal": (9.8, 3.9)}


def on(floor, *robots, **more):
    return mapfsat.on_floor(floor, robots, **{"radius": 0.3, "speed": 0.5} | more)


def hall(*robots, **more):
    """Five cells by three, each a pixel of 1 m, which takes 2 s."""
    return on(np.ones((3, 5), dtype=bool), *robots, resolution=1, **more)


def test_metres_and_seconds_become_cells_and_steps():
    robot = {
        "start": (0.4, 2.5),
        "stops": [(1.5, 0.5), {"at": (2.5, 0.5), "seconds": 4.1}],
        "goals": [(4.5, 0.5), (4.6, 0.4), (4.5, 2.5)],
    }
    closed = [{"at": (2.5, 1.5), "from": 3, "to": 7}, {"at": (4, 1.5), "radius": 0.3}]
    instance = hall(robot, closed=closed, one_way=[[(0.5, 0.5), (2.5, 0.5)]])
    parts = described(instance)
    (agent,) = parts["agents"]
    assert (agent["start"], agent["stops"]) == ((0, 0), [(1, 2), {"at": (2, 2), "wait": 3}])
    assert set(agent["goals"]) == {(4, 2), (4, 0)}
    assert parts["closed"][0] == {"at": (2, 1), "from": 1, "to": 4}
    assert {closure["at"] for closure in parts["closed"][1:]} == {(3, 1), (4, 1)}
    assert parts["one_way"] == [[(0, 2), (1, 2)], [(1, 2), (2, 2)]]


def test_a_position_does_not_go_through_a_wall():
    free = np.ones((20, 40), dtype=bool)
    free[:, 20] = False
    for x in 1.99, 2.11:
        instance = on(free, {"start": (x, 1), "goal": (x, 1)}, resolution=0.1)
        assert (instance.floor.points[instance.starts[0], 0] < 2) == (x < 2)


@pytest.mark.parametrize(
    ("floor", "robots", "cause"),
    [
        (
            STOCKROOM,
            [TUG | {"start": (1.5, 2.0)}],
            r"start of robot 0, \(1.50, 2.00\), is in a wall",
        ),
        (STOCKROOM, [TUG | {"goal": (-1.5, -0.5)}], "is in unknown space"),
        (
            STOCKROOM,
            [TUG | {"stops": [(40, 2)]}],
            r"outside the map, whose corners are \(-2.00, -1",
        ),
        (STOCKROOM, [TUG | {"start": "dock"}], r"must be \[x, y\] in metres"),
        (STOCKROOM, [TUG | {"start": (0, math.nan)}], r"must be \[x, y\] in metres"),
        (STOCKROOM, [TUG | {"radius": 1}], "all robots have one size"),
        (STOCKROOM, [TUG, TUG | {"name": "b"}], r"robot 0 and robot 1 \('b'\) go to one place"),
        (STOCKROOM, [{"start": (0, 5)}], "needs a 'start', and either 'goal' or 'goals'"),
        (PLANT, [{"start": "dokc", "goal": "paint"}], "did you mean 'dock'"),
        (PLANT, [{"start": (8, 2), "goal": "dock"}], "2.01 m from the nearest place.*further than"),
        (
            PLANT,
            [{"start": (5, 1), "goal": "dock"}, {"start": (5, 5), "goal": "paint"}],
            "one zone",
        ),
    ],
)
def test_a_bad_robot_is_refused(floor, robots, cause):
    with pytest.raises(InputError, match=cause):
        on(floor, *robots)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"radius": 30}, "fits nowhere"),
        ({"radius": 0}, "radius must be a number of at least"),
        ({"speed": "fast"}, "speed must be a number"),
        ({"step": 0.5}, "narrower than a robot"),
        ({"level": "L1"}, "only for an Open-RMF graph"),
        ({"closed": [{"at": (0, 5), "from": 5, "to": 2}]}, "'to', in seconds, must be"),
    ],
)
def test_a_bad_argument_is_refused(more, cause):
    with pytest.raises(InputError, match=cause):
        on(STOCKROOM, TUG, **more)


def test_a_result_has_trajectories_and_says_how_far_positions_moved():
    robot = {"start": (0.5, 0.2), "stops": [{"at": (1.5, 0.5), "seconds": 2}], "goal": (1.9, 1.5)}
    result = mapfsat.solve(pickle.loads(pickle.dumps(hall(robot))))
    assert result.trajectories == [[[0, 0.5, 0.5], [2, 1.5, 0.5], [4, 1.5, 0.5], [6, 1.5, 1.5]]]
    assert result.stats["floor"]["moved"] == [{"start": 0.3, "stops": [0], "goal": 0.4}]


def test_standard_is_refused_unless_the_cells_are_wide_enough():
    with pytest.raises(InputError, match=r"'standard' is not safe .* a 'step' of 0.85 m"):
        mapfsat.solve(on(STOCKROOM, TUG), rule="standard")
    with pytest.raises(InputError, match="'standard' is not safe"):
        mapfsat.solve(EXAMPLES / "plant.json", rule="standard")
    assert mapfsat.solve(hall({"start": (0.5, 0.5), "goal": (4, 2)}), rule="standard").trajectories


def test_an_unsafe_plan_does_not_leave():
    robots = [{"start": (0.5, y), "goal": (4.5, y)} for y in (0.5, 1.5)]
    instance = hall(*robots)
    with pytest.raises(SolverError, match="not safe on the floor"):
        mapfsat.solve(replace(instance, floor=replace(instance.floor, radius=0.51)))


@pytest.mark.parametrize("name", ["stockroom", "plant"])
def test_the_examples_are_solved_validated_and_converted(name, tmp_path):
    tasks, plan = EXAMPLES / f"{name}.json", tmp_path / "plan.json"
    said = run_cli("solve", tasks, "-o", plan).stdout
    assert "optimal: " in said and "at one speed, with no time for turning" in said
    assert "positions moved by up to 0." in said
    assert "checked in continuous time" in run_cli("validate", tasks, plan).stdout
    assert run_cli("convert", tasks, "-o", tmp_path / "steps.json").returncode == 0
    assert same_problem(mapfsat.load(tmp_path / "steps.json"), mapfsat.load(tasks))


def test_validate_checks_the_trajectories_that_a_file_holds(tmp_path):
    tasks, plan = tmp_path / "tasks.json", tmp_path / "plan.json"
    robot = {"radius": 0.3, "speed": 0.5}
    tasks.write_text(json.dumps({"floor": str(STOCKROOM), "robot": robot, "agents": [TUG]}))
    result = solve_json(tasks)
    (rows,) = result["trajectories"]

    def verdict(edited):
        plan.write_text(json.dumps(result | {"trajectories": [edited]}))
        return run_cli("validate", tasks, plan, "--json")

    def kinds(edited):
        return {fault["kind"] for fault in json.loads(verdict(edited).stdout)["faults"]}

    assert kinds(rows) == set()
    assert kinds([[seconds / 2, x, y] for seconds, x, y in rows]) == {"speed", "trajectory"}
    assert kinds([rows[0], rows[-1]]) == {"obstacle", "trajectory"}
    assert "plan.json: the seconds in the trajectory" in verdict(rows[::-1]).stderr


def test_an_error_cites_the_line_of_the_task_file(tmp_path):
    tasks = tmp_path / "tasks.json"
    text = (EXAMPLES / "plant.json").read_text().replace("plant.yaml", str(PLANT))
    for old, new, cause in [
        ('"south"', '"suoth"', "tasks.json:4: a stop of robot 1 .* did you mean 'south'"),
        ('"speed"', '"sped"', "tasks.json:1: unknown key 'sped'"),
        ("plant.yaml", "plans.yaml", "tasks.json:1: the floor .* is not there"),
        ("]}]}", ']}],\n"closed": [\n{"at": [30, 0]}]}', "tasks.json:7: a closure's 'at'"),
    ]:
        tasks.write_text(text.replace(old, new))
        with pytest.raises(InputError, match=cause):
            mapfsat.load(tasks)


def test_a_refusal_that_names_cells_says_where_they_are():
    with pytest.raises(
        InputError, match=r"closed at step 0; in metres, \(0,2\) is at \(0.50, 0.50\)"
    ):
        hall({"start": (0.5, 0.5), "goal": (4.5, 0.5)}, closed=[(0.5, 0.5)])


def test_a_place_is_told_by_its_node_or_in_metres():
    plant, cells = on(PLANT).floor, hall().floor
    assert plant.label("dock") == "node dock"
    assert plant.label(plant.graph.position(plant.graph.size - 1)).endswith(") m")
    assert (cells.label((0, 0)), cells.label((9, 0))) == ("(0.50, 2.50) m", "cell (9,0)")


def test_a_lane_of_next_to_no_length_still_takes_time():
    lanes = nx.Graph(["ab"])
    nx.set_node_attributes(lanes, {"a": (0, 0), "b": (1e-12, 0)}, "pos")
    assert mapfsat.solve(on(lanes, {"start": "a", "goal": "b", "stops": [{"at": "a"}]})).cost == 1
    lanes.nodes["b"]["pos"] = np.array(1.0)
    with pytest.raises(InputError, match="'pos' of the node 'b' must be"):
        on(lanes)
