"""The manual's commands and code are run, and its links followed.

In a `console` block every command must succeed, and print what is shown below it, if anything is.
"""

import doctest
import os
import re
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
import typer

from mapfsat.cli import COMMANDS
from mapfsat.options import make_options
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text())


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def shell_env(examples):
    if not (ROOT / "solvers-bin/glucose").exists():
        pytest.skip("Glucose is not built")
    folders = [str(Path(sys.executable).parent), str(ROOT / "solvers-bin"), os.environ["PATH"]]
    return os.environ | {"PATH": os.pathsep.join(folders)}


@pages_with("console")
@pytest.mark.sweep
def test_commands(page, shell_env):
    for session in blocks(page, "console"):
        for step in re.split(r"(?m)^\$ ", session)[1:]:
            command, _, shown = step.partition("\n")
            done = subprocess.run(
                command, shell=True, env=shell_env, capture_output=True, text=True
            )
            assert done.returncode == 0, (command, done.stderr)
            matches = doctest.OutputChecker().check_output(shown, done.stdout, doctest.ELLIPSIS)
            assert matches or not shown, (command, done.stdout)


@pages_with("python")
@pytest.mark.usefixtures("examples")
def test_python(page):
    outcome = doctest.testfile(str(page), module_relative=False, optionflags=doctest.ELLIPSIS)
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize("name", ["cli.md", "solvers.md"])
def test_configs(name, tmp_path):
    (text,) = blocks(ROOT / "docs" / name, "toml")
    (tmp_path / "shown.toml").write_text(text)
    options = vars(make_options(tmp_path / "shown.toml"))
    shown = {
        key: value for key, value in tomllib.loads(text).items() if key not in ("format", "solvers")
    }
    assert shown
    assert shown.items() <= options.items()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\(([^):]+)\)", page.read_text())
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    assert all(f"(docs/{page.name})" in PAGES[0].read_text() for page in PAGES[1:])


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_is_listed(name):
    app = typer.Typer(add_completion=False)
    app.command()(import_module(f"mapfsat.cli.{name}").command)
    where = r"(?s)## Options of `solve`.*?\n## " if name == "solve" else rf"(?m)^\| `{name}\b.*"
    listed = set(re.findall(r"-[\w-]+", re.search(where, (ROOT / "docs/cli.md").read_text())[0]))
    flags = [p.opts for p in typer.main.get_command(app).params if p.opts[0].startswith("-")]
    assert [spellings for spellings in flags if listed.isdisjoint(spellings)] == []


@pytest.mark.parametrize("name", ["architecture.md", "paper.md"])
def test_the_modules_that_a_page_names_exist(name):
    files = [str(p) for d in ("encoder", "runner", "tests") for p in (ROOT / d).rglob("*.py")]
    named = set(re.findall(r"`([a-z_/]+\.py)`", (ROOT / "docs" / name).read_text())) - {"runner.py"}
    assert named
    assert [n for n in named if not any(file.endswith(f"/{n}") for file in files)] == []


def test_the_page_on_the_paper_names_code_that_exists():
    code = "".join(
        p.read_text() for d in ("encoder", "runner", "tests") for p in (ROOT / d).rglob("*.py")
    )
    names = re.findall(r"`(\w*_\w+)`", (ROOT / "docs/paper.md").read_text())
    assert len(names) > 10
    assert [name for name in names if f"def {name}(" not in code] == []


@pytest.mark.skipif(not (ROOT / ".venv/installed").exists(), reason="make setup has not been run")
@pytest.mark.sweep
def test_make_targets(examples):
    def make(*arguments):
        command = [
            "make",
            "--no-print-directory",
            "-f",
            ROOT / "Makefile",
            "-o",
            "ready",
            *arguments,
        ]
        return subprocess.check_output(
            command, text=True, env=os.environ | {"MAKEFLAGS": "", "ARGS": ""}
        )

    (examples / ".venv").symlink_to(ROOT / ".venv")
    (examples / "Makefile").symlink_to(ROOT / "Makefile")
    awkward = Path("examples/corridor.scen").rename("examples/it's $(a) b.scen")
    assert "optimal: sum of costs 81" in make("solve")
    assert "sum of costs 81" in make("decode")
    assert "sum of costs 7," in make(
        "solve", f"INSTANCE={awkward}", "RULE=standard", "SOLVER=pysat:g3"
    )
    assert "delta 2" in make("encode", "AGENTS=2", "DELTA=2", "CONFIG=paper")
    assert "makespan at most 20" in make("encode", "ARGS=--makespan 20")
    assert {"formula.cnf", "formula.vars.json", "formula.model", "plan.json"} == set(
        os.listdir("build")
    )
    assert "make solve" in make("help")
