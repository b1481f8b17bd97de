"""Any DIMACS solver: one file in, one answer out."""

from pathlib import Path

from mapfcnf.cnf.answer import SolverOutput, parse_output, true_variables
from mapfcnf.encode import Encoded
from mapfcnf.errors import InputError, SolverError
from mapfcnf.vocabulary import Ints
from mapfsat.solvers.process import failure, filled_command, start
from mapfsat.solvers.profiles import Command
from mapfsat.solvers.session import Session
from mapfsat.storage.formula_files import write_formula

_EXIT_CODES = {"sat": 10, "unsat": 20}
_WORK_PER_LITERAL = 4  # such a solver reports no work, so it is guessed from the formula


def ask(session: Session, encoded: Encoded, label: str) -> tuple[Ints | None, Path]:
    """The true variables of a verified model, or None for UNSAT; and where the formula was put."""
    cnf = session.workspace.next_file(label, ".cnf")
    with session.timed("encode"):
        write_formula(cnf, encoded, with_map=session.workspace.kept)
    session.work += _WORK_PER_LITERAL * encoded.formula.literals
    try:
        return _consult(session, encoded, cnf), cnf
    finally:
        session.workspace.discard(cnf, cnf.with_suffix(".log"), cnf.with_suffix(".model"))


def _consult(session: Session, encoded: Encoded, cnf: Path) -> Ints | None:
    formula, log, model = encoded.formula, cnf.with_suffix(".log"), cnf.with_suffix(".model")
    solver, proof = session.solver, cnf.with_suffix(".drup")

    def run(command: Command) -> SolverOutput:
        arguments = filled_command(command, cnf=cnf, model=model, proof=proof)
        session.workspace.record(arguments, stdout=log)
        with session.solving(formula):
            return run_once(solver.name, arguments, log, model, session.memory_limit)

    output = run(solver.proof if session.proving and solver.proof else solver.command)
    if output.verdict == "unsat":
        if session.proving and not proof.exists():
            raise SolverError(f"the solver {solver.name} wrote no proof")
        return None
    if session.proving:
        proof.unlink(missing_ok=True)
        if not len(output.model):  # a `proof` command need not print one
            output = run(solver.command)
    try:
        return true_variables(output, formula.variables, (b.literals for b in formula.blocks))
    except SolverError as error:
        raise SolverError(f"the solver {session.solver.name} failed: {error}") from None


def run_once(
    name: str, arguments: list[str], log: Path, model: Path, memory_limit: float | None
) -> SolverOutput:
    with log.open("wb") as stream:
        code = start(arguments, stream).wait()
    return read_answer(name, code, log, model, memory_limit)


def read_answer(
    name: str, code: int, log: Path, model: Path, memory_limit: float | None
) -> SolverOutput:
    """A verdict counts only if the exit code, the log and the result file all agree on it."""
    printed = log.read_bytes()
    written = model.read_bytes() if model.exists() else b""
    try:
        logged = parse_output(printed.decode(errors="replace"))
        output = parse_output(written.decode(errors="replace")) if written else logged
    except InputError as error:
        problem = f"gave an answer that cannot be read, {error}"
    else:
        if output.verdict not in _EXIT_CODES:
            problem = "gave no verdict"
        elif logged.verdict not in (None, output.verdict):
            problem = "gave two verdicts"
        elif code != _EXIT_CODES[output.verdict]:
            problem = (
                f"said {output.verdict.upper()} without exit code {_EXIT_CODES[output.verdict]}"
            )
        else:
            return output
    raise failure(name, problem, code, printed, memory_limit is not None)
