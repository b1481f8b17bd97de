"""One SAT call on a user's formula, within a time limit."""

import subprocess
import tempfile
import time
from pathlib import Path

from mapfcnf.cnf.answer import SolverOutput
from mapfcnf.encode import Encoded
from mapfsat.processes import kill_descendants
from mapfsat.solvers.oneshot import read_answer
from mapfsat.solvers.process import filled_command, start
from mapfsat.solvers.profiles import Solver
from mapfsat.storage.formula_files import write_formula


def ask_within(solver: Solver, encoded: Encoded, seconds: float | None) -> SolverOutput | None:
    """None if the time ran out. No process and no file outlives the call."""
    deadline = time.monotonic() + (seconds or 0)
    with tempfile.TemporaryDirectory(prefix="mapfsat-") as scratch:
        cnf, log, model = (Path(scratch, name).absolute() for name in ("x.cnf", "log", "model"))
        write_formula(cnf, encoded, with_map=False)
        with log.open("wb") as stream:
            process = start(filled_command(solver.command, cnf=cnf, model=model), stream)
        try:
            code = process.wait(seconds and max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            return None
        finally:
            if process.poll() is None:
                kill_descendants(process.pid)
                process.kill()
                process.wait()
        return read_answer(solver.name, code, log, model, None)
