import hashlib
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from mapfsat import save
from support import ROOT, crowd, installed_solver, run_cli, script, solve_json

pytest.importorskip("dratify")
pytestmark = pytest.mark.usefixtures("examples")
CROSSING, CORRIDOR = "examples/crossing.scen", "examples/corridor.scen"


def proved(instance=CROSSING, *flags):
    return solve_json(instance, "--proof", "--workdir", "w", *flags)


def can_prove_cores(flags=()):
    return "pysat:glucose3" not in flags and installed_solver("glucose").incremental_proof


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
        (CROSSING, ["--search", "ladder"], "sum of costs 81"),
        (CROSSING, ["--jobs", 2], "sum of costs 81"),
        (CROSSING, ["-k", 1], "sum of costs 16"),
        (CORRIDOR, ["--objective", "makespan", "--rule", "standard"], "makespan 4"),
        (CORRIDOR, ["--encoding", "basic", "--cardinality", "totalizer"], "sum of costs 10"),
        (CORRIDOR, ["--solver", "pysat:glucose3", "-o", "w/plan.json"], "sum of costs 10"),
    ],
)
def test_a_proof_is_verified(instance, flags, claim):
    Path("w").mkdir()
    one_shot = {"paper", "basic", "ladder"} & set(flags) or not can_prove_cores(flags)
    assert proved(instance, *flags)["stats"]["search"] == ("ladder" if one_shot else "cores")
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
    proved(CORRIDOR, "--config", "paper")
    with Path("w/unsat.cnf").open("r+") as stream:
        text = stream.read()
        stream.seek(text.rindex("\n-") + 1)
        stream.write(" ")
    assert_rejected("differs from the formula rebuilt")
    with Path("w/unsat.cnf").open("a") as stream:
        stream.write("1 0\n")
    assert_rejected("but declares")


def test_a_changed_proof_fails_even_with_a_matching_hash():
    proved()
    Path("w/unsat.drup").write_text("0\n")
    assert_rejected("it was changed")
    edit_json("certificate.json", proof_sha256=hashlib.sha256(b"0\n").hexdigest())
    assert_rejected("dratify rejects it")


@pytest.mark.parametrize("checker", ["dratify", "uncompiled dratify", "drat-trim"])
def test_a_forged_proof_of_a_false_optimum(checker):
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
        lower_bound=3,
        plan_sha256=next(digests),
        proof_sha256=next(digests),
    )
    if checker == "drat-trim":
        assert_rejected("drat-trim rejects it: s NOT VERIFIED", "--checker", drat_trim())
    elif checker == "dratify":
        assert_rejected("dratify rejects it")
    else:
        Path("cdclkit.py").write_text("raise ImportError")
        done = run_cli("verify", "w", env=os.environ | {"PYTHONPATH": "."})
        assert (done.returncode, "dratify rejects it" in done.stderr) == (1, True)


def drat_trim():
    return shutil.which("drat-trim") or pytest.skip("drat-trim is not installed")


def test_drat_trim_accepts_the_files_as_they_are():
    program = drat_trim()
    proved()
    assert b"s VERIFIED" in subprocess.check_output([program, "w/unsat.cnf", "w/unsat.drup"])
    assert "proof: drat-trim accepts it" in run_cli("verify", "w", "--checker", program).stdout


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ('grep -q "^p cnf" "$1" && test -s "$2" && echo s VERIFIED', 0),
        ("echo s NOT VERIFIED", 1),
        ("echo s VERIFIED; kill -9 $$", 1),
        ("true", 1),
    ],
)
def test_an_outside_checker_must_say_verified(body, code):
    proved()
    checker = script(Path("my checker").absolute(), body)
    assert run_cli("verify", "w", "--checker", checker).returncode == code
    assert_rejected("cannot start the checker", "--checker", "no-such-checker", code=2)


@pytest.mark.parametrize("search", [[], ["--search", "ladder"], ["--config", "paper"]])
@pytest.mark.parametrize("objective", ["soc", "makespan"])
@pytest.mark.parametrize("weight", [1.2, "inf"])
@pytest.mark.sweep
def test_a_bounded_plan_has_a_proved_ratio(search, objective, weight):
    flags = "--objective", objective, "--suboptimality", weight, "--no-router"
    result = proved(CORRIDOR, *search, *flags)
    *_, proof, last = run_cli("verify", "w").stdout.splitlines()
    assert proof.startswith("proof: dratify accepts")
    if result["status"] == "optimal":
        assert last.endswith(f"{result['lower_bound']} is optimal")
    else:
        assert f"at least {result['lower_bound']} " in last
        assert float(last.split()[-4]) == pytest.approx(result["stats"]["ratio"], abs=2e-4)


