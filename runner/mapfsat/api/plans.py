"""`orders`, and the plan that it and `mapfsat why` take: a result, any tool's file, or paths."""

import json
import os
from typing import Any

from mapfcnf.errors import InputError
from mapfcnf.problem.checker import check_plan
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.names import hashable
from mapfcnf.problem.timetable import Timetable, timetable
from mapfcnf.vocabulary import Plan, Rule
from mapfsat.api.arguments import file_path, require_instance
from mapfsat.fleet.orders import orders_text
from mapfsat.formats.advice import plan_advice
from mapfsat.formats.plans import load_plan
from mapfsat.formats.stored import StoredPlan
from mapfsat.result import Result

GivenPlan = Result | str | os.PathLike[str] | Plan


def orders(instance: Instance, plan: GivenPlan) -> dict[str, Any]:
    """The plan as moves that wait for each other, so that robots may run late: the format `orders`.

    `plan` is a result, the name of any tool's plan file, or paths.
    """
    require_instance(instance)
    return dict(json.loads(orders_text(instance, valid_plan(instance, plan, "standard")[0])))


def valid_plan(instance: Instance, plan: GivenPlan, rule: Rule | None) -> tuple[Timetable, Rule]:
    """Without a rule it takes the one that the plan states, or else the strictest that it keeps."""
    file = file_path(plan) if isinstance(plan, str | os.PathLike) else None
    stated: Any = plan if file is None else load_plan(file, instance)
    bare = not isinstance(stated, Result | StoredPlan)
    stated = StoredPlan(stated) if bare else stated
    if isinstance(stated, Result) and stated.paths is None:
        raise InputError(f"the result has no plan: its status is {stated.status}")
    rule = rule or stated.rule
    rules: tuple[Rule, ...] = (rule,) if rule else ("vacant", "standard")
    for tried in rules:
        faults = check_plan(instance, stated.paths, tried, headings=stated.headings)
        if not faults:
            paths = _in_positions(instance, stated.paths) if bare else stated.paths
            return timetable(instance, paths, stated.headings), tried
    if instance.floor is not None:
        from mapfsat.api.floors import warn_if_on_other_cells  # slow to import

        warn_if_on_other_cells(instance, stated)
    cause = f"the plan is not valid under the rule '{tried}': {faults[0].message}"
    advice = file and plan_advice(instance, stated.paths, {fault.kind for fault in faults})
    raise InputError(f"{cause}. {advice}" if advice else cause, str(file) if file else None)


def _in_positions(instance: Instance, paths: Plan) -> Plan:
    """Paths of one's own may hold lists and arrays, as `check_plan` takes them."""
    cells = instance.graph.free is not None
    return [
        [at if type(at) is tuple else hashable(at[:2] if cells else at) for at in path]
        for path in paths
    ]
