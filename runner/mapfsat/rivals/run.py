"""From an instance to a checked result, through one rival."""

from importlib import import_module
from time import perf_counter

from mapfcnf.errors import SolverError
from mapfcnf.problem.checker import check_plan, plan_costs
from mapfcnf.problem.instance import Instance
from mapfcnf.solvability import why_unsolvable
from mapfcnf.vocabulary import Rule
from mapfsat.result import Result
from mapfsat.rivals import RIVALS
from mapfsat.rivals.problem import Problem


def run_rival(name: str, instance: Instance, rule: Rule) -> Result:
    began = perf_counter()
    # ICTS and ICBS would search for ever where no plan exists.
    if reason := why_unsolvable(instance, rule):
        stats = {"search": name, "seconds": perf_counter() - began, "reason": reason}
        return Result("unsolvable", rule, "soc", stats=stats)
    routes = import_module(f"mapfsat.rivals.{name}").solve(Problem(instance, rule))
    paths = [instance.graph.positions(route) for route in routes]
    if faults := check_plan(instance, paths, rule):
        raise SolverError(f"{RIVALS[name]} made an invalid plan: {faults[0].message}")
    cost, makespan = plan_costs(paths)
    stats = {"search": name, "seconds": perf_counter() - began}
    return Result("optimal", rule, "soc", cost, makespan, cost, paths, stats)
