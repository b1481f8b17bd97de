"""`mapfsat solvers`."""

import shlex
import tempfile
from json import dumps
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mapfcnf.errors import InputError, SolverError, suggestion
from mapfsat.cli import parameters as p
from mapfsat.cli.output import require_destination
from mapfsat.options import make_options
from mapfsat.solvers.build import ArchiveError, BuildError, build_glucose
from mapfsat.solvers.oneshot import run_once
from mapfsat.solvers.process import filled_command
from mapfsat.solvers.profiles import Solver, all_profiles, binaries_folder, find_solver
from mapfsat.storage.files import shipped, write_text

_ACTIONS = ("list", "build", "run")


def command(
    action: Annotated[
        str, Argument(metavar="ACTION", help="What to do: list, build or run.")
    ] = "list",
    cnf: Annotated[Path | None, Argument(metavar="X.cnf", help="For run: a DIMACS file.")] = None,
    solver: p.SolverName = None,
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="MODEL", help="For run: write the answer here."),
    ] = None,
    config: p.ConfigName = None,
    json: p.JsonFlag = False,
    archive: Annotated[
        Path | None,
        Option(metavar="FILE", help="For build: python-sat's source archive, to work offline."),
    ] = None,
) -> None:
    """List the SAT solvers that are here, build Glucose 3.0, or run a solver on one file.

    The list's columns: a solver, the searches that it can run ('solve --search'), its command.
    """
    options = make_options(config, solver=solver)
    if action not in _ACTIONS:
        raise InputError(f"unknown action {action!r}; {suggestion(action, _ACTIONS)}")
    if (action == "run") != (cnf is not None):
        raise InputError("'solvers run' takes a DIMACS file; the other actions take none")
    if archive is not None and action != "build":
        raise InputError("only 'solvers build' takes --archive")
    if cnf is not None:
        _run(find_solver(options.solver, options.solvers), cnf, output)
    elif action == "build":
        _build(archive)
    else:
        _list(options.solvers, json)


def _build(archive: Path | None) -> None:
    try:
        built = build_glucose(binaries_folder(), shipped("solvers-bin") / "incremental.cc", archive)
    except ArchiveError as error:
        raise InputError(str(error)) from None
    except BuildError as error:
        raise SolverError(str(error)) from None
    for path in built:
        print("built", path)


def _run(solver: Solver, cnf: Path, output: Path | None) -> None:
    if not cnf.is_file():
        raise InputError("there is no such file", str(cnf))
    if output is not None:
        require_destination(output, [cnf])
    with tempfile.TemporaryDirectory(prefix="mapfsat-") as scratch:
        log, model = Path(scratch, "log"), Path(scratch, "model")
        arguments = filled_command(solver.command, cnf=cnf.absolute(), model=model)
        answer = run_once(solver.name, arguments, log, model, None)
    literals = " ".join(map(str, answer.model.tolist() + [0] * answer.closed))
    text = f"s SATISFIABLE\nv {literals}\n" if answer.verdict == "sat" else "s UNSATISFIABLE\n"
    if output is None:
        print(text, end="")
    else:
        write_text(output, text)
        print(f"{solver.name}: {text.split()[1]}")


def _list(own: dict[str, Solver], as_json: bool) -> None:
    found: dict[str, Solver | None] = {}
    for name in [*all_profiles(own), "pysat:glucose3"]:
        try:
            found[name] = find_solver(name, own)
        except InputError:
            found[name] = None
    if as_json:
        print(dumps({"format": 1, "solvers": {n: s and vars(s) for n, s in found.items()}}))
        return
    for name, solver in found.items():
        if solver is None:
            print(f"{name:15} not installed")
            continue
        detail = shlex.join(solver.command)
        if solver.name != name:
            detail = f"{solver.name} stands in; 'mapfsat solvers build' builds the faster binaries"
        elif name.startswith("pysat:"):
            detail = "and PySAT's other solvers, as pysat:NAME"
        print(f"{name:15} {'cores, ladder' if solver.incremental else 'ladder':15} {detail}")
