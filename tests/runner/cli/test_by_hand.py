"""`encode`, any solver by hand, `decode`; and the files that `solve --workdir` leaves."""

import json
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import mapfsat
from mapfcnf.cnf.answer import parse_output, true_variables
from mapfcnf.cnf.formula import clauses_from
from mapfsat.solvers.process import filled_command
from support import installed_solver, run_cli, solve_json

pytestmark = pytest.mark.usefixtures("examples")
SOLVERS = [
    "glucose",
    "kissat",
    "cadical",
    "minisat",
    "cryptominisat",
    "picosat",
    "pysat:cadical195",
]
CROSSING, CORRIDOR = "examples/crossing.scen", "examples/corridor.scen"


def by_hand(cnf, solver="glucose"):
    """The file that holds the solver's answer."""
    log, model = Path(f"{cnf}.out"), Path(f"{cnf}.result")
    arguments = filled_command(installed_solver(solver).command, cnf=Path(cnf), model=model)
    done = subprocess.run(arguments, capture_output=True)
    assert done.returncode in (10, 20), done
    log.write_bytes(done.stdout)
    return model if model.exists() else log


def decoded(cnf, model, code=0):
    done = run_cli("decode", cnf, model, "--json")
    assert done.returncode == code, done.stderr
    return json.loads(done.stdout)


def encoded(name, *flags, instance=CROSSING):
    assert run_cli("encode", instance, *flags, "-o", name).returncode == 0
    return name


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_plan_at_the_optimal_delta_and_unsat_below(solver):
    yes, no = encoded("yes.cnf", "--delta", 7), encoded("no.cnf", "--delta", 6, "--annotate")
    plan = decoded(yes, by_hand(yes, solver))
    assert (plan["sum_of_costs"], plan["lower_bound"], plan["status"]) == (81, 74, "bounded")
    assert mapfsat.check_plan(mapfsat.load(CROSSING), plan["paths"]) == []
    refusal = decoded(no, by_hand(no, solver), code=3)
    assert (refusal["status"], refusal["paths"]) == ("unsat", None)


@pytest.mark.parametrize("encoding", ["layers", "mdd", "basic"])
def test_makespan_on_a_stored_map(encoding):
    flags = "--rule", "standard", "--encoding", encoding, "--makespan"
    for makespan, code in (4, 0), (3, 3), (1, 3):
        cnf = encoded(f"{makespan}.cnf", *flags, makespan, instance=CORRIDOR)
        assert decoded(cnf, by_hand(cnf), code)["makespan"] == (None if code else 4)


def test_decode_needs_only_its_two_files_and_the_model():
    cnf = encoded("graph.cnf", "--delta", 20, instance="examples/junction.json")
    instance = mapfsat.load("examples/junction.json")
    shutil.rmtree("examples")
    assert mapfsat.check_plan(instance, decoded(cnf, by_hand(cnf))["paths"]) == []


@pytest.fixture
def literals():
    lines = by_hand(encoded("x.cnf", "--delta", 7)).read_text().splitlines()
    return [word for line in lines if line.startswith("v") for word in line.split()[1:]][:-1]


def test_every_shape_of_solver_output(literals):
    model = " ".join(literals)
    shapes = [
        "c hello\ns SATISFIABLE\n" + "".join(f"v {word}\n" for word in [*literals, 0]),
        f"s SATISFIABLE\nv {model}",
        f"SAT\n{model} 0\n",
        f"{model} 0",
        " ".join(word for word in [*literals, "0"] if word[0] != "-"),
        f"\ufeff\r\ns satisfiable\r\nv\t{model} 0\r\n\r\n",
    ]
    for text in shapes:
        Path("model").write_text(text)
        assert decoded("x.cnf", "model")["sum_of_costs"] == 81
    Path("model").write_text(shapes[0], encoding="utf-16")
    assert decoded("x.cnf", "model")["sum_of_costs"] == 81


