"""One solver process that follows one growing DIMACS file. The protocol is in docs/solvers.md."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, NamedTuple, cast

from mapfcnf.cnf import dimacs
from mapfcnf.cnf.answer import Verdict
from mapfcnf.encode import header, layers_map
from mapfcnf.encodings.layers import Layers
from mapfcnf.encodings.question import Question
from mapfcnf.vocabulary import Ints, Objective
from mapfsat.solvers.process import failure, filled_command, start
from mapfsat.solvers.session import Session
from mapfsat.storage.formula_files import write_variable_map

_HEADER_ROOM = 40
_WORK_PER_CALL = 1000


class Answer(NamedTuple):
    verdict: Verdict
    literals: Ints  # after SAT the true variables; after UNSAT the failed assumptions


@contextmanager
def incremental_solver(
    session: Session, layers: Layers, objective: Objective
) -> Iterator["Incremental"]:
    with ExitStack() as stack:
        yield Incremental(session, layers, objective, stack)


class Incremental:
    """The process starts at the first question; many sparse instances never ask one."""

    def __init__(
        self, session: Session, layers: Layers, objective: Objective, stack: ExitStack
    ) -> None:
        self.session, self.layers, self.formula = session, layers, layers.formula
        self._objective, self._stack = objective, stack
        self._started = False
        self._hints: list[str] = []
        self._preferred: dict[int, tuple[list[int], str]] = {}  # most hints repeat the last
        self._work = 0
        self.undecided = False  # the last question ran out of budget

    def prefer(self, part: int, true: list[int]) -> None:
        """In this part, try these variables true and all others false."""
        if part not in self._preferred or self._preferred[part][0] != true:
            self._preferred[part] = true, _request("prefer", part, *true)
        self._hints.append(self._preferred[part][1])

    def solve(
        self, assumptions: Sequence[int], parts: Iterable[int], budget: int = 0, model: bool = True
    ) -> Answer:
        """SAT speaks only for the variables of `parts`. UNSAT holds for the whole formula."""
        if not self._started:
            self._start()
        requests = [*self._write_new_clauses(), *self._hints, _request("focus", *parts)]
        requests.append(_request("solve" if model else "probe", budget, *assumptions))
        self._hints.clear()
        with self.session.solving(self.formula, brief=True):
            verdict, _, numbers = self._exchange("".join(requests).encode()).partition(b" ")
        try:
            parsed = dimacs.parse_literals(numbers)
            work, literals = int(parsed[0]), parsed[1:]
        except (ValueError, IndexError):
            raise self._failure("gave no answer") from None
        if verdict not in (b"sat", b"unsat") and not (budget and verdict == b"unknown"):
            raise self._failure("gave no answer")
        # The instance is solvable, so the clauses alone are satisfiable: a core is never empty.
        if verdict == b"unsat" and not (
            len(literals) and set(literals.tolist()) <= set(assumptions)
        ):
            raise self._failure("gave a core that cannot be one")
        if verdict == b"sat" and not ((literals > 0) & (literals <= self.formula.variables)).all():
            raise self._failure("gave a model that cannot be one")
        self.session.work += _WORK_PER_CALL + work - self._work
        self._work, self.undecided = work, verdict == b"unknown"
        return Answer(cast(Verdict, verdict.decode()), literals)

    def extent(self) -> tuple[int, int, int]:
        """The bytes of formula and proof that the answers so far rest on, and the variables."""
        return (
            self._cnf.tell(),
            self.path.with_suffix(".drup").stat().st_size,
            self.formula.variables,
        )

    def _start(self) -> None:
        workspace, stack = self.session.workspace, self._stack
        self.path = workspace.next_file("search", ".cnf")
        self._log, requests = self.path.with_suffix(".log"), self.path.with_suffix(".requests")
        stack.callback(workspace.discard, self.path, self._log, requests)
        self._cnf = stack.enter_context(self.path.open("wb"))
        self._cnf.write(header(layers_map(self.layers, self._question())))
        self._header_at = self._cnf.tell()
        self._write_problem_line()
        self._transcript = stack.enter_context(requests.open("wb", buffering=0))
        solver = self.session.solver
        command = solver.incremental_proof if self.session.proving else solver.incremental
        arguments = filled_command(
            command or (), cnf=self.path, proof=self.path.with_suffix(".drup")
        )
        workspace.record(arguments, stdin=requests)
        self._process = start(arguments, stack.enter_context(self._log.open("ab")), talk=True)
        stack.callback(self._stop)
        self._started = True

    def _question(self) -> Question:
        text = "Can the agents avoid each other, within the delays that each request assumes?"
        delays = tuple(depth + 1 for depth in self.layers.diagrams.depth)
        return Question(self._objective, delays, None, text)

    def _write_new_clauses(self) -> list[str]:
        formula = self.formula
        requests = [_request("part", *span) for span in formula.spans]
        if formula.blocks:
            with self.session.timed("encode"):
                self._cnf.writelines(dimacs.clause_text(formula.blocks))
                requests.append(_request("read", self._cnf.tell()))
                self._write_problem_line()
            self.session.work += sum(len(block.literals) for block in formula.blocks)
        formula.blocks.clear()  # the file holds them from here on
        formula.spans.clear()
        return requests

    def _write_problem_line(self) -> None:
        """A comment of spaces gives way as the numbers grow, so the file stays valid DIMACS."""
        line = dimacs.problem_line(self.formula)
        self._cnf.seek(self._header_at)
        self._cnf.write(b"c".ljust(_HEADER_ROOM - len(line)) + b"\n" + line)
        self._cnf.seek(0, 2)
        self._cnf.flush()

    def _exchange(self, requests: bytes) -> bytes:
        stdin, stdout = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        with suppress(BrokenPipeError):  # a dead solver shows as a missing answer
            stdin.write(requests)
            stdin.flush()
        if self.session.workspace.kept:
            self._transcript.write(requests)
        line = stdout.readline()
        if self.session.workspace.kept:
            with self._log.open("ab") as log:
                log.write(line)
        return line if line.endswith(b"\n") else b""  # half a core would be a wrong core

    def _failure(self, problem: str) -> Exception:
        self._end_process()
        limited = self.session.memory_limit is not None
        code, log = self._process.returncode, self._log.read_bytes()
        return failure(self.session.solver.name, problem, code, log, limited)

    def _end_process(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in self._process.stdin, self._process.stdout:
            with suppress(BrokenPipeError):
                cast(IO[bytes], pipe).close()

    def _stop(self) -> None:
        self._end_process()
        if self.session.workspace.kept:
            with self.path.open("rb") as stream:
                digest = hashlib.file_digest(stream, "sha256").hexdigest()
            write_variable_map(self.path, layers_map(self.layers, self._question()), digest)


def _request(verb: str, *numbers: int) -> str:
    return " ".join([verb, *map(str, numbers)]) + "\n"
