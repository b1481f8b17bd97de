"""A search from start to end."""

import math

from mapfcnf.encode import encode
from mapfcnf.encodings.question import question_of_plan
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.sizes import TooLargeError
from mapfcnf.solvability import why_out_of_reach, why_unsolvable
from mapfcnf.states.distances import Distances
from mapfsat.routing.keeping import completed, restored
from mapfsat.routing.tidy import tidied, without_needless_moves
from mapfsat.search.bounds import Bounds
from mapfsat.search.cores import cores
from mapfsat.search.independence import independent_groups
from mapfsat.search.ladder import ladder
from mapfsat.search.news import Shortest
from mapfsat.search.run import Run
from mapfsat.search.sharing import RouterTurns
from mapfsat.solvers.news import Statistics
from mapfsat.storage.formula_files import write_formula


def search(instance: Instance, run: Run) -> Bounds | None:
    """Algorithm 2's outline: refuse the unsolvable, then raise the bound until a plan meets it."""
    options = run.options
    if reason := why_unsolvable(instance, options.rule):
        run.stats["reason"] = reason
        return None
    with run.phase("distances"), run.timed("encode"):
        distances = Distances(instance, options.objective, options.suboptimality == math.inf)
    if reason := why_out_of_reach(distances):
        run.stats["reason"] = reason
        return None
    run.tell(Shortest(distances.least))
    bounds = Bounds(distances, options, run.tell)
    if any(run.kept) and (plan := completed(distances, options.rule, options.objective, run.kept)):
        bounds.offer(plan)
    started_from = bounds.plan
    groups = [list(range(instance.agent_count))]
    if options.independence == "off":
        close_gap(run, bounds)
    else:
        groups = run.stats["groups"] = independent_groups(run, bounds, close_gap)
    if bounds.plan is not started_from:
        _tidy(run, bounds)
    if run.workspace.kept:
        try:
            _leave_formulas(run, bounds, groups)
        except TooLargeError as error:  # the plan stands without them
            run.stats["limit"] = f"no formula.cnf was left: {error}"
    return bounds


def close_gap(run: Run, bounds: Bounds) -> None:
    """Without a sum to bound there are no cores, only the ladder on an incremental solver."""
    turns = RouterTurns(run, bounds)
    if bounds.cost is None and run.options.router and _climbs_to_any_plan(run):
        with bounds.any_plan_will_do():  # on a full board the solver finds one before the router
            _note_search(run, "ladder")
            ladder(run, bounds, turns)
        _tidy(run, bounds)
    if bounds.closed:
        return
    if run.options.search == "cores" and bounds.objective == "soc" and bounds.allowed is not None:
        _note_search(run, "cores")
        cores(run, bounds, turns)
    else:
        _note_search(run, "ladder")
        ladder(run, bounds, turns)


def _tidy(run: Run, bounds: Bounds) -> None:
    distances, rule = bounds.distances, bounds.rule
    if bounds.objective == "makespan":
        bounds.offer(tidied(distances, rule, bounds.plan))
    elif run.options.router and distances.has_table:  # the table would take longer than the plan
        bounds.offer(without_needless_moves(distances, rule, bounds.plan))
    if any(run.kept):
        bounds.offer(restored(distances, rule, bounds.plan, run.kept))


def _note_search(run: Run, name: str) -> None:
    if name not in run.stats["searches"]:
        run.stats["searches"].append(name)
        run.tell(Statistics(run.stats))


def _climbs_to_any_plan(run: Run) -> bool:
    """Whether the ladder has a question for any plan that is far easier than that for the best."""
    return run.options.encoding == "layers" and run.options.objective == "soc"


def _leave_formulas(run: Run, bounds: Bounds, groups: list[list[int]]) -> None:
    """The search's own formulas may be relaxations. Every model of these is a plan."""
    options = run.options
    for number, group in enumerate(groups):
        distances = bounds.distances.of(group)
        question = question_of_plan(distances, [bounds.plan[agent] for agent in group])
        name = "formula.cnf" if len(groups) == 1 else f"formula-group{number}.cnf"
        with run.timed("encode"):
            encoded = encode(
                distances, question, options.encoding, options.rule, options.cardinality
            )
            write_formula(run.workspace.result_file(name), encoded)
