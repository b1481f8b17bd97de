"""`mapfsat validate`"""

import json

import pytest
from test_plans import PLANS

from support import EXAMPLES, run_cli


@pytest.fixture
def validate(tmp_path):
    def validate(text, *flags, instance="corridor.scen"):
        (tmp_path / "plan").write_text(text)
        return run_cli("validate", EXAMPLES / instance, tmp_path / "plan", *flags)

    return validate


@pytest.mark.parametrize("name", PLANS)
def test_a_valid_plan_is_given_with_its_costs_and_rule(name, validate):
    done = validate(PLANS[name], "--rule", "standard")
    assert done.returncode == 0
    assert done.stdout == "valid under the rule 'standard': sum of costs 7, makespan 4\n"


def test_the_rule_is_the_flag_then_the_file_then_vacant(validate):
    assert validate(PLANS["json"]).returncode == 0
    for done in validate(PLANS["json"], "--rule", "vacant"), validate(PLANS["paths"]):
        assert done.returncode == 1
        assert "agent 1 enters (1,0) at step 2 while agent 0 leaves it" in done.stdout
        assert "legal under --rule standard" in done.stdout


def test_faults_are_named_by_agent_time_and_cell(validate):
    done = validate("0:(0,0),(2,0),\n1:(1,0),(1,0),\n2:(2,0),(0,0),\n", "--json")
    assert done.returncode == 1
    assert json.loads(done.stdout) == {
        "format": 1,
        "valid": False,
        "rule": "vacant",
        "sum_of_costs": None,
        "makespan": None,
        "faults": [
            {
                "kind": "vertex",
                "agents": [0, 1],
                "time": 1,
                "position": [1, 0],
                "message": "agent 0 and agent 1 are both at (1,0) at step 1",
            }
        ],
    }


def test_faults_on_a_graph_name_the_agent_and_the_vertex(validate):
    done = validate('{"paths": [[0, 3]]}', "-k", 1, instance="junction.json")
    assert done.returncode == 1
    assert "agent 0 ('forklift') jumps from vertex 0 to vertex 3 at step 1" in done.stdout


@pytest.mark.parametrize(
    "text",
    [
        "Agent 0: (0,0)->(0,1)->(0,2)->\n",
        "agents,solution_plan\n1,2r\n",
        PLANS["schedule"].partition("  agent1")[0].partition("rule: standard\n")[2],
    ],
)
def test_a_plan_with_an_agent_missing_passes_only_with_k(text, validate):
    done = validate(text)
    assert done.returncode == 1
    assert "1 path for 2 agents" in done.stdout
    assert "give -k 1" in done.stdout
    assert validate(text, "-k", 1).returncode == 0


@pytest.mark.parametrize("name", ["schedule", "tracker"])
def test_a_plan_with_an_agent_too_many_is_invalid(name, validate):
    done = validate(PLANS[name], "-k", 1)
    assert done.returncode == 1
    assert "2 paths for 1 agent" in done.stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLANS["json"].replace("7", "6"), "sum of costs 6, and theirs is 7"),
        (PLANS["lacam"].replace("makespan=4", "makespan=3"), "makespan 3, and theirs is 4"),
        (PLANS["schedule"].replace("7", "6"), "sum of costs 6, and theirs is 7"),
        (PLANS["tracker"].replace("7", "6"), "sum of costs 6, and theirs is 7"),
    ],
)
def test_a_misstated_cost_is_a_fault(text, message, validate):
    done = validate(text, "--rule", "standard")
    assert done.returncode == 1
    assert message in done.stdout


def test_a_cost_as_the_tracker_counts_it_is_no_fault(validate):
    done = validate(PLANS["tracker"].replace("7", "8").replace("2l", "2lw"), "--rule", "standard")
    assert done.returncode == 0
    assert "sum of costs 7" in done.stdout


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("hello\n", [], "plan:1: 'hello' does not begin a plan"),
        (PLANS["json"], ["--rule", "loose"], "unknown rule 'loose'"),
    ],
)
def test_what_cannot_be_read_is_exit_2(text, flags, cause, validate):
    done = validate(text, *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
