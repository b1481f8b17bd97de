"""`mapfsat bench` with real processes: outcomes, limits, flags, and resuming."""

import json
import os
import signal
import subprocess
import sys

import pytest

import mapfsat
import support
from benching import CORRIDOR, bench, grids, script, stored, write_experiment
from support import EXAMPLES, command_line, gone, run_cli, wait_for

# Ignores SIGTERM, and leaves behind an orphan in another session. Both write their ids.
STUBBORN = """
import signal
signal.signal(signal.SIGTERM, signal.SIG_IGN)
if not os.fork():
    os.setsid()
    if os.fork():
        os._exit(0)
with open(sys.argv[1], "a") as ids:
    print(os.getpid(), file=ids)
time.sleep(100)
"""


def by_contender(folder, field="status"):
    return {record["contender"]: record[field] for record in stored(folder)}


@pytest.mark.sweep
def test_our_solver_and_the_rivals_agree(tmp_path):
    (tmp_path / "my.toml").write_text('encoding = "basic"')
    top = 'rule = "standard"\nrun = ["mapfsat", "mdd-sat", "mine", "icts", "epea", "icbs"]'
    done = bench(tmp_path, top, '[contenders.mine]\nconfig = "my.toml"', CORRIDOR)
    assert done.returncode == 0, done.stderr
    assert [(r["status"], r["cost"]) for r in stored(tmp_path)] == [("optimal", 7)] * 6
    stats = by_contender(tmp_path, "stats")
    assert (stats["mdd-sat"]["encoding"], stats["mine"]["encoding"]) == ("mdd", "basic")
    assert "ICTS (pure Python): solved 1 of 1" in done.stdout
    record = stored(tmp_path)[0]
    assert record["machine"]["cores"] == os.cpu_count()
    assert record["versions"]["mapfsat"] == mapfsat.__version__


def test_a_crash_is_never_solved(tmp_path):
    done = bench(
        tmp_path,
        script("exits", "print('cost 8'); sys.exit('broken')"),
        script("dies", "print('cost 8', flush=True); os.kill(os.getpid(), 9)"),
        script("silent", "pass"),
        CORRIDOR,
    )
    assert done.returncode == 1
    assert list(by_contender(tmp_path).values()) == ["error"] * 3
    assert "exit code 1: broken" in done.stderr
    assert "signal 9" in done.stderr


def test_a_formula_beyond_the_size_limit_is_a_memout(tmp_path):
    done = bench(tmp_path, 'run = ["basic-sat"]', '[[instances]]\nsize = "48x48"\nagents = 90')
    assert (done.returncode, by_contender(tmp_path)) == (0, {"basic-sat": "memout"})


@pytest.mark.sweep
def test_limits_cover_the_whole_process_tree(tmp_path):
    done = bench(
        tmp_path,
        "time_limit = 100\nmemory_limit = 100",
        script("slow", "print('cost 8', flush=True)" + STUBBORN, tmp_path / "ids"),
        script("greedy", "os.fork(); held = b'x' * 60_000_000; time.sleep(100)"),
        script("modest", "held = b'x' * 50_000_000; time.sleep(0.2); print('cost 8')"),
        CORRIDOR,
        flags=["--time-limit", 2],
    )
    assert done.returncode == 0, done.stderr
    assert by_contender(tmp_path) == {"slow": "timeout", "greedy": "memout", "modest": "optimal"}
    assert 48 < by_contender(tmp_path, "peak_memory_mb")["modest"] < 80
    assert by_contender(tmp_path, "seconds")["modest"] >= 0.2
    ids = [int(word) for word in (tmp_path / "ids").read_text().split()]
    assert len(ids) == 2
    wait_for(lambda: all(map(gone, ids)), 5)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_no_process_file_or_result(tmp_path, number):
    ids, scratch = tmp_path / "ids", tmp_path / "scratch"
    scratch.mkdir()
    file = write_experiment(tmp_path, script("a", STUBBORN, ids), grids(3))
    command = command_line("bench", file, "-o", tmp_path / "out", "--jobs", 2)
    with subprocess.Popen(command, env={**os.environ, "TMPDIR": str(scratch)}) as process:
        try:
            wait_for(lambda: ids.exists() and len(ids.read_text().split()) == 4)
            assert "another bench" in run_cli("bench", file, "-o", tmp_path / "out").stderr
        finally:
            process.send_signal(number)
    assert process.returncode == (130 if number == signal.SIGINT else -number)
    wait_for(lambda: all(gone(int(word)) for word in ids.read_text().split()), 5)
    wait_for(lambda: not list(scratch.iterdir()), 5)
    assert stored(tmp_path) == []


@pytest.mark.sweep
def test_a_killed_bench_resumes_past_a_torn_line(tmp_path):
    parts = script("a", "time.sleep(0.2); print('cost 5')"), grids(6)
    command = command_line("bench", write_experiment(tmp_path, *parts), "-o", tmp_path / "out")
    with subprocess.Popen(command) as process:
        wait_for(lambda: len(stored(tmp_path)) >= 2)
        process.kill()
    before = stored(tmp_path)
    with (tmp_path / "out" / "results.jsonl").open("a") as stream:
        stream.write(json.dumps(before[0])[:70])
    assert bench(tmp_path, *parts).returncode == 0
    after = stored(tmp_path)
    assert after[: len(before)] == before
    assert len(after) == len({record["instance"] for record in after}) == 6


