"""Compiling the modules that have a .pxd."""

import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from compile_loops import SUFFIX, CompileError, install_loops
from support import ROOT

FILES = {
    "encoder/low/__init__.py": "",
    "encoder/low/cells.pxd": "cpdef int cell(const unsigned char[:] row, int i) except -1\n",
    "encoder/low/cells.py": "def cell(row, i):\n    return row[i]\n",
    "runner/high/__init__.py": "",
    "runner/high/rows.pxd": "cimport low.cells as cells\n",
    "runner/high/rows.py": "import low.cells as cells\ndef at(i): return cells.cell(b'ab', i)\n",
}


@pytest.mark.sweep
def test_what_is_stale_is_compiled_again_and_never_hides_its_source(tmp_path, capsys):
    def build():
        install_loops(tmp_path, tmp_path / "work", checked=True)
        return sorted(capsys.readouterr().out.replace("compiling", "").split())

    def at(index):
        code = f"from high import rows; print(rows.__file__, rows.at({index}))"
        env = os.environ | {"PYTHONPATH": f"{tmp_path}/encoder:{tmp_path}/runner"}
        done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
        return (done.stdout + done.stderr).strip()

    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert build() == ["high.rows", "low.cells"]
    assert at(1).endswith(f"rows{SUFFIX} 98")
    assert "IndexError" in at(2)
    assert "IndexError" in at(-1)
    assert build() == []

    rows = tmp_path / "runner/high/rows.py"
    rows.write_text(rows.read_text().replace("ab", "xy"))
    assert build() == ["high.rows"]
    assert at(1).endswith(f"rows{SUFFIX} 121")

    (tmp_path / "encoder/low/cells.pxd").write_text("not Cython")
    with pytest.raises(CompileError, match=r"cells\.pxd"):
        build()
    assert at(1).endswith("rows.py 121")


@pytest.mark.compiled
def test_the_tests_run_on_the_build_that_was_asked_for():
    """`make checked` names its build in PYTHONPATH."""
    checked = "build/checked" in os.environ.get("PYTHONPATH", "")
    for package in map(import_module, ["mapfcnf", "mapfsat"]):
        folder = Path(package.__file__).parent
        assert folder.is_relative_to(ROOT / "build/checked") == checked
        for declarations in folder.rglob("*.pxd") if checked else []:
            if declarations.with_suffix(".py").exists():
                name = ".".join(declarations.relative_to(folder.parent).with_suffix("").parts)
                assert import_module(name).__file__.endswith(SUFFIX)
