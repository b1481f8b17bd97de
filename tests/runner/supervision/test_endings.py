"""However a search ends, its plan is kept, and the status says the most that is proved."""

import os
import signal
import time
from pathlib import Path

import psutil
import pytest

import mapfsat
from mapfsat import InputError, Instance, SolverError
from mapfsat.api import solving
from mapfsat.search.news import BetterPlan, LowerBound, Shortest
from mapfsat.solvers.process import WrongUnsatError
from mapfsat.supervision import worker

pytestmark = pytest.mark.usefixtures("examples")
CROSSING = "examples/crossing.scen"
WALK = Instance.from_rows(["...."], [(0, 0)], [(2, 0)])
DIRECT, DAWDLING = BetterPlan([[0, 1, 2]], 2), BetterPlan([[0, 0, 1, 2]], 3)


@pytest.fixture(autouse=True)
def heed_ctrl_c():
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, earlier) is signal.default_int_handler


def hang():
    time.sleep(600)


def raising(error):
    def ending():
        raise error

    return ending


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def ctrl_c():
    os.kill(os.getppid(), signal.SIGINT)
    hang()


@pytest.fixture
def search(monkeypatch):
    """A search of WALK that tells this news and then ends so: no real one does that on cue."""
    monkeypatch.setattr("threading.active_count", lambda: 1)  # only a fork inherits the script

    def script(*news, then):
        def scripted(_, run):
            for message in Shortest(2), LowerBound(2), *news:
                run.tell(message)
            then()

        monkeypatch.setattr(worker, "search", scripted)

    return script


@pytest.mark.parametrize(
    ("ending", "cut_off"),
    [(hang, "timeout"), (ctrl_c, "interrupted"), (raising(MemoryError()), "memout")],
)
def test_a_stop_gives_the_most_that_is_proved(search, ending, cut_off):
    limit = 0.2 if ending is hang else 60
    cases = (DIRECT, 1, "optimal"), (DAWDLING, 1.5, "bounded"), (DAWDLING, 1.4, cut_off)
    for plan, suboptimality, status in cases:
        search(plan, then=ending)
        result = mapfsat.solve(WALK, time_limit=limit, suboptimality=suboptimality)
        assert (result.status, result.cost, result.lower_bound) == (status, plan.cost, 2)


def test_a_limit_before_the_work_folder_is_filled(search):
    search(DIRECT, then=hang)
    result = mapfsat.solve(WALK, time_limit=0.3, workdir="work")
    assert result.status == "optimal"
    assert result.stats["limit"] == "no formula.cnf was left: the time limit was reached"


def test_one_jobs_plan_meets_anothers_bound(search, monkeypatch):
    def scripted(_, run):
        run.tell(DIRECT if run.variant else LowerBound(2))
        hang()

    monkeypatch.setattr(worker, "search", scripted)
    assert mapfsat.solve(WALK, jobs=2).status == "optimal"


def test_jobs_hear_of_each_others_plans_and_bounds(search, monkeypatch):
    def scripted(_, run):
        if run.variant == 0:
            run.tell(LowerBound(2))
            run.tell(DAWDLING)
        heard = []
        while run.variant == 0 or not all(news in heard for news in (LowerBound(2), DAWDLING)):
            heard += run.mail()
            time.sleep(0.01)
        run.tell(DIRECT)
        hang()

    monkeypatch.setattr(worker, "search", scripted)
    assert mapfsat.solve(WALK, jobs=2, time_limit=60).status == "optimal"


@pytest.mark.parametrize("ending", [die, raising(SolverError("it crashed while it printed UNSAT"))])
def test_a_crash_keeps_the_plan(search, ending):
    search(DAWDLING, then=ending)
    with pytest.raises(SolverError) as caught:
        mapfsat.solve(WALK)
    result = caught.value.result
    assert (result.status, result.cost, result.lower_bound) == ("bounded", 3, 2)
    search(DIRECT, then=ending)
    assert mapfsat.solve(WALK).status == "optimal"


