"""The example that keeps a fleet busy."""

import runpy

import pytest

from support import EXAMPLES


@pytest.mark.sweep
def test_it_runs_for_500_steps(capsys):
    ended = runpy.run_path(str(EXAMPLES / "busy_fleet.py"))
    assert ended["tasks_done"] > 200  # a trip takes some 15 steps
    assert capsys.readouterr().out == f"10 robots did {ended['tasks_done']} tasks in 500 steps\n"