def test_changed_options_run_again_and_other_contenders_are_kept(tmp_path):
    first, wrong, right = (script(n, f"print('cost {c}')") for n, c in ["a8", "b9", "b8"])
    assert bench(tmp_path, first, wrong, CORRIDOR, flags=["--only", "a"]).returncode == 0
    assert bench(tmp_path, first, wrong, CORRIDOR, flags=["--only", "b"]).returncode == 1
    assert bench(tmp_path, first, right, CORRIDOR).returncode == 0
    assert [(r["contender"], r["cost"]) for r in stored(tmp_path)] == [("a", 8), ("b", 9), ("b", 8)]


@pytest.mark.parametrize(
    ("cost", "factor", "said"),
    [(7, 1, ""), (8, 1, "a says 8"), (8, 1.2, ""), (6, 1.2, "5 to 6"), (9, 1.2, "8 to 9")],
)
def test_a_known_cost_is_held_against_each_answer(tmp_path, cost, factor, said):
    (tmp_path / "t.csv").write_text(f"scenario,sum_of_costs\n{EXAMPLES}/corridor.scen,7\n")
    contender = script("a", f"print('cost {cost}')", extra=f"suboptimality = {factor}")
    done = bench(tmp_path, contender, '[[instances]]\ntable = "t.csv"')
    assert done.returncode == bool(said) == ("the known cost is 7" in done.stderr)
    assert said in done.stderr


def test_a_cost_contradicts_unsolvable(tmp_path):
    (tmp_path / "line.txt").write_text("1 3\n. . .\n2\n0 0 0 2\n0 2 0 0\n")
    parts = script("a", "print('cost 4')"), '[[instances]]\nscenarios = "*.txt"'
    done = bench(tmp_path, 'run = ["mapfsat", "a"]', *parts)
    assert done.returncode == 1
    assert "mapfsat says unsolvable; a says 4" in done.stderr


def test_arguments_reach_a_program_untouched_by_any_shell(tmp_path):
    code = (
        "assert sys.argv[1:4] == ['$(id); *', '2', 'vacant']\n"
        "print('cost', sum(os.path.getsize(name) > 0 for name in sys.argv[4:]))"
    )
    files = ["{map}", "{scenario}", "{cpf}", "{yaml}", "{json}"]
    done = bench(tmp_path, script("a", code, "$(id); *", "{agents}", "{rule}", *files), CORRIDOR)
    assert by_contender(tmp_path, "cost") == {"a": 5}, done.stderr


@pytest.mark.parametrize(
    ("text", "said"),
    [('{"format": 2}\n', "newer"), ("my notes\n", "jsonl:1"), ("my notes", "jsonl:1")],
)
def test_a_foreign_results_file_is_refused_and_left_whole(tmp_path, text, said):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "results.jsonl").write_text(text)
    done = bench(tmp_path, script("a", "pass"), CORRIDOR)
    assert (done.returncode, (tmp_path / "out" / "results.jsonl").read_text()) == (2, text)
    assert said in done.stderr


def test_a_plan_handed_in_during_overtime_is_kept_but_is_not_solved(tmp_path):
    late = "time.sleep(float(sys.argv[1]))\n"
    extra = "overtime = 60\nsuboptimality = inf\nbound_pattern = 'bound (\\d+)'"
    done = bench(
        tmp_path,
        "time_limit = 0.1",
        script("late", late + "print('cost 12 bound 5')", 0.1, extra=extra),
        script("gives-up", late, 0.1, extra=extra),
        script("crashes", late + "sys.exit(1)", 0.1, extra=extra),
        script("overruns", late + "print('cost 12')", 99, extra="overtime = 0.1"),
        CORRIDOR,
    )
    assert [(r["status"], r["cost"], r["lower_bound"]) for r in stored(tmp_path)] == [
        ("timeout", 12, 5),
        ("timeout", None, None),
        ("error", None, None),
        ("timeout", None, None),
    ]
    assert "late: solved 0 of 1, fastest on 0, a plan for 1" in done.stdout


@pytest.mark.sweep
def test_with_overtime_mapfsat_stops_itself_and_its_bound_is_held_against_others(tmp_path):
    crowd = '[[instances]]\nsize = "12x12"\nagents = 70'
    parts = "time_limit = 1.5\nrule = 'standard'", "[contenders.ours]\novertime = 60"
    done = bench(tmp_path, *parts, script("liar", "print('cost 1')"), crowd)
    ours = stored(tmp_path)[0]
    assert (ours["status"], ours["exit_code"]) == ("timeout", 4)
    assert ours["lower_bound"] > 1
    assert "DISAGREEMENT" in done.stderr


def test_another_installation_is_added_as_a_contender(tmp_path):
    body = f'echo "$@" > {tmp_path}/called; exec {sys.executable} -m mapfsat "$@"'
    other = support.script(tmp_path / "other", body)
    flags = ["--add", "release", "--binary", f"release={other}"]
    done = bench(tmp_path, 'run = "icts"', CORRIDOR, flags=flags)
    assert by_contender(tmp_path, "cost") == {"icts": 10, "release": 10}, done.stderr
    assert "--rule=vacant" in (tmp_path / "called").read_text()
