"""Scenarios whose agents get headings, stops or goal sets."""

import csv
import json
import sys
from itertools import groupby
from runpy import run_path

import pytest

from benching import bench, script, stored, tasks_of
from mapfcnf import InputError, Instance
from mapfcnf.problem.described import described
from mapfsat import load
from mapfsat.experiments.experiment import Choices, load_experiment
from mapfsat.experiments.variants import make_variant
from support import EXAMPLES, shared

CROSSING = f"[[instances]]\nscenarios = {json.dumps(str(EXAMPLES / 'crossing.scen'))}\n"


def crossing(variant, agents):
    path = EXAMPLES / "crossing.scen"
    return make_variant(load(path, agents=agents), load(path).goals, variant)


def goal_sets(instance):
    agents = range(instance.agent_count)
    return [set(instance.graph.positions(instance.goals_of(agent))) for agent in agents]


def test_stops_and_goals_come_from_the_other_rows():
    a, b, c, d, e, f = load(EXAMPLES / "crossing.scen").goal_positions
    assert [one["stops"] for one in described(crossing("stops", 2))["agents"]] == [[f, e], [d, c]]
    assert goal_sets(crossing("teams", 6)) == [{a, b, c, d, e}] * 5 + [{f}]
    assert goal_sets(crossing("anyone", 3)) == [{a, b, c}] * 3
    assert goal_sets(crossing("spare", 1)) == [{a, c, d, e, f}]


def test_recipes_combine_and_more_agents_extend_fewer():
    both, turns, stops = crossing("turns+stops", 2), crossing("turns", 6), crossing("stops", 2)
    assert both.features == ("heading", "goal_heading", "stops")
    assert both.tasks == tuple(turns.task(a)._replace(stops=stops.task(a).stops) for a in (0, 1))


def test_aisles_run_west_and_east_in_turn():
    shelves = Instance.from_rows(["...", ".@.", "...", ".@.", "..."], [(0, 0)], [(2, 4)])
    lanes = described(make_variant(shelves, shelves.goals, "aisles"))["one_way"]
    assert len(lanes) == 6
    assert {(u[1], v[0] - u[0]) for u, v in lanes} == {(0, -1), (2, 1), (4, -1)}
    with pytest.raises(InputError, match="no aisle"):
        make_variant(Instance.from_rows(["..", ".."], [(0, 0)], [(1, 1)]), [3], "aisles")


def test_variants_with_the_same_starts_and_goals_are_not_compared(tmp_path):
    assert bench(tmp_path, CROSSING + "agents = 2\nvariant = ['turns', 'stops']").returncode == 0
    turns, stops = stored(tmp_path)
    assert (turns["family"], turns["status"], stops["status"]) == ("turns", "optimal", "optimal")
    assert turns["stats"]["shortest"] <= turns["cost"] < stops["stats"]["shortest"]


def test_a_peer_gets_the_headings(tmp_path):
    peer = script("peer", "pass", "{map}", "{mapf_t}")
    (task,) = tasks_of(tmp_path, peer, CROSSING + "variant = 'turns'")
    *_, map_name, scenario = task.contender.prepare(task.case, 1, tmp_path)
    assert load(tmp_path / scenario, map=tmp_path / map_name) == crossing("turns", 6)


@pytest.mark.sweep
def test_the_shipped_suite_is_the_reference_one(tmp_path):
    folder = shared("benchmarks")
    reference = run_path(folder / "variant.py")["instance"]
    peers = dict.fromkeys(["mapf-t", "ita-cbs"], sys.executable)
    tasks = load_experiment("suite-variants", Choices(folder, peers)).tasks
    cases = [case for case, _ in groupby(task.case for task in tasks)]
    rows = csv.DictReader((folder / "suite-variants.csv").read_text().splitlines())
    for case, row in zip(cases, rows, strict=True):
        made = reference(row["family"], folder / row["scenario"], int(row["agents"]))
        (tmp_path / "row.json").write_text(json.dumps(made))
        assert (case.family, case.instance) == (row["family"], load(tmp_path / "row.json"))