def test_a_bad_model_is_an_error_and_never_a_plan(literals):
    model, other = " ".join(literals), by_hand(encoded("other.cnf", "--delta", 9)).read_text()
    cases = {
        "s SATISFIABLE\n": "gives no model",
        "": "holds no model",
        "s UNKNOWN\n": "holds no model",
        "v " + " ".join(literals[:-9]): "cut off",
        "v " + " ".join(word.lstrip("-") for word in literals) + " 0": "leaves a clause false",
        other: "another formula",
        f"v {model} {-int(literals[0])} 0": "both true and false",
        f"s UNSATISFIABLE\nv {model} 0": "model:1: it says unsat, but holds a model",
        "s UNSATISFIABLE\ns SATISFIABLE": "model:2: it says both",
        "c\nv 1 2\nv 3 x4 0": "model:3: 'x4' is not a literal",
        "v 1 99999999999999999999999 0": "another formula",
    }
    for text, message in cases.items():
        Path("model").write_text(text)
        done = run_cli("decode", "x.cnf", "model", "-o", "plan.json")
        assert (done.returncode, done.stdout) == (1, "")
        assert message in done.stderr
    assert not Path("plan.json").exists()


def test_a_formula_beside_the_map_of_another():
    model = by_hand(encoded("x.cnf", "--delta", 7))
    encoded("other.cnf", "--delta", 8)
    Path("other.vars.json").replace("x.vars.json")
    done = run_cli("decode", "x.cnf", model)
    assert done.returncode == 2
    assert "x.vars.json: it is the variable map of another formula" in done.stderr


def test_a_formula_with_no_clauses():
    Path("none.json").write_text('{"grid": ["..."], "agents": []}')
    cnf = encoded("none.cnf", "--delta", 0, instance="none.json")
    assert "p cnf 0 0" in Path(cnf).read_text()
    assert decoded(cnf, by_hand(cnf))["paths"] == []


def test_a_model_may_omit_a_variable_that_is_in_no_clause():
    for text in "v 1 -3", "v 1 -3 0":
        assert true_variables(parse_output(text), 4, [clauses_from([[1, 3], [-3]])]).tolist() == [1]


@pytest.mark.parametrize(
    "flags", [[], ["--search", "ladder"], ["--config", "paper"], ["--objective", "makespan"]]
)
def test_the_workdir_holds_a_formula_whose_models_are_as_good(flags):
    result = solve_json(CROSSING, *flags, "--workdir", "work")
    key = "makespan" if "makespan" in flags else "sum_of_costs"
    assert decoded("work/formula.cnf", by_hand("work/formula.cnf", "cadical"))[key] == result[key]


def test_one_formula_per_group_and_none_of_an_earlier_run():
    solve_json(CORRIDOR, "--workdir", "work")
    result = solve_json(CROSSING, "-k", 3, "--independence", "full", "--workdir", "work")
    formulas = sorted(Path("work").glob("formula*.cnf"))
    assert len(formulas) == len(result["stats"]["groups"]) > 1
    costs = [decoded(cnf, by_hand(cnf))["sum_of_costs"] for cnf in formulas]
    assert sum(costs) == result["sum_of_costs"]


def test_the_recorded_commands_repeat_the_run():
    solve_json(CROSSING, "--workdir", "a b")
    solve_json(CORRIDOR, "--workdir", "a b", "--config", "paper")
    (search,) = Path("a b/run1-commands.sh").read_text().splitlines()
    replayed = subprocess.run(["sh", "-c", search], capture_output=True).stdout
    assert replayed == Path("a b/run1-001-search.log").read_bytes() != b""
    by_hand("a b/run1-001-search.cnf", "kissat")  # the strictest reader takes the grown file
    rungs = Path("a b/run2-commands.sh").read_text().splitlines()
    assert [subprocess.run(["sh", "-c", line]).returncode for line in rungs] == [20] * 6 + [10]
    last = Path(shlex.split(rungs[-1])[-1])
    assert decoded(last.with_suffix(".cnf"), last)["sum_of_costs"] == 10


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "exactly one of --delta"),
        (["--delta", 1, "--makespan", 9], "exactly one of --delta"),
        (["--delta", 1, "--objective", "makespan"], "--delta goes with"),
        (["--delta", 1_000_000], "over the limit"),
        (["--makespan", 10**30], "over the limit"),
        (["--delta", 150, "--annotate"], "over the limit"),
    ],
)
def test_encode_refuses_and_writes_nothing(flags, message):
    done = run_cli("encode", CROSSING, *flags, "-o", "x.cnf")
    assert done.returncode == 2
    assert message in done.stderr
    assert not list(Path().glob("*x.*"))


def test_decode_says_which_file_comes_first():
    run_cli("encode", CROSSING, "--delta", 7, "-o", "x.cnf")
    Path("x.model").write_text("s UNSATISFIABLE\n")
    done = run_cli("decode", "x.model", "x.cnf")
    assert done.returncode == 2
    assert "x.cnf: this is the formula; it comes first" in done.stderr
