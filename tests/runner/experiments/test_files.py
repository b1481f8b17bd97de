"""Experiment files: what they expand to, and what is said about mistakes."""

import json
import shutil
import sys
from collections import Counter

import pytest

from benching import CORRIDOR, PLANT, grids, script, tasks_of
from mapfcnf import InputError
from mapfsat.experiments.experiment import Choices, load_experiment
from support import EXAMPLES, ROOT, shared


def test_contenders_take_turns_on_each_instance(tmp_path):
    tasks = tasks_of(tmp_path, 'run = ["icts", "icbs"]', grids(3))
    order = [f"{task.case.name[-1]}:{task.contender.name}" for task in tasks]
    assert order == ["1:icts", "1:icbs", "2:icbs", "2:icts", "3:icts", "3:icbs"]


def test_rivals_are_labelled_whatever_they_are_called(tmp_path):
    (task,) = tasks_of(tmp_path, '[contenders.x]\nrival = "epea"\nlabel = "A*"', CORRIDOR)
    assert task.contender.label == "A* (pure Python)"


def test_a_table_gives_rules_and_costs_and_a_peer_gets_only_its_rule(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "maps")
    rows = "scenario,agents,rule,sum_of_costs\ncorridor.scen,2,standard,7\ncrossing.scen,3,,\n"
    (tmp_path / "maps" / "t.csv").write_text(rows)
    text = 'run = ["mapfsat", "reloc"]\n[[instances]]\ntable = "t.csv"'
    tasks = tasks_of(tmp_path, text, maps=tmp_path / "maps", binaries={"reloc": sys.executable})
    assert {(t.contender.name, t.case.name, t.case.rule, t.case.known_cost) for t in tasks} == {
        ("mapfsat", "corridor-k2", "standard", 7),
        ("mapfsat", "crossing-k3", "vacant", None),
        ("reloc", "crossing-k3", "vacant", None),
    }


def test_a_bad_row_is_named(tmp_path):
    (tmp_path / "t.csv").write_text(f"scenario,agents\n{EXAMPLES}/corridor.scen,two\n")
    with pytest.raises(InputError, match=r"t\.csv:2: agents must be a whole number"):
        tasks_of(tmp_path, '[[instances]]\ntable = "t.csv"')


def test_all_that_decides_a_run_changes_its_key(tmp_path):
    def key(top="", own="", **choices):
        (task,) = tasks_of(tmp_path, top, f"[contenders.a]\n{own}", CORRIDOR, **choices)
        return task.key

    keys = [key(), key("memory_limit = 99"), key('rule = "standard"'), key(time_limit=7)]
    keys += [key('objective = "makespan"'), key(own='encoding = "mdd"')]
    for encoding in ("mdd", "basic"):
        (tmp_path / "my.toml").write_text(f'encoding = "{encoding}"')
        keys.append(key(own='config = "my.toml"'))
    for build in ("1", "2"):
        (tmp_path / "peer").write_text(build)
        (tmp_path / "peer").chmod(0o755)
        keys.append(key(own="command = './peer'\ncost_pattern = '(.)'\nrules = 'vacant'"))
    assert len(set(keys)) == len(keys)
    assert key() == keys[0]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("time_limt = 3\n" + CORRIDOR, r"toml:1: .*did you mean 'time_limit'"),
        (grids(1) + "obstacels = 0.1", r"toml:5: .*did you mean 'obstacles'"),
        (grids(1) + "distance = 3", r"toml:5: .*distance"),
        ("[contenders.a]\nencodng = 'mdd'\n" + CORRIDOR, r"toml:2: .*did you mean 'encoding'"),
        ("[contenders.a]\nencoding = 'mdx'\n" + CORRIDOR, "toml:2: .*mdd"),
        ("run = ['icbss']\n" + CORRIDOR, r"toml:1: .*did you mean 'icbs'"),
        ("run = ['eecbs']\n" + CORRIDOR, "--binary eecbs=PATH"),
        ("run = ['release']\n" + CORRIDOR, "--binary release=PATH"),
        ("[contenders.a]\nprogram = './absent'\n" + CORRIDOR, "not a program"),
        ("[contenders.a]\novertime = -1\n" + CORRIDOR, "toml:2: .*0 or more"),
        ("run = ['icts']\nobjective = 'makespan'\n" + CORRIDOR, "that icts solves"),
        ("time_limit = 0\n" + CORRIDOR, "toml:1: .*positive"),
        ("time_limit = '3'\n" + CORRIDOR, "toml:1: .*must be a number"),
        ("format = 4\n" + CORRIDOR, "newer"),
        ("", "'instances' is missing"),
        ("[[instances]]\nagents = 2", "exactly one of"),
        (grids(1) + "[[instances]]\nsize = '2x2'\nagents = 9", "toml:6: cannot place 9 agents"),
        ("[[instances]]\nsize = '8x8'\nagents = { from = 5, to = 1 }", "toml:3: .*empty"),
        (CORRIDOR + "variant = 'turn'", "toml:3: .*did you mean 'turns'"),
        (CORRIDOR + "variant = 'teams+anyone'", "toml:3: .*choose one"),
        (CORRIDOR + "variant = 'stops'", "toml:3: .*needs 4 rows, but corridor.scen has 2"),
        (CORRIDOR + "variant = 'spare'", "toml:3: .*needs 5 rows"),
        (
            PLANT.replace("floor", "scenarios").replace(".yaml", ".json") + "variant = 'turns'",
            "toml:4: .*needs a grid",
        ),
        (PLANT + "radius = 0", "toml:4: radius must be a positive"),
        (PLANT + "stops = -1", "toml:4: stops must be from 0"),
        (PLANT.replace("agents = 2", "agents = 99"), "toml:2: found room for only"),
        (PLANT.replace("plant", "stockroom") + "rule = 'standard'", "toml:2: .*not safe"),
        ("[[instances]]\ntable = 'nowhere.csv'", "toml:2: .*--maps"),
        (script("a", "pass", "{agent}") + CORRIDOR, "did you mean 'agents'"),
        ("[contenders.a]\ncommand = './absent'\n" + CORRIDOR, "not a program"),
        (script("a", "pass").replace("(\\d+)", "") + CORRIDOR, "exactly one group"),
    ],
)
def test_mistakes_are_explained(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        tasks_of(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "contenders"),
    [("small", 6), ("paper-obstacles", 4), ("paper-scaled", 11), ("suite-vacant", 3)],
)
def test_shipped_experiments_load(name, contenders):
    maps = shared("benchmarks") if name in ("paper-scaled", "suite-vacant") else None
    tasks = load_experiment(name, Choices(maps, {"reloc": sys.executable})).tasks
    assert len(Counter(task.contender.label for task in tasks)) == contenders


