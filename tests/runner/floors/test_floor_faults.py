"""The plan checker's words on a floor."""

import json

import numpy as np

import mapfsat
from mapfcnf import check_plan
from support import EXAMPLES, run_cli


def test_faults_on_a_map_are_told_in_metres():
    robot = {"name": "(1,1)", "start": (0.5, 0.5), "stops": [(4.5, 2.5)], "goal": (2.5, 0.5)}
    free = np.ones((3, 5), dtype=bool)
    hall = mapfsat.on_floor(free, [robot], radius=0.3, speed=0.5, resolution=1)
    jump, stop = check_plan(hall, [[(0, 2), (2, 2)]])
    assert jump.message == "agent 0 ('(1,1)') jumps from (0.50, 0.50) m to (2.50, 0.50) m at step 1"
    assert jump.position == (2, 2)
    assert stop.message.endswith("its stop (4.50, 2.50) m")


def test_faults_on_a_roadmap_name_its_nodes(tmp_path):
    plant, plan = EXAMPLES / "plant.json", tmp_path / "plan.json"
    plan.write_text(json.dumps({"paths": [[at] for at in mapfsat.load(plant).start_positions]}))
    printed = run_cli("validate", plant, plan).stdout
    assert "ends at node dock at step 0, but its goal is node paint" in printed