@pytest.mark.parametrize("search", [[], ["--search", "ladder"], ["--no-router"]])
@pytest.mark.sweep
def test_a_limit_leaves_a_certificate_of_the_bound(search):
    save("crowd.json", crowd(seed=6, side=12, agents=50, walls=0.1))
    result = solve_json(
        "crowd.json", "--proof", "--workdir", "w", "--time-limit", 1.5, *search, code=4
    )
    last = run_cli("verify", "w").stdout.splitlines()[-1]
    assert last.startswith(f"verified: the sum of costs is at least {result['lower_bound']} ")
    assert ("x the optimum" in last) == (search != ["--no-router"])


def test_a_certificate_of_format_1_is_audited_too():
    shutil.copytree(ROOT / "tests/stored/1/proof", "w")
    assert "clauses pass the audit" in run_cli("verify", "w").stdout
    edit_json("certificate.json", rule="vacant")
    assert_rejected("forbids")


@pytest.mark.parametrize("name", ["instance.json", "plan.json", "unsat.drup", "unsat.vars.json"])
def test_a_new_proof_replaces_only_the_files_of_an_old_one(name):
    proved()
    proved(CORRIDOR)
    Path("w", name).write_text("mine")
    done = run_cli("solve", CORRIDOR, "--proof", "--workdir", "w")
    assert (done.returncode, Path("w", name).read_text()) == (2, "mine")


def test_a_costlier_plan_cannot_borrow_the_proof():
    paths = [path[:1] + path for path in proved()["paths"]]
    edit_json("plan.json", paths=paths, sum_of_costs=87, makespan=17, status="bounded")
    digest = hashlib.sha256(json.dumps(paths).encode()).hexdigest()
    edit_json("certificate.json", cost=87, plan_sha256=digest)
    assert "at least 81 under the rule vacant, so 87 is" in run_cli("verify", "w").stdout
    edit_json("certificate.json", lower_bound=87)
    assert_rejected("the ledger gives 81" if can_prove_cores() else "leaves out plans")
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
        (["--workdir", "w", "--search", "cores", "--solver", "pysat:g3"], "logs its proof"),
        (["--workdir", "w", "--independence", "full"], "not go with --independence"),
        (["--workdir", "w", "--solver", "true {cnf}"], "no 'proof' command"),
    ],
)
def test_impossible_requests(flags, message):
    done = run_cli("solve", CORRIDOR, "--proof", *flags)
    assert done.returncode == 2
    assert message in done.stderr


def test_a_run_with_no_plan_sets_the_earlier_certificates_plan_aside():
    proved(CORRIDOR)
    earlier = Path("w/plan.json").read_text()
    save("crowd.json", crowd(seed=6, side=12, agents=50, walls=0.1))
    solve_json(
        "crowd.json", "--proof", "--workdir", "w", "--time-limit", 0.3, "--no-router", code=4
    )
    assert Path("w/plan.earlier.json").read_text() == earlier
    assert proved(CORRIDOR)["status"] == "optimal"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"status": "optimal"}, "its status is 'optimal', but the certificate proves only"),
        ({"status": "unsolvable"}, "its status is 'unsolvable'"),
        ({"lower_bound": 81}, "it states the bound 81"),
        ({"objective": "makespan"}, "its objective is not soc"),
        ({"stats": {"ratio": 1.0}}, "it states the ratio 1.0"),
    ],
)
def test_a_plan_that_claims_more_than_is_proved(change, message):
    assert proved(CROSSING, "--suboptimality", "inf")["status"] == "bounded"
    edit_json("plan.json", **change)
    assert_rejected(f"plan.json: {message}")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_that_were_saved_again_on_windows(encoding):
    shutil.copytree(ROOT / "tests/stored/2/proof", "w")
    for path in Path("w").iterdir():
        path.write_text(path.read_text(), encoding, newline="\r\n")
    assert run_cli("verify", "w").stdout.endswith("is optimal\n")
