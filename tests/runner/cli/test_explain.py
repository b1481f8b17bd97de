import json
from pathlib import Path

import pytest

from mapfcnf.cnf.dimacs import declared_size
from mapfcnf.explain import Glossary, clause_counts, clauses_between
from mapfsat.storage.formula_files import read_pair
from support import run_cli

pytestmark = pytest.mark.usefixtures("examples")


def encoded(*flags, instance="examples/corridor.scen"):
    assert run_cli("encode", instance, "--delta", 3, "-o", "x.cnf", *flags).returncode == 0
    return read_pair(Path("x.cnf"))[:2]


@pytest.mark.parametrize("annotate", [[], ["--annotate"]])
@pytest.mark.parametrize("encoding", ["layers", "mdd", "basic"])
def test_every_clause_is_found_and_counted(encoding, annotate):
    text, _ = encoded("--encoding", encoding, *annotate)
    rows = [line.split() for line in text.decode().splitlines() if line[0] not in "cp"]
    assert sum(clause_counts(text).values()) == len(rows)
    for first, last in (1, len(rows)), (1, 1), (len(rows), len(rows)), (17, 90):
        found = [
            (c.number, [*map(str, c.literals), "0"]) for c in clauses_between(text, first, last)
        ]
        assert found == list(enumerate(rows, 1))[first - 1 : last]
    overview = run_cli("explain", "x.cnf").stdout
    assert "sum of costs at most 7" in overview
    assert f"{len(rows):,} clauses" in overview


@pytest.mark.parametrize("encoding", ["layers", "mdd", "basic"])
def test_the_words_for_a_model_describe_its_plan(encoding):
    _, varmap = encoded("--encoding", encoding, "--rule", "standard")
    model = run_cli("solvers", "run", "x.cnf").stdout
    Path("model").write_text(model)
    glossary = Glossary(varmap)
    said = {glossary.variable(int(word)) for word in model.split()[3:] if int(word) > 0}
    for agent, path in enumerate(
        json.loads(run_cli("decode", "x.cnf", "model", "--json").stdout)["paths"]
    ):
        assert f"agent {agent} is delayed by at least {len(path) - 3}" in said
        for step, (x, y) in enumerate(path):
            assert f"agent {agent} is at ({x},{y}) at step {step}" in said
        if encoding != "layers":
            last = "({},{}) to ({},{})".format(*path[-2], *path[-1])
            assert f"agent {agent} moves from {last} between steps {step - 1} and {step}" in said


def test_variables_clauses_and_agents_on_the_command_line():
    encoded()
    done = run_cli("explain", "x.cnf", "--variable", "1-2", "--clauses", 1, "--agent", "agent1")
    assert done.stdout.splitlines()[:5] == [
        "variable 1: agent 0 is at (2,0) at step 2",
        "variable 2: agent 0 is at (1,0) at step 1",
        "clause 1 (support): -1 2 0",
        "  if agent 0 is at (2,0) at step 2, then agent 0 is at (1,0) at step 1",
        "agent 1 goes from (2,0) to (0,0)",
    ]
    for flags in ["--variable", 9999], ["--clauses", "9-3"], ["--agent", 2], ["--variable", "x"]:
        assert run_cli("explain", "x.cnf", *flags).returncode == 2


def test_a_name_stays_a_comment():
    name = "<script>\n1 0\n-1 0\r=1+1"
    agents = [{"name": name, "start": [0, 0], "goal": [1, 0]}]
    Path("a\n1 0\n.json").write_text(json.dumps({"grid": [".."], "agents": agents}))
    text, varmap = encoded("--annotate", instance="a\n1 0\n.json")
    assert varmap.instance.names == (name,)
    assert b"<script>" in text
    assert not {b"1 0", b"-1 0"} & set(text.splitlines())
    assert run_cli("solvers", "run", "x.cnf").stdout.startswith("s SATISFIABLE")


def test_a_counters_variable_says_what_it_counts():
    text, _ = encoded("--annotate")
    last = declared_size(text)[0]
    words = "at least 3 steps in the delays (steps 1-3 of agent 0; steps 1-2 of agent 1)"
    assert words in run_cli("explain", "x.cnf", "--variable", last).stdout
    assert words in text.decode()


def test_the_counters_of_the_default_search_are_explained_too():
    assert run_cli("solve", "examples/crossing.scen", "--workdir", "work").returncode == 0
    (cnf,) = Path("work").glob("run1-*-search.cnf")
    assert "the counter finds at least" in run_cli("explain", cnf, "--variable", "1-99999").stdout
