"""A model that a user brings, to a checked result."""

from pathlib import Path
from typing import Any

from mapfcnf.cnf import dimacs
from mapfcnf.cnf.answer import parse_output, true_variables
from mapfcnf.decode import checked_paths, decode
from mapfcnf.encodings.question import combined_cost
from mapfcnf.errors import InputError, SolverError
from mapfcnf.problem.checker import plan_costs
from mapfcnf.problem.distances import Distances
from mapfcnf.varmap import VariableMap
from mapfsat.result import Result, Status, proved_ratio
from mapfsat.routing.tidy import tidied
from mapfsat.storage.files import read_text
from mapfsat.storage.formula_files import MAX_FORMULA_BYTES


def decode_model(cnf: bytes, varmap: VariableMap, model: Path) -> Result:
    """A model proves no lower bound, so a plan is `optimal` only if it meets the trivial one."""
    instance, rule, objective = varmap.instance, varmap.rule, varmap.question.objective
    variables, clauses = dimacs.declared_size(cnf)
    stats: dict[str, Any] = {"agents": instance.agent_count, "encoding": varmap.encoding}
    stats |= {"variables": variables, "clauses": clauses}
    text = read_text(model, MAX_FORMULA_BYTES)
    try:
        output = parse_output(text)
        if output.verdict == "unsat":
            return Result("unsat", rule, objective, stats=stats)
        if output.verdict != "sat":
            raise SolverError("it holds no model, and does not say UNSAT")
        blocks = (dimacs.parse_literals(section.text) for section in dimacs.sections(cnf))
        routes = decode(varmap, true_variables(output, variables, blocks))
        paths = checked_paths(instance, routes, rule)
    except InputError as error:
        raise SolverError(str(error.in_file(str(model)))) from None
    except SolverError as error:
        raise SolverError(f"{model}: {error}") from None
    distances = Distances(instance)
    if objective == "makespan":
        paths = checked_paths(instance, tidied(distances, rule, routes), rule)
    sum_of_costs, makespan = plan_costs(paths)
    cost = sum_of_costs if objective == "soc" else makespan
    lower = combined_cost(objective, distances.shortest)
    status: Status = "optimal" if cost == lower else "bounded"
    stats["ratio"] = proved_ratio(cost, max(lower, min(cost, 1)))
    return Result(status, rule, objective, sum_of_costs, makespan, lower, paths, stats)