@pytest.mark.parametrize(
    ("name", "rule", "output", "cost"),
    [
        ("cbsh2-rtc", "standard", "WDG+GR : Optimal,637,0.01,16,2002,637,622,635,\n", 637),
        ("cbsh2-rtc", "standard", "WDG+GR : Timeout,-1,20.1,16,2002,637,622,635,\n", None),
        ("eecbs", "standard", "EES : Succeed,637,0.01,16,2002,637,622,635,\n", 637),
        ("reloc", "vacant", "Solving cost 67 ...\nComputed sum of costs:68\n", 68),
        ("reloc", "vacant", "Solving cost 67 ...\nComputed sum of costs:-1\n", None),
        ("lacam", "standard", "solved\tmakespan: 9 (lb=7, ub=1.29)\tsum_of_costs: 31 (lb=25,", 31),
        ("lacam", "standard", "solved\tmakespan: 0 (lb=7, ub=0)\tsum_of_costs: 0 (lb=25,", None),
        ("mapf-t", "standard", "WDG+GR : Optimal,688,0.01,16,2002,688,672,685,\n", 688),
        ("mapf-t", "standard", "WDG+GR : Timeout,-1,20.1,16,2002,688,672,685,\n", None),
        ("ita-cbs", "standard", "Init Done\ndone; cost: 271\n", 271),
        ("ita-cbs", "standard", "Error Map\n", None),
        ("lns2", "standard", "LNS(PP;PP): x, solution cost = 8, initial solution cost = 9,", 8),
        ("lns2", "standard", "\tInitLNS(PP): x, solution cost = 8, initial solution cost", None),
    ],
)
def test_shipped_patterns_take_only_the_cost_of_a_plan(tmp_path, name, rule, output, cost):
    top = f"run = '{name}'\nrule = '{rule}'"
    (task,) = tasks_of(tmp_path, top, CORRIDOR, binaries={name: sys.executable})
    answer = task.contender.read_answer(task.case, 0, output)
    assert (answer and answer.cost) == cost


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "instances"),
    [
        *[("standard", 120), ("vacant", 36), ("frontier", 96), ("lanes", 18)],
        *[("crowds", 18), ("crowds-vacant", 8), ("variants", 124), ("first-plans", 7)],
    ],
)
def test_the_suites_need_only_maps_and_scenarios(tmp_path, name, instances):
    for file in shared("benchmarks").iterdir():
        if file.suffix in (".map", ".scen"):
            (tmp_path / file.name).symlink_to(file)
    peers = "release", "lacam", "lns2", "reloc", "cbsh2-rtc", "mapf-t", "ita-cbs"
    binaries = dict.fromkeys(peers, sys.executable)
    tasks = load_experiment(f"suite-{name}", Choices(tmp_path, binaries)).tasks
    assert len({(task.case.name, task.case.rule) for task in tasks}) == instances


def test_a_stored_experiment_of_format_2_opens():
    choices = Choices(binaries={"release": sys.executable})
    tasks = load_experiment(str(ROOT / "tests/stored/2/experiment.toml"), choices).tasks
    patient, release, outside = (task.contender for task in tasks)
    assert (patient.overtime, patient.flags) == (5, {"router": False})
    assert release.options["program"] == sys.executable
    assert outside.read_answer(tasks[2].case, 0, "cost 9 bound 3").lower_bound == 3


def test_a_stored_experiment_of_format_3_gives_the_same_instances():
    tasks = load_experiment(str(ROOT / "tests/stored/3/experiment.toml"), Choices()).tasks
    assert {task.case.name: task.question["digest"] for task in tasks} == {
        "crossing-turns+stops-k2": "b32e1c59ea2bda179cb1c71d",
        "crossing-teams-k2": "b090b7eb669f63e50797d045",
        "crossing-anyone-k2": "43d9ee02e720e90456de982c",
        "crossing-spare-k2": "e4aae726ccde518ad4e224a2",
        "crossing-k3-s1": "e949691e39548f841ed596a0",
        "plant-stops1-k2-s2": "217403a52daa817b44d40fab",
    }


def test_a_run_is_not_reused_for_a_roadmap_whose_lanes_have_changed(tmp_path):
    lanes = {"format": 3, "vertices": 3, "edges": [[0, 1], [1, 2], [2, 0]]}
    lanes["agents"], keys = [{"start": 0, "goal": 1}], set()
    for one_way in [0, 1], [1, 0]:
        (tmp_path / "lanes.json").write_text(json.dumps(lanes | {"one_way": [one_way]}))
        keys.add(tasks_of(tmp_path, "[[instances]]\nscenarios = 'lanes.json'")[0].key)
    assert len(keys) == 2
