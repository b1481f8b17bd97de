"""Telling the user that a compiled part is missing."""

from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import mapfcnf
from mapfsat.solvers.profiles import glucose_is_built, is_checkout


def slow_path_notice(solver_name: str = "glucose") -> str | None:
    """One line on what is missing and how to get it. `solver_name` is the one asked for."""
    no_glucose = solver_name == "glucose" and not glucose_is_built()
    no_loops = not loops_are_compiled()
    if not (no_glucose or no_loops):
        return None
    missing = ["PySAT stands in for Glucose"] * no_glucose + ["the loops are uncompiled"] * no_loops
    if is_checkout():
        remedy = "run 'make setup'"
    elif no_loops:
        remedy = "reinstall mapfsat with pip's --force-reinstall --no-cache-dir"
    else:
        remedy = "run 'mapfsat solvers build'"
    return (
        f"on the slow path, as {' and '.join(missing)}; "
        f"to leave it, install g++ or clang with zlib's and Python's headers, and {remedy}"
    )


def loops_are_compiled() -> bool:
    """They are compiled all or none, so the first one tells."""
    for declarations in Path(mapfcnf.__file__).parent.rglob("*.pxd"):
        if declarations.with_suffix(".py").exists():
            return declarations.with_suffix(EXTENSION_SUFFIXES[0]).exists()
    return True
