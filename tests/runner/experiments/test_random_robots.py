"""Random tasks on a floor."""

import json
import shutil
from collections import Counter

import pytest

from benching import PLANT, tasks_of
from mapfsat import load
from mapfsat.experiments.experiment import Choices, load_experiment
from mapfsat.experiments.floor_tasks import Site, random_robots
from support import EXAMPLES, run_cli, shared


@pytest.mark.parametrize("floor", ["plant", "stockroom"])
def test_generate_writes_the_tasks_that_an_experiment_runs(tmp_path, floor):
    flags = "--floor", EXAMPLES / f"{floor}.yaml", "--stops", 1, "--radius", 0.25, "--seed", 4
    assert run_cli("generate", *flags, "-k", 2, "-o", tmp_path / "t.json").returncode == 0
    keys = "stops = 1\nradius = 0.25\nseeds = 4"
    (task,) = tasks_of(tmp_path, PLANT.replace("plant.yaml", f"{floor}.yaml") + keys)
    written = load(tmp_path / "t.json")
    assert written == task.case.instance
    assert (written.floor.radius, len(written.task(1).stops)) == (0.25, 1)


def test_more_robots_extend_fewer_and_the_seed_matters():
    site = Site(EXAMPLES / "plant.yaml", 0.3, 0.5)
    robots = random_robots(site, 5, 2, seed=1)
    assert robots[:3] == random_robots(site, 3, 2, seed=1) != random_robots(site, 3, 2, seed=2)


def test_a_node_with_no_way_back_is_not_used(tmp_path):
    nodes = [[5 * x, 0, {"name": name}] for x, name in enumerate(["west", "east", "trap"])]
    level = {"vertices": nodes, "lanes": [[0, 1, {}], [1, 0, {}], [1, 2, {}]]}
    (tmp_path / "f.yaml").write_text(json.dumps({"levels": {"ground": level}}))
    site = Site(tmp_path / "f.yaml", 0.3, 0.5)
    robots = [random_robots(site, 1, 1, seed)[0] for seed in range(10)]
    used = {at for one in robots for at in (one["start"], one["stops"][0]["at"], one["goal"])}
    assert used == {"west", "east"}


@pytest.mark.parametrize(
    ("flags", "said"),
    [(["-o", "t.scen"], "ends in .json"), (["-o", "t.json", "--size", "4x4"], "give either")],
)
def test_generate_refuses_what_is_no_task_file(tmp_path, monkeypatch, flags, said):
    monkeypatch.chdir(tmp_path)
    done = run_cli("generate", "--floor", EXAMPLES / "plant.yaml", "-k", 2, *flags)
    assert (done.returncode, said in done.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_another_stop_is_another_run_from_format_3_on(tmp_path):
    shutil.copy(EXAMPLES / "plant.yaml", tmp_path)

    def key(stop):
        text = (EXAMPLES / "plant.json").read_text().replace('"south"', f'"{stop}"')
        (tmp_path / "t.json").write_text(text)
        return tasks_of(tmp_path, "format = 3\n[[instances]]\nscenarios = 't.json'")[0].key

    assert key("south") != key("north")


@pytest.mark.sweep
def test_the_shipped_suite_loads_and_warns_of_each_thing_once():
    with pytest.warns(UserWarning) as caught:
        tasks = load_experiment("suite-floors", Choices(shared("floors"))).tasks
    assert list(Counter(task.case.family for task in tasks).values()) == [10] * 5
    assert len({str(one.message) for one in caught}) == len(caught)
