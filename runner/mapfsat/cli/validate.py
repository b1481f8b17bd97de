"""`mapfsat validate`"""

import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, cast

from typer import Argument, Exit

from mapfcnf import check_plan
from mapfcnf.problem.checker import plan_costs
from mapfcnf.vocabulary import Rule
from mapfsat.cli.parameters import Agents, InstanceFile, JsonFlag, MapFile, RuleName
from mapfsat.formats import load
from mapfsat.formats.advice import plan_advice
from mapfsat.formats.plans import load_plan

VERDICT_FORMAT = 1
NAMED_VERDICT_FORMAT = 2  # a fault's position is the name of a vertex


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
    faults = [asdict(fault) for fault in check_plan(instance, plan.paths, applied)]
    soc, makespan = (None, None) if faults else plan_costs(plan.paths)
    faults += _misstated("sum of costs", plan.sum_of_costs, soc)
    faults += _misstated("makespan", plan.makespan, makespan)
    if as_json:
        verdict = {"format": VERDICT_FORMAT, "valid": not faults, "rule": applied}
        if instance.graph.names is not None:
            verdict["format"] = NAMED_VERDICT_FORMAT
        print(json.dumps(verdict | {"sum_of_costs": soc, "makespan": makespan, "faults": faults}))
    elif faults:
        print(f"invalid under the rule '{applied}':")
        for fault in faults:
            print(f"  {fault['message']}")
        if advice := plan_advice(instance, plan.paths, {fault["kind"] for fault in faults}):
            print(advice)
    else:
        print(f"valid under the rule '{applied}': sum of costs {soc}, makespan {makespan}")
    raise Exit(1 if faults else 0)


def _misstated(what: str, stated: int | None, true: int | None) -> Iterator[dict[str, Any]]:
    if stated is not None and true is not None and stated != true:
        message = f"the moves are legal, but the file states {what} {stated}, and theirs is {true}"
        yield {"kind": "cost", "agents": [], "time": 0, "position": None, "message": message}
