import hashlib
import json
from pathlib import Path

import pytest

from support import run_cli, solve_json

pytest.importorskip("dratify")
pytestmark = pytest.mark.usefixtures("examples")
CROSSING, CORRIDOR = "examples/crossing.scen", "examples/corridor.scen"


def proved(instance=CROSSING, *flags):
    return solve_json(instance, "--proof", "--workdir", "w", *flags)


def assert_rejected(message, *flags, code=1):
    done = run_cli("verify", "w", *flags)
    assert done.returncode == code
    assert message in done.stderr
    assert "verified" not in done.stdout


def edit_json(name, **changes):
    path = Path("w", name)
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize(
    ("instance", "flags", "claim"),
    [
        (CROSSING, [], "sum of costs 81"),
        (CROSSING, ["--config", "paper"], "sum of costs 81"),
        (CROSSING, ["-k", 1], "sum of costs 16"),
        (CORRIDOR, ["--objective", "makespan", "--rule", "standard"], "makespan 4"),
        (CORRIDOR, ["--encoding", "basic", "--cardinality", "totalizer"], "sum of costs 10"),
        (CORRIDOR, ["--solver", "pysat:glucose3", "-o", "w/plan.json"], "sum of costs 10"),
    ],
)
def test_a_proof_is_verified(instance, flags, claim):
    Path("w").mkdir()
    assert proved(instance, *flags)["stats"]["search"] == "ladder"
    done = run_cli("verify", "w")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, f"verified: {claim} is optimal")


def test_a_changed_plan():
    paths = proved()["paths"]
    edit_json("plan.json", sum_of_costs=80)
    assert_rejected("that it states are wrong")
    edit_json("plan.json", sum_of_costs=81, paths=[paths[0][:1] + paths[0][2:], *paths[1:]])
    assert_rejected("jumps")
    edit_json("plan.json", paths=[path[:1] + path for path in paths])
    assert_rejected("it costs 87")


def test_a_changed_formula():
    proved()
    with Path("w/unsat.cnf").open("a") as stream:
        stream.write("1 0\n")
    assert_rejected("differs from the formula rebuilt")


def test_a_changed_proof_fails_even_with_a_matching_hash():
    proved()
    Path("w/unsat.drup").write_text("0\n")
    assert_rejected("it was changed")
    edit_json("certificate.json", proof_sha256=hashlib.sha256(b"0\n").hexdigest())
    assert_rejected("dratify rejects it")


def test_a_forged_proof_of_a_false_optimum():
    """It deletes the reason for a literal, and adds the opposite as a RAT step."""
    Path("i.json").write_text('{"grid": ["..."], "agents": [{"start": [0, 0], "goal": [2, 0]}]}')
    proved("i.json")
    paths, proof = [[[0, 0], [0, 0], [1, 0], [2, 0]]], b"d 4 1 0\n-1 0\n0\n"
    edit_json("plan.json", paths=paths, sum_of_costs=3, makespan=3)
    Path("w/unsat.drup").write_bytes(proof)
    run_cli("encode", "i.json", "--delta", 0, "-o", "w/unsat.cnf")
    digests = (hashlib.sha256(data).hexdigest() for data in (json.dumps(paths).encode(), proof))
    edit_json(
        "certificate.json",
        cost=3,
        depths=[0],
        plan_sha256=next(digests),
        proof_sha256=next(digests),
    )
    assert_rejected("dratify rejects it")


@pytest.mark.parametrize("name", ["instance.json", "plan.json", "unsat.drup", "unsat.vars.json"])
def test_a_new_proof_replaces_only_the_files_of_an_old_one(name):
    proved()
    proved(CORRIDOR)
    Path("w", name).write_text("mine")
    done = run_cli("solve", CORRIDOR, "--proof", "--workdir", "w")
    assert (done.returncode, Path("w", name).read_text()) == (2, "mine")


def test_a_costlier_plan_cannot_borrow_the_proof():
    paths = [path[:1] + path for path in proved()["paths"]]
    edit_json("plan.json", paths=paths, sum_of_costs=87, makespan=17)
    digest = hashlib.sha256(json.dumps(paths).encode()).hexdigest()
    edit_json("certificate.json", cost=87, plan_sha256=digest)
    assert_rejected("differs from the formula rebuilt")
    edit_json("certificate.json", order=[0, 0, 1, 2, 3, 4])
    assert_rejected("every agent once", code=2)


def test_the_proof_is_held_against_the_users_instance():
    proved()
    assert run_cli("verify", "w", "--instance", CROSSING).returncode == 0
    assert_rejected("not the instance that you named", "--instance", CROSSING, "-k", 5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "needs --workdir"),
        (["--workdir", "w", "--search", "cores"], "without --proof"),
        (["--workdir", "w", "--suboptimality", 2], "neither --suboptimality"),
        (["--workdir", "w", "--solver", "true {cnf}"], "no 'proof' command"),
    ],
)
def test_impossible_requests(flags, message):
    done = run_cli("solve", CORRIDOR, "--proof", *flags)
    assert done.returncode == 2
    assert message in done.stderr
