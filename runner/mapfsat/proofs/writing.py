"""`solve --proof`: from what the search left behind to the files that `verify` checks.

This runs after the search has ended, however it ended, so a limit leaves a certificate too.
"""

import hashlib
import json
import shutil
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from mapfcnf.cnf import dimacs
from mapfcnf.cnf.formula import clauses_from
from mapfcnf.encode import rebuilt_diagrams
from mapfcnf.encodings.question import Question
from mapfcnf.errors import InputError
from mapfcnf.problem.instance import Instance, select_agents
from mapfcnf.states.distances import Distances
from mapfcnf.varmap import VariableMap
from mapfsat.formats.native import write_instance, write_plan
from mapfsat.options import Options
from mapfsat.proofs import certificate as c
from mapfsat.result import Result
from mapfsat.search.evidence import Cores, Evidence
from mapfsat.solvers.profiles import Solver
from mapfsat.storage.files import atomic_write, write_text
from mapfsat.storage.formula_files import variable_map_path, write_variable_map
from mapfsat.storage.workspace import Workspace, not_ours, require_ours
from mapfsat.tolls.gates import Gates

_QUESTION = "Is there a plan in which one of the ledger's cores has no true variable?"


def require_provable(options: Options, solver: Solver) -> None:
    if options.workdir is None:
        raise InputError("--proof needs --workdir DIR, to keep the proof in")
    if options.independence != "off":
        raise InputError("--proof does not go with --independence")
    if options.search == "ladder" and solver.proof is None:
        raise InputError(f"the solver {solver.name!r} has no 'proof' command; use glucose")
    _refuse_to_overwrite(options.workdir)


def write_certificate(
    workspace: Workspace,
    instance: Instance,
    options: Options,
    result: Result,
    evidence: Evidence | None,
) -> None:
    file, plan = workspace.result_file, None
    write_text(file(c.INSTANCE), write_instance(instance))
    if result.paths is not None:
        text = write_plan(instance, replace(result, stats={}))
        write_text(file(c.PLAN), text)
        plan = c.plan_digest(json.loads(text))
    claim = c.Certificate(
        format=c.WIDENED_FORMAT if instance.features else c.CLASSICAL_FORMAT,
        plan_sha256=plan,
        instance_sha256=c.file_digest(file(c.INSTANCE)),
        proof_sha256=None,
        rule=options.rule,
        objective=options.objective,
        cost=result.cost,
        lower_bound=result.lower_bound or 0,
        encoding=options.encoding,
        cardinality=options.cardinality,
        order=list(range(instance.agent_count)),
    )
    distances = None
    if claim.lower_bound and any(task.chooses for task in instance.tasks):
        distances = Distances(instance, options.objective)  # the same prices as the search had
        prices, short = [*map(list, distances.prices.items())], distances.short_of_goals
        claim = replace(claim, goal_prices=prices, short_of_goals=short)
    if evidence and evidence.tolls:
        tolls = evidence.tolls.stored(Gates(instance, options.rule))
        claim = replace(claim, format=c.WIDENED_FORMAT, tolls=tolls)
    elif evidence and evidence.cnf:
        if cores := evidence.cores:
            varmap = _variable_map(instance, claim, cores, distances)
            claim = replace(
                claim, ledger=_refute_failing_cores(workspace, evidence.cnf, cores, varmap)
            )
        else:
            shutil.copyfile(evidence.cnf, file(c.FORMULA))
            shutil.copyfile(variable_map_path(evidence.cnf), file(c.VARIABLES))
            evidence.cnf.with_suffix(".drup").replace(file(c.PROOF))
            claim = replace(claim, order=evidence.order or claim.order)
        proof = c.file_digest(file(c.PROOF))
        claim = replace(claim, proof_sha256=proof, meetings=evidence.meetings)
        if _has_widened_family(file(c.FORMULA)):
            claim = replace(claim, format=c.WIDENED_FORMAT, passers=evidence.passers)
    write_text(file(c.CERTIFICATE), c.certificate_text(claim))


