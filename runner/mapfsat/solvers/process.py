"""Starting a solver, and saying why it failed."""

import re
import signal
import subprocess
from pathlib import Path
from typing import IO

from mapfcnf.errors import SolverError
from mapfsat.processes import die_with_parent
from mapfsat.solvers.profiles import Command

# What Glucose, MiniSat, Kissat, CaDiCaL, Python and the loader print when an allocation fails.
_OUT_OF_MEMORY = re.compile(
    rb"(?im)^INDETERMINATE$|out.?of.?memory|bad_alloc|MemoryError|cannot allocate|failed to map"
)


class WrongUnsatError(SolverError):
    """A plan exists where the solver said that none does, so none of its answers count."""


def filled_command(command: Command, **paths: Path) -> list[str]:
    """One pass, so that a path which itself holds '{model}' stays as it is."""
    names = re.compile(r"\{(" + "|".join(paths) + r")\}")
    return [names.sub(lambda found: str(paths[found[1]]), word) for word in command]


def start(arguments: list[str], log: IO[bytes], talk: bool = False) -> "subprocess.Popen[bytes]":
    """The solver joins our process group, which is killed on every way out, and our rlimits."""
    try:
        return subprocess.Popen(
            arguments,
            stdin=subprocess.PIPE if talk else subprocess.DEVNULL,
            stdout=subprocess.PIPE if talk else log,
            stderr=log,
            preexec_fn=die_with_parent,
        )
    except OSError as error:
        raise SolverError(f"cannot start {arguments[0]}: {error.strerror}") from None


def failure(name: str, problem: str, code: int, log: bytes, memory_limited: bool) -> Exception:
    """A failure is never UNSAT. It is the memory limit only if there is one, and it says so."""
    if memory_limited and _OUT_OF_MEMORY.search(log):
        return MemoryError()
    ending = (
        f"exit code {code}" if code >= 0 else f"killed by signal {-code}, {signal.strsignal(-code)}"
    )
    words = [line for line in log[-2000:].splitlines() if line.strip()]
    said = f"; its last words: {words[-1][-200:].decode(errors='replace')!r}" if words else ""
    return SolverError(f"the solver {name} {problem} ({ending}){said}")
