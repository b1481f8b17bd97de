"""One of PySAT's solvers as a program: the solver of last resort.

    pysat_main.py NAME FORMULA.cnf [--incremental | --proof FILE]

It stands alone, so that it starts quickly, and speaks the protocols of the two Glucose binaries.
"""

import sys
from typing import Any, BinaryIO

from pysat.solvers import Solver

_CHUNK = 1 << 22


def read_up_to(solver: Any, formula: BinaryIO, end: int) -> None:
    while formula.tell() < end:
        text = formula.read(min(_CHUNK, end - formula.tell()))
        if not text:
            sys.exit("the formula ends early")
        if not text.endswith(b"\n"):
            text += formula.readline()
        for line in text.splitlines():
            if line and line[0] not in b"cp":
                solver.add_clause([int(word) for word in line.split()[:-1]])


def solve_once(name: str, formula: BinaryIO, proof: str | None) -> int:
    solver = Solver(name=name, with_proof=True) if proof else Solver(name=name)
    end = formula.seek(0, 2)
    formula.seek(0)
    read_up_to(solver, formula, end)
    satisfiable = solver.solve()
    if satisfiable is True:
        print("s SATISFIABLE\nv", *solver.get_model(), 0)
        return 10
    if satisfiable is not False:
        return 0
    if proof:
        with open(proof, "w") as stream:
            stream.writelines(f"{line}\n" for line in [*solver.get_proof(), "0"])
    print("s UNSATISFIABLE")
    return 20


def serve(name: str, formula: BinaryIO) -> int:
    """`part` and `focus` are hints that PySAT cannot take."""
    solver = Solver(name=name)
    preferred: dict[int, list[int]] = {}
    for request in sys.stdin:
        verb, *words = request.split()
        first, *rest = [int(word) for word in words] or [0]
        if verb == "read":
            read_up_to(solver, formula, first)
        elif verb == "prefer":
            solver.set_phases([-variable for variable in preferred.get(first, [])] + rest)
            preferred[first] = rest
        elif verb in ("solve", "probe"):
            print(*answer(solver, first, rest, verb == "solve"), flush=True)
    return 0


def answer(solver: Any, budget: int, assumptions: list[int], with_model: bool) -> list[object]:
    if budget:
        solver.conf_budget(budget)
    satisfiable = solver.solve_limited(assumptions) if budget else solver.solve(assumptions)
    work = solver.accum_stats().get("propagations", 0)
    if satisfiable is None:
        return ["unknown", work]
    if not satisfiable:
        return ["unsat", work, *(solver.get_core() or [])]
    return ["sat", work, *(lit for lit in (solver.get_model() if with_model else []) if lit > 0)]


def main(name: str, path: str, mode: str = "", proof: str | None = None) -> int:
    with open(path, "rb", buffering=0) as formula:  # unbuffered: the file changes under us
        return serve(name, formula) if mode == "--incremental" else solve_once(name, formula, proof)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
