"""Checking a DRUP proof, with dratify or with an outside checker."""

import gc
import re
import shlex
import subprocess
import tempfile
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mapfcnf.errors import InputError
from mapfcnf.vocabulary import Bools, Ints
from mapfsat.proofs.audit.clauses import VerificationError, require
from mapfsat.proofs.trimming import needed
from mapfsat.solvers.slowpath import loops_are_compiled

_DELETION = 2**40  # stands for the letter d among the numbers
_LARGE = 2**20  # bytes of a formula. With a shorter proof, dratify's time goes to loading it


class _Proof(NamedTuple):
    numbers: Ints  # of its clauses, as in DIMACS
    deletes: Bools  # by clause; the others are lemmas

    def steps(self) -> list[tuple[str, tuple[int, ...]]]:
        kinds = np.where(self.deletes, "d", "a").tolist()
        return list(zip(kinds, _clauses(self.numbers), strict=True))


def check_with_dratify(cnf: bytes, proof: bytes) -> str:
    """`cnf` holds the 'p cnf' line and the clauses, without comments."""
    import dratify

    with suppress(ImportError):
        import cdclkit.native  # noqa: F401  it registers itself as dratify's engine
    header, _, text = cnf.partition(b"\n")
    variables, note = int(header.split()[2]), ""
    formula = dratify.CNF(variables)
    collecting = gc.isenabled()
    gc.disable()  # millions of tuples, and no cycle
    try:
        numbers: Ints = np.fromstring(text, dtype=np.int64, sep=" ")
        read = _read_proof(proof, variables + len(proof))
        if isinstance(read, _Proof) and len(cnf) > max(_LARGE, len(proof)) and loops_are_compiled():
            note = f" that matter, of {len(read.deletes):,}"
            numbers, read = _trimmed(numbers, read)
        formula.clauses = _clauses(numbers)
        steps = read if isinstance(read, str) else read.steps()
        # DRUP only: with RAT steps allowed, dratify accepts a forgery that deletes a reason clause.
        verdict = dratify.check_proof(formula, steps, check_rat=False)
    except ValueError as error:
        raise VerificationError(f"dratify cannot read it: {error}") from None
    finally:
        if collecting:
            gc.enable()
    require(verdict.ok, f"dratify rejects it: {verdict.reason}")
    return f"dratify accepts its {verdict.steps:,} steps{note}"


def check_with_program(command: str, cnf: bytes, proof: bytes) -> str:
    """The checker gets the very clauses that were audited, and must print 's VERIFIED'."""
    try:
        words = [command] if Path(command).is_file() else shlex.split(command)
    except (ValueError, OSError) as error:
        raise InputError(f"cannot read the checker command {command!r}: {error}") from None
    if not words:
        raise InputError("the checker command is empty")
    name = Path(words[0]).name
    with tempfile.TemporaryDirectory(prefix="mapfsat-") as scratch:
        formula, steps = Path(scratch, "audited.cnf"), Path(scratch, "unsat.drup")
        formula.write_bytes(cnf)
        steps.write_bytes(proof)
        files = {"{cnf}": str(formula), "{proof}": str(steps)}
        if files.keys().isdisjoint(words):
            words += [*files, "-U"] if name == "drat-trim" else files  # -U: DRUP steps only
        try:
            arguments = [files.get(word, word) for word in words]
            done = subprocess.run(arguments, stdin=subprocess.DEVNULL, capture_output=True)
        except OSError as error:
            raise InputError(f"cannot start the checker {words[0]!r}: {error.strerror}") from None
    verdicts = [line.strip() for line in done.stdout.splitlines() if line.startswith(b"s ")]
    said = (
        b", ".join(verdicts).decode(errors="replace") or f"no verdict, exit code {done.returncode}"
    )
    require(verdicts == [b"s VERIFIED"] and done.returncode >= 0, f"{name} rejects it: {said}")
    return f"{name} accepts it"


def _clauses(numbers: Ints) -> list[tuple[int, ...]]:
    """In dratify's own literals: 2v for a variable v from 0, and 2v + 1 for its negation."""
    literals = numbers[numbers != 0]
    inner = tuple((2 * abs(literals) - 2 + (literals < 0)).tolist())
    ends = np.flatnonzero(numbers == 0)
    return [inner[a:b] for a, b in pairwise([0, *(ends - np.arange(len(ends))).tolist()])]


def _trimmed(formula: Ints, proof: _Proof) -> tuple[Ints, _Proof]:
    """Without the clauses that play no part. A faulty proof stays whole, for dratify to judge."""
    lemmas, given = _picked(proof.numbers, ~proof.deletes), np.count_nonzero(formula == 0)
    kept = needed(np.concatenate([formula, lemmas]), int(given))
    if kept is None:
        return formula, proof
    lemmas = np.append(_picked(lemmas, kept[given:]), 0)
    return _picked(formula, kept[:given]), _Proof(lemmas, np.zeros(np.sum(lemmas == 0), dtype=bool))


def _picked(numbers: Ints, clauses: Bools) -> Ints:
    lengths = np.diff(np.flatnonzero(numbers == 0), prepend=-1)
    return numbers[: lengths.sum()][np.repeat(clauses, lengths)]


def _read_proof(proof: bytes, variables: int) -> _Proof | str:
    """A large proof is read in bulk. One that is not plain is left to dratify's own reader.

    The checker takes memory for every variable up to the highest, so that is held to `variables`.
    """
    too_high = "it names a variable far above those of the formula"
    text = proof.replace(b"d ", b"%d " % _DELETION)
    if text.translate(None, b"0123456789- \n") or re.search(rb"-[^1-9]", text) or not text.strip():
        plain = re.sub(r"(?m)^c.*", "", proof.decode(errors="replace"))
        named = (int(number.replace("_", "")) for number in re.findall(r"\d[\d_]*", plain))
        require(max(named, default=0) <= variables, too_high)
        return plain
    numbers = np.fromstring(text, dtype=np.int64, sep=" ")
    deleted = np.cumsum(numbers == 0)[numbers == _DELETION]
    numbers = numbers[numbers != _DELETION]
    require(-variables <= numbers.min(initial=0) <= numbers.max(initial=0) <= variables, too_high)
    return _Proof(numbers, np.isin(np.arange(np.count_nonzero(numbers == 0)), deleted))
