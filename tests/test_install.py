"""The wheel, away from the checkout and its built binaries."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from support import ROOT, run_cli

pytest.importorskip("hatchling")


@pytest.mark.usefixtures("examples")
def test_the_wheel_solves_from_a_folder_that_holds_shadowing_modules():
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "-t",
        "wheel",
        "-d",
        Path("dist").absolute(),
    ]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        wheel.extractall("site")
        names = wheel.namelist()
    assert {name.split("/")[0] for name in names if "dist-info" not in name} == {
        "mapfcnf",
        "mapfsat",
    }
    assert "mapfsat/solvers-bin/incremental.cc" in names
    for name in "runner.py", "encoder.py":
        Path(name).write_text("raise SystemExit('shadowed')")
    env = os.environ | {"PYTHONPATH": str(Path("site").absolute()), "XDG_CACHE_HOME": "cache"}
    for flags in [], ["--config", "paper"]:
        done = run_cli(
            "solve", "examples/crossing.scen", "--json", "-o", "plan.html", *flags, env=env
        )
        result = json.loads(done.stdout)
        assert (result["sum_of_costs"], result["stats"]["solver"]) == (81, "pysat:glucose3")