def _has_widened_family(cnf: Path) -> bool:
    text = cnf.read_bytes()
    return any(dimacs.family_line(family) in text for family in c.WIDENED_FAMILIES)


def _refute_failing_cores(
    workspace: Workspace, grown: Path, cores: Cores, varmap: VariableMap
) -> dict[str, Any]:
    """Each core is a lemma of the solver's log, so unit propagation refutes each selector.

    `grown` is the formula that the solver followed. Returns the ledger.
    """
    paid = [entry.variables for entry in cores.entries if entry.core]
    selectors = range(cores.variables + 1, cores.variables + 1 + len(paid))
    rows = [[-s, -v] for s, core in zip(selectors, paid, strict=True) for v in core]
    families = _clauses_by_family(grown, cores.cnf_bytes)
    families.pop("core", None)
    families["claim"] = [dimacs.format_literals(clauses_from([*rows, list(selectors)]))]
    texts = {family: b"".join(parts) for family, parts in families.items()}
    count = sum(text.count(b"\n") for text in texts.values())
    chunks = [dimacs.comments([f"{dimacs.SIGNATURE}: {_QUESTION}"])]
    chunks.append(b"p cnf %d %d\n" % (selectors[-1], count))
    chunks += [part for name, text in texts.items() for part in (dimacs.family_line(name), text)]
    cnf, digest = workspace.result_file(c.FORMULA), hashlib.sha256()
    with atomic_write(cnf) as stream:
        for chunk in chunks:
            stream.write(chunk)
            digest.update(chunk)
    write_variable_map(cnf, varmap, digest.hexdigest())
    with grown.with_suffix(".drup").replace(workspace.result_file(c.PROOF)).open("r+b") as proof:
        proof.seek(proof.truncate(cores.proof_bytes))
        proof.write(b"".join(b"%d 0\n" % -selector for selector in selectors) + b"0\n")
    entries = [
        {"core": e.core, "variables": e.variables, "counter": e.counter} for e in cores.entries
    ]
    return {"counters": cores.counters, "entries": entries}


def _clauses_by_family(cnf: Path, length: int) -> dict[str, list[bytes]]:
    with cnf.open("rb") as stream:
        text = stream.read(length)
    families = defaultdict(list)
    for run in text.removesuffix(b"\n").split(b"\n" + dimacs.FAMILY_MARK)[1:]:
        title, _, clauses = run.partition(b"\n")
        families[title.partition(b":")[0].decode()].append(clauses + b"\n")
    return families


def _variable_map(
    instance: Instance, claim: c.Certificate, cores: Cores, distances: Distances | None
) -> VariableMap:
    """Without choosers, it is enough to search the map again for the agents in the formula."""
    present = [agent for agent, firsts in enumerate(cores.firsts) if firsts or distances]
    distances = distances or Distances(select_agents(instance, present))
    diagrams = rebuilt_diagrams(distances, present, cores.firsts)
    question = Question(claim.objective, tuple(map(len, cores.firsts)), None, _QUESTION)
    varmap = VariableMap(
        instance, claim.rule, "layers", question, diagrams, cores.delays, [], False
    )
    return replace(varmap, takes=cores.takes, idle=cores.idle, prices=distances.prices)


def _refuse_to_overwrite(folder: Path) -> None:
    """Only files that an earlier certificate vouches for may be replaced."""
    digests: dict[str, tuple[str, Callable[[Path], str]]] = {
        c.INSTANCE: ("instance_sha256", c.file_digest),
        c.PLAN: ("plan_sha256", lambda path: c.plan_digest(json.loads(path.read_bytes()))),
        c.PROOF: ("proof_sha256", c.file_digest),
    }
    require_ours(folder / c.CERTIFICATE, b'"plan_sha256"')
    for name, (key, digest) in digests.items():
        try:
            ours = not (folder / name).exists() or (
                json.loads((folder / c.CERTIFICATE).read_bytes())[key] == digest(folder / name)
            )
        except (OSError, LookupError, TypeError, ValueError):
            ours = False
        if not ours:
            raise not_ours(folder / name)
