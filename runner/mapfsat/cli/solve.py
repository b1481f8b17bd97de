"""`mapfsat solve`."""

import gc
import signal
import time
from pathlib import Path
from typing import Annotated

from typer import Option

from mapfsat.cli import parameters as p


def command(
    instance: p.InstanceFile,
    output: p.PlanOutput = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Stop after this wall time, with the best plan so far."),
    ] = None,
    suboptimality: Annotated[
        float | None,
        Option(
            metavar="W",
            help="Stop at a plan proved to cost at most W times the optimum (default 1). "
            "1.05: within 5%. inf: stop at the first plan.",
        ),
    ] = None,
    rule: p.RuleName = None,
    objective: p.ObjectiveName = None,
    agents: p.Agents = None,
    map: p.MapFile = None,
    start_from: Annotated[
        Path | None,
        Option(
            metavar="PLAN",
            help="Keep the routes of this plan, from any tool, that still hold, and plan the rest "
            "round them. A valid plan is never made worse. Best with --suboptimality.",
        ),
    ] = None,
    format: p.PlanFormat = None,
    json: p.JsonFlag = False,
    show: Annotated[
        bool, Option("--show", help="Draw a small grid's plan in the terminal.")
    ] = False,
    memory_limit: Annotated[
        float | None,
        Option(metavar="MB", help="Stop at this much memory, with the best plan so far."),
    ] = None,
    jobs: Annotated[
        int | None,
        Option(metavar="N", help="Share the work among N cores; it pays in a crowd (default 1)."),
    ] = None,
    workdir: Annotated[
        Path | None, Option(metavar="DIR", help="Keep every formula, model and log here.")
    ] = None,
    proof: Annotated[
        bool,
        Option(
            "--proof",
            help="Leave in --workdir a certificate of plan and lower bound, for 'mapfsat verify'.",
        ),
    ] = False,
    config: p.ConfigName = None,
    solver: p.SolverName = None,
    search: Annotated[
        str | None,
        Option(
            metavar="cores|ladder",
            help="cores (default, where the other options allow it): one solver process finds "
            "sets of agents that cannot all be on time. ladder: try each cost in turn, with a "
            "new formula for each; slower.",
            rich_help_panel=p.METHOD,
        ),
    ] = None,
    encoding: p.EncodingName = None,
    cardinality: p.CardinalityName = None,
    independence: Annotated[
        str | None,
        Option(
            metavar="off|simple|full",
            help="Solve groups of agents apart, and merge those that collide; full first tries "
            "other routes. Meant for mdd and basic (default off).",
            rich_help_panel=p.METHOD,
        ),
    ] = None,
    router: Annotated[
        bool | None,
        Option(
            "--router/--no-router",
            help="The router (default on) makes a quick first plan and improves it, without the "
            "SAT solver. With --no-router there is no plan until the SAT search ends.",
            rich_help_panel=p.METHOD,
        ),
    ] = None,
) -> None:
    """Find an optimal plan, and check it.

    A limit or Ctrl-C gives the best plan so far, and a lower bound: a cost that no plan can beat.
    """
    from mapfsat.api.solving import solve_with
    from mapfsat.cli.output import Delivery, input_files
    from mapfsat.cli.progress import live_progress
    from mapfsat.formats import load
    from mapfsat.options import make_options
    from mapfsat.result import Result
    from mapfsat.supervision.interrupts import held_interrupts

    started = time.monotonic()
    for number in signal.SIGTERM, signal.SIGHUP:
        if signal.getsignal(number) == signal.SIG_DFL:  # nohup's choice stands
            signal.signal(number, signal.default_int_handler)
    options = make_options(
        config,
        rule=rule,
        objective=objective,
        encoding=encoding,
        search=search,
        independence=independence,
        cardinality=cardinality,
        suboptimality=suboptimality,
        solver=solver,
        time_limit=time_limit,
        memory_limit=memory_limit,
        jobs=jobs,
        workdir=workdir,
        proof=proof or None,
        router=router,
    )
    problem = load(instance, map=map, agents=agents)
    delivery = Delivery(problem, json, output, format, show, input_files(instance, map, problem))
    gc.disable()  # a large plan is millions of tuples, and no cycle
    with held_interrupts():
        try:
            with live_progress(problem.agent_count, options) as update:
                result = solve_with(problem, options, started, update, start_from)
        except Exception as error:
            if isinstance(found := getattr(error, "result", None), Result):
                delivery.salvage(found)
            raise
        delivery.finish(result)
