"""Choosing a solver, and never believing a broken one."""

import json
import shlex
import subprocess
from importlib.util import find_spec
from pathlib import Path

import pytest

from mapfsat.solvers.process import filled_command
from support import installed_solver, run_cli, script, solve_json

pytestmark = pytest.mark.usefixtures("examples")
CROSSING, CORRIDOR = "examples/crossing.scen", "examples/corridor.scen"


@pytest.mark.parametrize(
    ("name", "search"),
    [
        ("glucose", "cores"),
        ("pysat:g3", "cores"),
        ("pysat:cadical195", "cores"),
        ("pysat:lingeling", "ladder"),
        *[
            (name, "ladder")
            for name in ("kissat", "cadical", "minisat", "cryptominisat", "picosat")
        ],
    ],
)
@pytest.mark.sweep
def test_every_profile(name, search):
    installed_solver(name)
    result = solve_json(CROSSING, "--solver", name)
    assert (result["sum_of_costs"], result["stats"]["search"]) == (81, search)
    assert not list(Path("tmp").iterdir())


def test_by_path_by_command_and_by_config():
    minisat = installed_solver("minisat").command[0]
    wrapper = script(Path("my solver"), f'exec {installed_solver("picosat").command[0]} "$1"')
    Path("mine.toml").write_text('solver = "x"\n[solvers.x]\ncommand = ["./my solver", "{cnf}"]')
    for flags in (
        ["--solver", minisat],
        ["--solver", wrapper],
        ["--solver", f"{shlex.quote(minisat)} -luby {{cnf}} {{model}}"],
        ["--config", "mine.toml"],
    ):
        assert solve_json(CORRIDOR, *flags)["sum_of_costs"] == 10


def test_no_shell_sees_the_command():
    done = run_cli("solve", CORRIDOR, "--solver", "echo {cnf}; touch made $(touch made)")
    assert done.returncode == 1
    assert not Path("made").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--solver", "kisat"], "did you mean 'kissat'"),
        (["--solver", "pysat:glucos3"], "did you mean 'glucose3'"),
        (["--solver", "./absent {cnf}"], "was not found"),
        (["--solver", CORRIDOR], "is not executable"),
        (["--solver", "'open"], "cannot read the solver command"),
        (["--solver", "true {cnf}", "--search", "cores"], "needs an incremental solver"),
        (["--encoding", "mdd", "--search", "cores"], "needs the 'layers' encoding"),
    ],
)
def test_usage_errors(flags, message):
    done = run_cli("solve", CORRIDOR, *flags)
    assert done.returncode == 2
    assert message in done.stderr


@pytest.mark.parametrize(
    "body",
    [
        *(f"exit {code}" for code in (0, 1, 10, 20, 134, 142)),
        "kill -SEGV $$",
        "echo s UNSATISFIABLE; exit 0",
        "echo s UNSATISFIABLE; exit 10",
        "echo s UNSATISFIABLE; kill -KILL $$",
        "echo s SATISFIABLE; exit 20",
        "echo s SATISFIABLE; exit 10",
        "echo s SATISFIABLE; echo v 1 0; exit 10",
        "echo s UNKNOWN; exit 20",
        "echo INDETERMINATE; exit 0",
        'echo UNSAT > "$2"; echo s SATISFIABLE; exit 20',
    ],
)
def test_a_broken_solver_is_never_read_as_unsat(body):
    script(Path("broken"), body)
    done = run_cli("solve", CORRIDOR, "--solver", "./broken {cnf} {model}", "--json")
    assert (done.returncode, done.stdout) == (1, "")
    assert "the solver ./broken" in done.stderr
    assert not list(Path("tmp").iterdir())


@pytest.mark.parametrize(
    "body",
    [
        "exit 20",
        "kill -ABRT $$",
        "printf 'unsat 1 -4'",
        "yes 'unsat 1'",
        "yes 'unsat 1 999'",
        "yes hello",
    ],
)
def test_a_broken_incremental_solver_is_never_read_as_unsat(body):
    script(Path("broken"), body)
    Path("c.toml").write_text('[solvers.glucose]\ncommand = "./broken"\nincremental = "./broken"')
    done = run_cli("solve", CORRIDOR, "--config", "c.toml", "--json")
    assert (done.returncode, done.stdout) == (1, "")
    assert "the solver glucose gave" in done.stderr


@pytest.mark.parametrize("name", ["glucose", "pysat:glucose3"])
def test_the_incremental_protocol(name):
    first, more = "c x\np cnf 3 2\n1 2 0\n-1 3 0\n", "c y\n-3 0\n"
    Path("f.cnf").write_text(first + more)
    requests = f"read {len(first)}\nsolve 0 -2\nsolve 0 -2 -3\n"
    requests += f"read {len(first + more)}\nprobe 9 1\nprobe 9\n"
    command = filled_command(installed_solver(name).incremental, cnf=Path("f.cnf"))
    lines = subprocess.check_output(command, input=requests, text=True).splitlines()
    answers = [(verdict, sorted(map(int, rest))) for verdict, _, *rest in map(str.split, lines)]
    assert answers == [("sat", [1, 3]), ("unsat", [-3, -2]), ("unsat", [1]), ("sat", [])]


def test_listing_and_running():
    listed = json.loads(run_cli("solvers", "--json").stdout)["solvers"]
    assert listed["glucose"]["incremental"]
    assert "cores, ladder" in run_cli("solvers").stdout
    run_cli("encode", CORRIDOR, "--delta", 6, "-o", "x.cnf")
    assert "SATISFIABLE" in run_cli("solvers", "run", "x.cnf", "-o", "model").stdout
    assert "sum of costs 10" in run_cli("decode", "x.cnf", "model").stdout


@pytest.mark.parametrize("name", ["minisat-gh", "minisatgh", "G3"])
def test_pysat_solvers_go_by_any_of_their_names(name):
    result = solve_json(CORRIDOR, "--solver", f"pysat:{name}")
    assert (result["sum_of_costs"], result["stats"]["sat_calls"] > 0) == (10, True)


def test_cryptominisat_through_pysat_runs_or_names_its_package():
    done = run_cli("solve", CORRIDOR, "--solver", "pysat:cms")
    if find_spec("pycryptosat"):
        assert "sum of costs 10" in done.stdout
    else:
        assert (done.returncode, "pip install pycryptosat" in done.stderr) == (2, True)


def test_a_kissat_that_has_no_quiet_option():
    real = installed_solver("kissat").command[0]
    script(Path("kissat"), f'case "$1" in -*) exit 1;; esac; exec {shlex.quote(real)} "$1"')
    result = solve_json(CORRIDOR, "--solver", "./kissat")
    assert (result["sum_of_costs"], result["stats"]["sat_calls"] > 0) == (10, True)
