"""The user of a floor thinks in metres, so cells never reach them unexplained."""

import warnings
from pathlib import Path

import pytest

import mapfsat
from support import run_cli

pytestmark = pytest.mark.usefixtures("examples")

TASKS = """\
# The night shift.
floor: examples/stockroom.yaml
robot: {radius: 0.3, speed: 0.5}
agents:
  - {name: picker, start: [9.8, 3.9], goal: [-0.8, 4.4]}
"""


@pytest.fixture
def tasks():
    Path("tasks.yaml").write_text(TASKS)
    return "tasks.yaml"


@pytest.mark.parametrize(("name", "warned"), [("p.yaml", True), ("p.json", False)])
def test_a_plan_file_without_metres_is_warned_of(tasks, name, warned):
    done = run_cli("solve", tasks, "-o", name)
    assert done.returncode == 0
    assert (f"warning: {name}: the format schedule holds places and steps" in done.stderr) == warned


def test_save_warns_likewise(tasks):
    instance = mapfsat.load(tasks)
    with pytest.warns(UserWarning, match="for metres and seconds, write .json") as caught:
        mapfsat.save("p.paths", instance, mapfsat.solve(instance))
    assert caught[0].filename == __file__


@pytest.mark.parametrize("command", [["validate"], ["why"], ["render", "-o", "p.svg"]])
def test_a_fault_is_given_in_metres(tasks, command):
    instance = mapfsat.load(tasks)
    mapfsat.save("p.json", instance, mapfsat.solve(instance))
    Path(tasks).write_text(TASKS.replace("4.4", "5.8"))
    done = run_cli(*command, tasks, "p.json")
    assert "its goal is (-1.03, 5.53) m" in done.stdout + done.stderr


def test_a_plan_on_cells_that_have_shifted_is_warned_of(tasks):
    alone = mapfsat.load(tasks)
    plan = mapfsat.solve(alone)
    mapfsat.save("p.json", alone, plan)
    for command in ["validate", "p.json"], ["why", "p.json"], ["solve", "--start-from", "p.json"]:
        done = run_cli(command[0], "examples/stockroom.json", *command[1:])
        assert "warning: the plan was made on other cells" in done.stderr
    joined = alone.with_new_agent((0.5, 0.2), (9.6, 0.0))
    with warnings.catch_warnings(action="error"):
        assert mapfsat.solve(joined, start_from=plan).stats["kept_routes"] == 1
