"""The progress line, notes and warnings."""

import time
from pathlib import Path

import pytest

import mapfsat
from mapfsat.api import solving
from mapfsat.cli.progress import _line, live_progress
from mapfsat.options import Options
from mapfsat.supervision.progress import Progress
from support import run_cli

pytestmark = pytest.mark.usefixtures("examples")


def test_the_progress_line_has_the_gap_and_a_phase_that_lasts():
    now = time.monotonic()
    progress = Progress(now, lower_bound=200, cost=205, phase="distances", phase_since=now + 60)
    line = _line("9 agents", progress)
    assert line.startswith("9 agents | lower bound 200 | plan 205 | gap 2.5% | ")
    assert "distances" not in line
    progress.phase_since = now - 60
    assert "working on: distances" in _line("9 agents", progress)


@pytest.mark.parametrize(
    ("options", "cost", "notes"),
    [
        (Options(), 300, 1),
        (Options(), 201, 0),
        (Options(time_limit=99), 300, 0),
        (Options(suboptimality=1.49), 300, 0),
    ],
)
def test_advice_comes_once_where_no_end_is_in_sight(capsys, options, cost, notes):
    with live_progress(409, options) as update:
        for _ in range(3):
            update(Progress(time.monotonic() - 5, lower_bound=200, cost=cost))
    assert capsys.readouterr().err.count("note: with 409 agents, rule vacant") == notes


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--no-router"], "search cores,"),
        (["--no-router", "--objective", "makespan"], "search ladder,"),
        (["--suboptimality", "inf"], "no SAT search ran, "),
    ],
)
def test_the_summary_names_the_search_that_ran(flags, said):
    assert said in run_cli("solve", "examples/crossing.scen", *flags).stdout


def test_a_readers_warning_is_one_line():
    Path("spare.txt").write_text("1 3\n. . .\n1\n0 0 0 2\n0 1 0 0\n")
    done = run_cli("solve", "spare.txt")
    (line,) = (line for line in done.stderr.splitlines() if not line.startswith("note: "))
    assert (done.returncode, line[:18]) == (0, "warning: spare.txt")


def test_the_slow_path_is_noted_once(monkeypatch, caplog):
    monkeypatch.setattr(solving, "slow_path_notice", lambda solver: f"{solver} is slow")
    for _ in range(2):
        mapfsat.solve("examples/corridor.scen")
    assert caplog.messages == ["note: glucose is slow"]


def test_a_ladder_that_was_asked_for_is_not_noted():
    flags = "--solver", "pysat:lingeling", "--search", "ladder"
    done = run_cli("solve", "examples/crossing.scen", "-k", 1, *flags)
    assert (done.returncode, "ladder" in done.stderr) == (0, False)
