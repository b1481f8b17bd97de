"""`mapfcnf` touches nothing outside itself."""

import ast
import os
import subprocess
import sys

import pytest

from support import EXAMPLES, ROOT, run_cli

ALLOWED_IMPORTS = {
    *(
        "mapfcnf",
        "numpy",
        "pysat",
        "bisect",
        "collections",
        "contextlib",
        "contextvars",
        "copy",
        "dataclasses",
        "difflib",
    ),
    *("functools", "itertools", "json", "math", "numbers", "scipy", "operator", "re", "typing"),
}
FORBIDDEN_CALLS = {"open", "print", "input", "eval", "exec", "__import__"}


def impurities(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [a.name for a in node.names] if isinstance(node, ast.Import) else [node.module]
            yield from (name for name in names if name.split(".")[0] not in ALLOWED_IMPORTS)
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") in FORBIDDEN_CALLS:
            yield node.func.id


def test_the_check_sees_what_it_looks_for():
    source = "import subprocess\ndef f():\n    from mapfsat.search.run import Run\n    print(1)"
    assert sorted(impurities(source)) == ["mapfsat.search.run", "print", "subprocess"]


def test_the_encoder_imports_no_runner_process_clock_or_file():
    files = list((ROOT / "encoder").rglob("*.py"))
    assert len(files) > 10
    assert {(path.name, name) for path in files for name in impurities(path.read_text())} == set()


def test_the_pipeline_does_not_load_the_rivals_or_heavy_libraries():
    code = (
        "import sys, mapfsat; mapfsat.solve(mapfsat.load(sys.argv[1]));"
        "print(*[m for m in sys.modules if m.startswith(('mapfsat.rivals', 'yaml', 'jinja2'))])"
    )
    output = subprocess.check_output([sys.executable, "-c", code, EXAMPLES / "crossing.scen"])
    assert output.strip() == b""


@pytest.mark.sweep
def test_the_same_bytes_and_plans_under_any_hash_seed(tmp_path):
    def outcome(seed):
        folder, env = tmp_path / seed, os.environ | {"PYTHONHASHSEED": seed}
        folder.mkdir()
        for encoding in "layers", "mdd":
            flags = "--encoding", encoding, "--delta", 7, "-o", folder / f"{encoding}.cnf"
            assert run_cli("encode", EXAMPLES / "crossing.scen", *flags, env=env).returncode == 0
        for n, flags in enumerate([[], ["--search", "ladder"], ["--suboptimality", 1.05]]):
            plan = "-o", folder / f"{n}.paths"
            assert (
                run_cli("solve", EXAMPLES / "crossing.scen", *flags, *plan, env=env).returncode == 0
            )
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    assert outcome("1") == outcome("2")
