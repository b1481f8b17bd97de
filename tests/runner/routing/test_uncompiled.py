"""The loops give the same results with and without a compiler."""

import os
import shutil
import subprocess
import sys

import pytest

from mapfcnf.states import breadth
from support import ROOT

PROGRAM = """
import hashlib, sys
from pathlib import Path
from mapfcnf.states import breadth
from mapfcnf.states.distances import Distances
from mapfsat import solve
from mapfsat.proofs.verification import verify
from mapfsat.routing.router import Router
from support import RULES, crowd, rectangle

print(breadth.__file__.endswith(".py"))
for rule in RULES:
    for objective in "soc", "makespan":
        router = Router(Distances(crowd(3, 8, 22, 0.1)), rule, objective, 0)
        while router.work < 60_000:
            router.advance()
        print(router.work, router.plan)
    for number, instance in enumerate([crowd(4, 7, 9, 0.15), crowd(5, 3, 5, 0), rectangle(17)]):
        folder = Path(sys.argv[1], f"{rule}{number}")
        print(solve(instance, rule=rule, workdir=folder, proof=True).paths, *verify(folder, None))
        print(hashlib.sha256((folder / "unsat.cnf").read_bytes()).hexdigest())
"""


@pytest.mark.sweep
def test_the_same_plans_and_formulas(tmp_path):
    if breadth.__file__.endswith(".py"):
        pytest.skip("the loops are not compiled")
    plain = tmp_path / "plain"
    for name in "encoder", "runner":
        shutil.copytree(ROOT / name, plain / name, ignore=shutil.ignore_patterns("*.so"))
    for name in "configs", "solvers-bin", "pyproject.toml":
        (plain / name).symlink_to(ROOT / name)

    def output(root):
        folders = root / "encoder", root / "runner", ROOT / "tests"
        env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
        command = [sys.executable, "-c", PROGRAM, tmp_path / f"work-{root.name}"]
        return subprocess.check_output(command, env=env, text=True).splitlines()

    compiled, uncompiled = output(ROOT), output(plain)
    assert (compiled[0], uncompiled[0]) == ("False", "True")
    assert compiled[1:] == uncompiled[1:]
