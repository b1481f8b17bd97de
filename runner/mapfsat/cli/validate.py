"""`mapfsat validate`"""

import json
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, cast

from typer import Argument, Exit

from mapfcnf import check_plan
from mapfcnf.errors import InputWarning
from mapfcnf.problem.checker import Fault
from mapfcnf.problem.timetable import timetable
from mapfcnf.vocabulary import Rule
from mapfsat.cli.parameters import Agents, InstanceFile, JsonFlag, MapFile, RuleName
from mapfsat.floors.trajectories import Unsafe, trajectory_faults
from mapfsat.formats import load
from mapfsat.formats.advice import needless_headings, plan_advice
from mapfsat.formats.claims import FalseClaim, false_claims
from mapfsat.formats.parsing import in_file
from mapfsat.formats.plans import load_plan

VERDICT_FORMAT = 1
NAMED_VERDICT_FORMAT = 2  # a fault's position is the name of a vertex
WIDENED_VERDICT_FORMAT = 3  # further kinds of fault


def command(
    instance_file: InstanceFile,
    plan_file: Annotated[
        Path,
        Argument(metavar="PLAN", help="JSON, CBSH2-RTC paths, LaCAM text, YAML or tracker CSV."),
    ],
    map_file: MapFile = None,
    agents: Agents = None,
    rule: RuleName = None,
    as_json: JsonFlag = False,
) -> None:
    """Check a plan and give its cost. Without --rule, a rule that the plan file states is used."""
    instance = load(instance_file, map=map_file, agents=agents)
    plan = load_plan(plan_file, instance)
    applied = cast(Rule, rule or plan.rule or "vacant")
    faults: list[Fault | FalseClaim | Unsafe] = [
        *check_plan(instance, plan.paths, applied, headings=plan.headings)
    ]
    soc = makespan = None
    if faults and instance.floor is not None:
        from mapfsat.api.floors import warn_if_on_other_cells  # slow to import

        warn_if_on_other_cells(instance, plan)
    if not faults:
        table = timetable(instance, plan.paths, plan.headings)
        soc, makespan = table.sum_of_costs, table.makespan
        faults += false_claims(instance, plan, table)
        with in_file(plan_file):
            faults += trajectory_faults(instance, table.paths, plan.trajectories)
        if doubt := needless_headings(instance, plan):
            warnings.warn(f"{plan_file}: {doubt}", InputWarning, stacklevel=1)
    if as_json:
        verdict: dict[str, object] = {
            "format": VERDICT_FORMAT,
            "valid": not faults,
            "rule": applied,
        }
        if instance.graph.names is not None:
            verdict["format"] = NAMED_VERDICT_FORMAT
        if instance.features or instance.floor is not None:
            verdict["format"] = WIDENED_VERDICT_FORMAT
        verdict |= {"sum_of_costs": soc, "makespan": makespan, "faults": list(map(asdict, faults))}
        print(json.dumps(verdict))
    elif faults:
        print(f"invalid under the rule '{applied}':")
        for fault in faults:
            print(f"  {fault.message}")
        if advice := plan_advice(instance, plan.paths, {fault.kind for fault in faults}):
            print(advice)
    else:
        print(f"valid under the rule '{applied}': sum of costs {soc}, makespan {makespan}")
        if instance.floor is not None and instance.floor.points is not None:
            print("  its trajectories are safe on the floor, checked in continuous time")
    raise Exit(1 if faults else 0)
