"""`solve`: from an instance and options to a checked result."""

import os
import time
from collections.abc import Callable
from dataclasses import replace

from mapfcnf.decode import checked_paths
from mapfcnf.errors import InputError, SolverError
from mapfcnf.problem.checker import plan_costs
from mapfcnf.problem.instance import Instance
from mapfsat.options import Options, Search, make_options
from mapfsat.result import Result, proved_ratio
from mapfsat.solvers.profiles import Solver, find_solver
from mapfsat.storage.workspace import open_workspace
from mapfsat.supervision.supervisor import Progress, supervise
from mapfsat.supervision.worker import Job


def solve(
    instance: Instance,
    *,
    config: str | os.PathLike[str] | None = None,
    rule: str | None = None,
    objective: str | None = None,
    encoding: str | None = None,
    search: str | None = None,
    independence: str | None = None,
    cardinality: str | None = None,
    suboptimality: float | None = None,
    solver: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    jobs: int | None = None,
    workdir: str | os.PathLike[str] | None = None,
    proof: bool | None = None,
) -> Result:
    """Solve the instance. The options are those of `mapfsat solve`; None means the default.

    A limit, Ctrl-C or an unsolvable instance is a `Result.status`. Bad options raise `InputError`,
    and a failed solver `SolverError`.
    """
    given = {name: value for name, value in locals().items() if name != "instance"}
    return solve_with(instance, make_options(**given), time.monotonic())


def solve_with(
    instance: Instance,
    options: Options,
    started: float,
    show: Callable[[Progress], None] = lambda _: None,
) -> Result:
    solver = find_solver(options.solver, options.solvers)
    options = replace(options, search=_choose_search(options, solver))
    if options.proof:
        from mapfsat.proofs.certificate import require_provable

        require_provable(options, solver)
    progress = Progress(started)
    with open_workspace(options.workdir) as workspace:
        prefixes = [f"job{n}-" if options.jobs > 1 else "" for n in range(options.jobs)]
        spaces = [replace(workspace, prefix=workspace.prefix + prefix) for prefix in prefixes]
        jobs = [Job(instance, options, solver, space, started, n) for n, space in enumerate(spaces)]
        supervise(jobs, progress, show)
        result = _result(instance, options, solver, progress)
        if progress.winner and result.status in ("optimal", "bounded") and workspace.kept:
            progress.winner.workspace.publish()
    return result


def _choose_search(options: Options, solver: Solver) -> Search:
    obstacle = None
    if options.encoding != "layers":
        obstacle = f"the 'layers' encoding, not {options.encoding!r}"
    elif solver.incremental is None:
        obstacle = f"an incremental solver, such as glucose or pysat:glucose3, not {solver.name!r}"
    elif options.proof:
        obstacle = "to run without --proof"
    if obstacle and options.search == "cores":
        raise InputError(f"the search 'cores' needs {obstacle}; use --search ladder")
    return options.search or ("ladder" if obstacle else "cores")


def _result(instance: Instance, options: Options, solver: Solver, progress: Progress) -> Result:
    status, lower_bound = progress.status or "interrupted", progress.lower_bound
    stats = {
        "agents": instance.agent_count,
        "search": options.search,
        "encoding": options.encoding,
        "solver": solver.name,
        "seconds": progress.seconds,
        **progress.stats,
    }
    stats["peak_memory_mb"] = max(stats.get("peak_memory_mb", 0.0), progress.peak_memory / 2**20)
    stats = {key: round(v, 4) if isinstance(v, float) else v for key, v in stats.items()}
    result = Result(status, options.rule, options.objective, stats=stats)
    if status == "unsolvable":
        return result
    result = replace(result, lower_bound=lower_bound)
    if progress.routes is None:
        return result
    paths = checked_paths(instance, progress.routes, options.rule)
    sum_of_costs, makespan = plan_costs(paths)
    cost = sum_of_costs if options.objective == "soc" else makespan
    if cost < lower_bound or (status == "optimal" and cost != lower_bound):
        raise SolverError(f"a plan of cost {cost} contradicts the lower bound {lower_bound}")
    stats["ratio"] = proved_ratio(cost, lower_bound)
    return replace(result, sum_of_costs=sum_of_costs, makespan=makespan, paths=paths)
