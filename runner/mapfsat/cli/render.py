"""`mapfsat render`"""

import gc
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mapfcnf.errors import InputError
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.timetable import timetable
from mapfcnf.vocabulary import Rule
from mapfsat.cli.parameters import Agents, InstanceFile, MapFile, RuleName
from mapfsat.formats import load_layout
from mapfsat.formats.advice import plan_advice
from mapfsat.formats.plans import load_with_plan
from mapfsat.formats.stored import StoredPlan
from mapfsat.options import checked_option
from mapfsat.pictures import PICTURE_FORMATS, save_picture
from mapfsat.pictures.outcome import Outcome


def command(
    instance_file: InstanceFile,
    plan_file: Annotated[
        Path | None,
        Argument(
            metavar="[PLAN]",
            help="A plan in any format that validate reads. Without it, the instance is drawn.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        Option(
            "-o",
            "--output",
            metavar="FILE",
            help="A .html player, a .svg or a .gif. Without it, a small grid is shown here.",
        ),
    ] = None,
    map_file: MapFile = None,
    agents: Agents = None,
    rule: RuleName = None,
) -> None:
    """Draw an instance or a bare map, or a plan on it with any faults marked.

    Without --rule, the plan file's own rule is used.
    """
    from mapfsat.pictures.labels import printable
    from mapfsat.pictures.scene import faults_of
    from mapfsat.pictures.terminal import show_plan

    format = output.suffix[1:].lower() if output else None
    if output and format not in PICTURE_FORMATS:
        suffixes = ", ".join(f".{name}" for name in PICTURE_FORMATS)
        raise InputError(f"the name of a picture must end in one of {suffixes}", str(output))
    gc.disable()  # a large plan is millions of tuples, and no cycle
    plan = None
    if plan_file is None:
        instance = load_layout(instance_file, map=map_file, agents=agents)
    else:
        instance, plan = load_with_plan(instance_file, plan_file, map=map_file, agents=agents)
    paths, headings = (plan.paths, plan.headings) if plan else (None, None)
    applied: Rule = checked_option("rule", rule or (plan and plan.rule) or "vacant")
    faults = [] if paths is None else faults_of(instance, paths, applied, headings)
    if output and format:
        outcome = _stated_outcome(instance, plan, applied) if plan and not faults else None
        save_picture(output, format, instance, paths, applied, outcome, headings, faults)
        print(f"wrote {printable(str(output))}")
    else:
        show_plan(instance, paths or [], headings)
    if paths is not None and faults:
        print(f"note: the plan is invalid under the rule '{applied}':", file=sys.stderr)
        for fault in faults[:5]:
            print(f"  {printable(fault.message)}", file=sys.stderr)
        if len(faults) > 5:
            print("  and more, which the .html player lists", file=sys.stderr)
        if advice := plan_advice(instance, paths, {fault.kind for fault in faults}):
            print(advice, file=sys.stderr)


def _stated_outcome(instance: Instance, plan: StoredPlan, rule: Rule) -> Outcome | None:
    """A file's bound is for its own rule, and counts only if its costs are those of its paths."""
    table = timetable(instance, plan.paths, plan.headings)
    is_intact = (plan.sum_of_costs, plan.makespan) == (table.sum_of_costs, table.makespan)
    if plan.objective is None or plan.rule != rule or not is_intact:
        return None
    return Outcome("bounded", plan.objective, plan.lower_bound, stated=True)
