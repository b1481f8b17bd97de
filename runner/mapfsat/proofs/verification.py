"""`verify`: checking a certificate again, trusting neither the solver nor the search."""

import json
from collections.abc import Iterator
from pathlib import Path

from mapfcnf.cnf.dimacs import without_comments
from mapfcnf.encode import cnf_text
from mapfcnf.encodings.question import combined_cost
from mapfcnf.errors import InputError, MapfError
from mapfcnf.problem.checker import check_plan, plan_costs
from mapfcnf.problem.distances import Distances
from mapfcnf.problem.instance import Instance
from mapfsat.formats import load
from mapfsat.formats.plans import load_plan
from mapfsat.options import checked_option
from mapfsat.proofs import certificate as c
from mapfsat.storage.files import read_bytes, read_text
from mapfsat.storage.formula_files import MAX_FORMULA_BYTES


class VerificationError(MapfError):
    """The files do not prove what they claim."""


def verify(folder: Path, expected: Instance | None) -> Iterator[str]:
    """Yields a line for each check that passes, and raises at the first that does not."""
    instance = load(folder / c.INSTANCE)
    claim = _read_certificate(folder / c.CERTIFICATE, instance.agent_count)
    if expected is not None:
        same = all(
            getattr(expected, a) == getattr(instance, a) for a in ("graph", "starts", "goals")
        )
        _require(same, folder / c.INSTANCE, "it is not the instance that you named")
    changed = c.file_digest(folder / c.INSTANCE) != claim.instance_sha256
    _require(not changed, folder / c.INSTANCE, "it was changed")
    objective = "sum of costs" if claim.objective == "soc" else "makespan"
    _check_plan(folder / c.PLAN, instance, claim)
    yield f"plan: valid under the rule {claim.rule}, with {objective} {claim.cost}"
    distances = Distances(instance)
    if claim.cost == combined_cost(claim.objective, distances.shortest):
        yield "bound: the agents' shortest distances alone cost as much, so no proof is needed"
    else:
        rebuilt = b"".join(cnf_text(c.cheaper_plan_formula(distances, claim)))
        stored = read_bytes(folder / c.FORMULA, MAX_FORMULA_BYTES)
        same = without_comments(stored) == without_comments(rebuilt)
        _require(same, folder / c.FORMULA, "it differs from the formula rebuilt from the instance")
        yield f"formula: the instance gives the same one for {objective} {claim.cost - 1}"
        yield f"proof: dratify accepts its {_check_proof(folder / c.PROOF, rebuilt, claim):,} steps"
    yield f"verified: {objective} {claim.cost} is optimal"


def _check_plan(path: Path, instance: Instance, claim: c.Certificate) -> None:
    plan = load_plan(path, instance)
    for fault in check_plan(instance, plan.paths, claim.rule):
        raise VerificationError(f"{path}: {fault.message}")
    costs = plan_costs(plan.paths)
    cost = costs[claim.objective == "makespan"]
    _require(cost == claim.cost, path, f"it costs {cost}, but the certificate says {claim.cost}")
    stated = plan.sum_of_costs, plan.makespan, plan.rule
    _require(stated == (*costs, claim.rule), path, "the costs or the rule that it states are wrong")
    _require(c.plan_digest(plan.paths) == claim.plan_sha256, path, "its paths were changed")


def _check_proof(path: Path, cnf: bytes, claim: c.Certificate) -> int:
    try:
        import dratify
    except ImportError:
        raise InputError(
            "checking a proof needs dratify: install mapfsat's extra 'proof'"
        ) from None
    proof = read_bytes(path, MAX_FORMULA_BYTES).decode(errors="replace")
    _require(c.file_digest(path) == claim.proof_sha256, path, "it was changed")
    try:
        # DRUP only: with RAT steps allowed, dratify accepts a forgery that deletes a reason clause.
        verdict = dratify.check_proof(dratify.parse_dimacs(cnf.decode()), proof, check_rat=False)
    except ValueError as error:
        raise VerificationError(f"{path}: dratify cannot read it: {error}") from None
    _require(verdict.ok, path, f"dratify rejects it: {verdict.reason}")
    return int(verdict.steps)


def _read_certificate(path: Path, agents: int) -> c.Certificate:
    text = read_text(path)
    try:
        stored = json.loads(text)
        if stored["format"] != c.CERTIFICATE_FORMAT:
            raise InputError(f"format {stored['format']!r} needs a newer mapfsat")
        for name in "rule", "objective", "encoding", "cardinality":
            stored[name] = checked_option(name, stored[name])
        claim = c.Certificate(**stored)
        if not all(type(number) is int for number in [claim.cost, *claim.depths, *claim.order]):
            raise InputError("cost, depths and order must be whole numbers")
        # An agent counted twice would make the formula stricter than the question.
        whole = len(claim.depths) == agents and sorted(claim.order) == list(range(agents))
        if claim.encoding == "layers" and not whole:
            raise InputError("depths and order must name every agent once")
    except InputError as error:
        raise error.in_file(str(path)) from None
    except (LookupError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"not a certificate ({error})", str(path)) from None
    return claim


def _require(holds: bool, path: Path, otherwise: str) -> None:
    if not holds:
        raise VerificationError(f"{path}: {otherwise}")
