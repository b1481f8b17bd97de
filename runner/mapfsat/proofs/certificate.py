"""What a certificate holds, and its files. docs/proofs.md describes the format."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mapfcnf.errors import DAMAGE_ERRORS, InputError
from mapfcnf.problem.sizes import TooLargeError
from mapfcnf.vocabulary import Encoding, Objective, Rule
from mapfsat.options import checked_option
from mapfsat.proofs.audit.clauses import VerificationError, require
from mapfsat.storage.files import read_bytes, read_text
from mapfsat.storage.formula_files import MAX_FORMULA_BYTES

CLASSICAL_FORMAT = 2
WIDENED_FORMAT = 3  # its instance is not classical, or it has tolls or one of these families
WIDENED_FAMILIES = "yield", "couple"
_WIDENED_KEYS = "goal_prices", "short_of_goals", "passers", "tolls"
CERTIFICATE, INSTANCE, PLAN = "certificate.json", "instance.json", "plan.json"
FORMULA, VARIABLES, PROOF = "unsat.cnf", "unsat.vars.json", "unsat.drup"


@dataclass(frozen=True)
class Certificate:
    """The claim, and what helps to check it. None of that help can make a false claim pass."""

    format: int
    plan_sha256: str | None  # None where a limit came before any plan
    instance_sha256: str
    proof_sha256: str | None  # None where the bound needs no formula
    rule: Rule
    objective: Objective
    cost: int | None
    lower_bound: int
    encoding: Encoding
    cardinality: str
    order: list[int]  # of the agents in the `total` counter of `ladder`
    meetings: list[Any] = field(default_factory=list)  # a step for each `pair` clause
    ledger: dict[str, Any] | None = None  # None: the formula asks for a plan below the bound
    # Of format 3 only:
    goal_prices: list[Any] = field(default_factory=list)  # rows [vertex, price]
    short_of_goals: list[int] = field(default_factory=list)  # agents, for a makespan
    passers: list[Any] = field(default_factory=list)  # an agent for each unit `yield` clause
    tolls: dict[str, Any] | None = None  # in place of a formula


def certificate_text(claim: Certificate) -> str:
    widened = () if claim.format == WIDENED_FORMAT else _WIDENED_KEYS
    stored = {key: value for key, value in vars(claim).items() if key not in widened}
    return json.dumps(stored, separators=(",", ":")) + "\n"


def read_certificate(path: Path, agents: int) -> Certificate:
    text = read_text(path, MAX_FORMULA_BYTES)
    try:
        stored = json.loads(text, object_pairs_hook=_each_key_once)
        if stored["format"] == 1:  # always of an optimum; the variable map has the depths too
            stored["lower_bound"] = stored["cost"]
            del stored["depths"]
        elif stored["format"] not in (CLASSICAL_FORMAT, WIDENED_FORMAT):
            raise InputError(f"format {stored['format']!r} needs a newer mapfsat")
        for name in "rule", "objective", "encoding", "cardinality":
            stored[name] = checked_option(name, stored[name])
        claim = Certificate(**stored)
        numbers = [0 if claim.cost is None else claim.cost, claim.lower_bound, *claim.order]
        if not all(type(number) is int and 0 <= number < 2**62 for number in numbers):
            raise InputError("cost, lower_bound and order must be whole numbers")
        # An agent counted twice would make the formula stricter than the question.
        if claim.encoding == "layers" and sorted(claim.order) != list(range(agents)):
            raise InputError("order must name every agent once")
    except InputError as error:
        raise error.in_file(str(path)) from None
    except (LookupError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"not a certificate ({error})", str(path)) from None
    return claim


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Otherwise a reader could see one claim in the file while another is checked."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {key!r:.60} is there twice")
    return fields


def plan_digest(plan: dict[str, Any]) -> str:
    """Of the paths alone, so that `solve -o` may write the same plan there with its statistics."""
    return hashlib.sha256(json.dumps(plan["paths"]).encode()).hexdigest()


def as_written(path: Path, digest: str | None = None) -> bytes:
    """The file's bytes, with the line ends and the encoding that a copy or an editor changed."""
    data = read_bytes(path, MAX_FORMULA_BYTES)
    untouched = data.isascii() and b"\r" not in data and b"\0" not in data
    if untouched or hashlib.sha256(data).hexdigest() == digest:
        return data
    return read_text(path, MAX_FORMULA_BYTES).encode()


def size_in_bytes(folder: Path) -> int:
    """Of the files that the audit reads."""
    paths = (folder / name for name in (CERTIFICATE, INSTANCE, FORMULA, VARIABLES))
    return sum(path.stat().st_size for path in paths if path.is_file())


def require_unchanged(data: bytes, digest: str | None) -> None:
    require(hashlib.sha256(data).hexdigest() == digest, "it was changed")


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def require_bound(source: str, bound: int, claim: Certificate) -> None:
    require(bound >= claim.lower_bound, f"{source} {bound}, not the bound {claim.lower_bound}")


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Name the file in whatever goes wrong. A damaged file proves nothing."""
    try:
        yield
    except VerificationError as error:
        raise VerificationError(f"{path}: {error}") from None
    except TooLargeError as error:
        raise error.in_file(str(path)) from None
    except InputError:
        raise
    except DAMAGE_ERRORS as error:
        raise VerificationError(
            f"{path}: it is damaged ({type(error).__name__}: {error})"
        ) from None
