"""The wheel, away from the checkout and its built binaries."""

import json
import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from compile_loops import SUFFIX
from support import ROOT, run_cli

pytest.importorskip("hatchling")
pytestmark = pytest.mark.usefixtures("examples")


def install(**build_environment):
    """The wheel's name, its files, and an environment in which it is the mapfsat that runs."""
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", Path.cwd()]
    env = os.environ | build_environment
    subprocess.run(command, cwd=ROOT, env=env, check=True, capture_output=True)
    (path,) = Path().glob("*.whl")
    with zipfile.ZipFile(path) as wheel:
        for member in wheel.infolist():
            os.chmod(wheel.extract(member, "site"), member.external_attr >> 16 & 0o777)
        names = wheel.namelist()
    env = os.environ | {"PYTHONPATH": str(Path("site").absolute()), "XDG_CACHE_HOME": "cache"}
    return path.name, names, env


def solver_and_notice(env, *flags):
    done = run_cli("solve", "examples/crossing.scen", "--json", "-o", "plan.html", *flags, env=env)
    result = json.loads(done.stdout)
    assert result["sum_of_costs"] == 81
    return result["stats"]["solver"], done.stderr


@pytest.mark.sweep
def test_without_a_compiler_the_wheel_solves_even_beside_shadowing_modules():
    wheel, names, env = install(CC="absent", CXX="absent")
    assert wheel.endswith("-py3-none-any.whl")
    assert {n.split("/")[0] for n in names if "dist-info" not in n} == {"mapfcnf", "mapfsat"}
    assert "mapfsat/solvers-bin/incremental.cc" in names
    assert not [name for name in names if name.endswith(".so")]
    for name in "runner.py", "encoder.py":
        Path(name).write_text("raise SystemExit('shadowed')")
    for flags in [], ["--config", "paper"]:
        assert solver_and_notice(env, *flags)[0] == "pysat:glucose3"


@pytest.mark.sweep
@pytest.mark.skipif(not (ROOT / "solvers-bin/glucose").exists(), reason="Glucose is not built")
def test_the_wheel_carries_glucose_and_the_compiled_loops():
    wheel, names, env = install()
    assert f"-cp3{sys.version_info.minor}-" in wheel
    assert wheel.endswith(sysconfig.get_platform().rpartition("-")[2] + ".whl")
    assert "mapfsat/solvers-bin/glucose-LICENSE" in names
    declared = {name.removesuffix(".pxd") for name in names if name.endswith(".pxd")}
    compiled = {name.removesuffix(SUFFIX) for name in names if name.endswith(".so")}
    assert compiled == {module for module in declared if f"{module}.py" in names}
    for flags in [], ["--config", "paper"]:
        solver, notice = solver_and_notice(env, *flags)
        assert (solver, "slow path" in notice) == ("glucose", False)