def test_a_wrong_unsat_voids_the_bound(search):
    caught_out = WrongUnsatError("the solver said UNSAT at cost 2, but a plan costs 2")
    search(DAWDLING, LowerBound(3), then=raising(caught_out))
    with pytest.raises(SolverError) as caught:
        mapfsat.solve(WALK)
    assert (caught.value.result.status, caught.value.result.lower_bound) == ("bounded", 2)


def test_a_cost_that_is_misreported_proves_nothing(search):
    search(BetterPlan(DAWDLING.routes, 2), then=hang)
    with pytest.raises(SolverError, match="reported to cost 2"):
        mapfsat.solve(WALK, time_limit=0.2)


def test_a_memout_names_its_limit(search):
    search(then=raising(MemoryError()))
    assert "limit of 900 MB" in mapfsat.solve(WALK, memory_limit=900).stats["limit"]
    assert "the system" in mapfsat.solve(WALK).stats["limit"]


def test_ctrl_c_while_the_plan_is_checked(monkeypatch):
    def interrupted_check(*arguments, check=solving.checked_plan):
        signal.raise_signal(signal.SIGINT)
        return check(*arguments)

    monkeypatch.setattr(solving, "checked_plan", interrupted_check)
    assert mapfsat.solve(CROSSING).cost == 81
    with pytest.raises(KeyboardInterrupt) as caught:
        mapfsat.solve(CROSSING, on_interrupt="raise")
    assert caught.value.result.cost == 81


def test_ctrl_c_can_stop_a_loop_of_solves(search):
    search(DAWDLING, then=ctrl_c)
    with pytest.raises(KeyboardInterrupt) as caught:
        mapfsat.solve(WALK, on_interrupt="raise")
    assert (caught.value.result.status, caught.value.result.cost) == ("interrupted", 3)


def test_progress_is_told_until_the_end(search):
    seen = []
    search(DAWDLING, then=hang)
    mapfsat.solve(WALK, time_limit=0.5, progress=seen.append)
    assert (seen[-1].lower_bound, seen[-1].cost) == (2, 3)
    assert seen[0].seconds < seen[-1].seconds


def test_a_progress_function_that_raises_ends_the_run(search):
    def impatient(snapshot):
        if snapshot.cost:
            raise LookupError

    children = psutil.Process().children()
    search(DAWDLING, then=hang)
    with pytest.raises(LookupError) as caught:
        mapfsat.solve(WALK, progress=impatient)
    assert caught.value.result.cost == 3
    assert psutil.Process().children() == children


def test_the_callers_memory_is_not_counted():
    ballast = b"x" * 300 * 2**20
    slow = "sh -c 'sleep 0.3; exit 1'"  # long enough to be sampled
    assert mapfsat.solve(CROSSING, memory_limit=150).stats["peak_memory_mb"] < 150
    with pytest.raises(SolverError):
        mapfsat.solve(CROSSING, memory_limit=150, solver=slow)
    del ballast


def test_a_path_with_its_map_and_agents():
    Path("examples/crossing.map").rename("moved.map")
    result = mapfsat.solve(Path(CROSSING), map="moved.map", agents=1)
    assert (result.status, result.cost) == ("optimal", 16)


@pytest.mark.parametrize(
    ("instance", "options", "error", "message"),
    [
        ("x.scen", {}, InputError, "x.scen: cannot read it"),
        (None, {}, TypeError, "an Instance or the path of an instance file, not NoneType"),
        (["..."], {}, TypeError, "Instance.from_rows"),
        (WALK, {"agents": 1}, InputError, "go with a path"),
        (WALK, {"progress": True}, TypeError, "a function of one argument"),
        (WALK, {"on_interrupt": "stop"}, InputError, "'return' or 'raise'"),
        (WALK, {"config": {"rule": "standard"}}, InputError, "a preset's name"),
        (WALK, {"workdir": 3}, InputError, "a folder's path"),
        (WALK, {"solver": ["kissat"]}, InputError, "a solver's name, path or command"),
        (WALK, {"router": "no"}, InputError, "true or false"),
    ],
)
def test_wrong_arguments(instance, options, error, message):
    with pytest.raises(error, match=message):
        mapfsat.solve(instance, **options)
