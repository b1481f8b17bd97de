"""`solve --proof`: a plan, and a proof that no plan is cheaper, in files that `verify` checks."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from mapfcnf.decode import checked_paths
from mapfcnf.encode import Encoded, ask_layers, encode, linked_layers
from mapfcnf.encodings.question import makespan_question, sum_of_costs_question
from mapfcnf.errors import InputError, SolverError
from mapfcnf.problem.checker import plan_costs
from mapfcnf.problem.distances import Distances
from mapfcnf.vocabulary import Encoding, Objective, Plan, Rule
from mapfsat.formats.native import write_instance, write_plan
from mapfsat.options import Options
from mapfsat.result import Result
from mapfsat.search.bounds import Bounds
from mapfsat.search.run import Run
from mapfsat.solvers.oneshot import consult
from mapfsat.solvers.profiles import Solver
from mapfsat.storage.files import write_text
from mapfsat.storage.formula_files import write_formula
from mapfsat.storage.workspace import not_ours, require_ours

CERTIFICATE_FORMAT = 1
CERTIFICATE, INSTANCE, PLAN = "certificate.json", "instance.json", "plan.json"
FORMULA, PROOF = "unsat.cnf", "unsat.drup"


@dataclass(frozen=True)
class Certificate:
    """The claim, and the recipe of the formula. No recipe can make a false claim provable.

    With `layers`, any `depths` give a relaxation, and any `order` of the agents the same sum.
    """

    format: int
    plan_sha256: str
    instance_sha256: str
    proof_sha256: str | None  # None where the cost is the sum, or the longest, of the distances
    rule: Rule
    objective: Objective
    cost: int
    encoding: Encoding
    cardinality: str
    depths: list[int]
    order: list[int]


def require_provable(options: Options, solver: Solver) -> None:
    if options.workdir is None:
        raise InputError("--proof needs --workdir DIR, to keep the proof in")
    if options.suboptimality != 1 or options.independence != "off":
        raise InputError("--proof goes with neither --suboptimality nor --independence")
    if solver.proof is None:
        raise InputError(f"the solver {solver.name!r} has no 'proof' command; use glucose")
    _refuse_to_overwrite(options.workdir)


def _refuse_to_overwrite(folder: Path) -> None:
    """Only files that an earlier certificate vouches for may be replaced."""
    digests: dict[str, tuple[str, Callable[[Path], str]]] = {
        INSTANCE: ("instance_sha256", file_digest),
        PLAN: ("plan_sha256", lambda path: plan_digest(json.loads(path.read_bytes())["paths"])),
        PROOF: ("proof_sha256", file_digest),
    }
    require_ours(folder / CERTIFICATE, b'"plan_sha256"')
    for name, (key, digest) in digests.items():
        try:
            ours = not (folder / name).exists() or (
                json.loads((folder / CERTIFICATE).read_bytes())[key] == digest(folder / name)
            )
        except (OSError, LookupError, TypeError, ValueError):
            ours = False
        if not ours:
            raise not_ours(folder / name)


def cheaper_plan_formula(distances: Distances, claim: Certificate) -> Encoded:
    """A formula that every plan cheaper than the claimed cost would satisfy."""
    shortest = distances.shortest
    if claim.objective == "soc":
        question = sum_of_costs_question(shortest, claim.cost - 1 - sum(shortest))
    else:
        question = makespan_question(shortest, claim.cost - 1)
    if claim.encoding != "layers":
        return encode(distances, question, claim.encoding, claim.rule, claim.cardinality)
    depths = list(map(min, claim.depths, question.delays))
    layers = linked_layers(distances, claim.rule, depths)
    return ask_layers(layers, question, claim.cardinality, claim.order)


def write_certificate(run: Run, bounds: Bounds) -> None:
    options, instance, file = run.options, bounds.distances.instance, run.workspace.result_file
    paths, agents = checked_paths(instance, bounds.plan, options.rule), instance.agent_count
    depths, order = bounds.witness or ([-1] * agents, list(range(agents)))
    write_text(file(INSTANCE), write_instance(instance))
    claim = Certificate(
        format=CERTIFICATE_FORMAT,
        rule=options.rule,
        objective=options.objective,
        cost=bounds.lower,
        encoding=options.encoding,
        cardinality=options.cardinality,
        depths=depths,
        order=order,
        plan_sha256=plan_digest(paths),
        instance_sha256=file_digest(file(INSTANCE)),
        proof_sha256=None,
    )
    if bounds.lower > bounds.trivial:
        cnf = run.workspace.next_file("proof", ".cnf")
        with run.timed("encode"):
            encoded = cheaper_plan_formula(bounds.distances, claim)
            write_formula(cnf, encoded)
            write_formula(file(FORMULA), encoded)
        if consult(run, encoded, cnf, with_proof=True) is not None:
            raise SolverError("the solver said UNSAT to the last bound, and now says SAT")
        if not cnf.with_suffix(".drup").exists():
            raise SolverError(f"the solver {run.solver.name} wrote no proof")
        cnf.with_suffix(".drup").replace(file(PROOF))
        claim = replace(claim, proof_sha256=file_digest(file(PROOF)))
    result = Result(
        "optimal", options.rule, options.objective, *plan_costs(paths), bounds.lower, paths
    )
    write_text(file(PLAN), write_plan(instance, result))
    write_text(file(CERTIFICATE), json.dumps(asdict(claim)) + "\n")


def plan_digest(paths: Plan) -> str:
    return hashlib.sha256(json.dumps(paths).encode()).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
