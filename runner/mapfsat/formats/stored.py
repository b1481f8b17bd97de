"""A plan as a file holds it, not yet checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, cast, get_args

from mapfcnf.errors import InputError
from mapfcnf.vocabulary import Objective, Position, Rule
from mapfsat.formats.parsing import excerpt, require_within, whole_number
from mapfsat.result import Result

MAX_PLAN_STEPS = 10_000_000  # over all agents


@dataclass(frozen=True)
class StoredPlan:
    """All but the paths is what the file states, if it does."""

    paths: list[list[Position]] = field(repr=False)
    rule: Rule | None = None
    sum_of_costs: int | None = None
    makespan: int | None = None
    objective: Objective | None = None
    lower_bound: int | None = None


def with_claims(paths: list[list[Position]], stated: Mapping[str, Any], soc_key: str) -> StoredPlan:
    """`stated` may hold `rule`, `makespan`, and the sum of costs under `soc_key`."""
    rule = stated.get("rule")
    if isinstance(rule, str):
        rule = rule.strip().lower()
    if rule is not None and rule not in get_args(Rule):
        raise InputError(f"the rule must be 'vacant' or 'standard', not {excerpt(rule)}")
    soc, makespan = (
        None if stated.get(key) is None else whole_number(stated[key], f"'{key}'", None)
        for key in (soc_key, "makespan")
    )
    return StoredPlan(paths, cast(Rule | None, rule), soc, makespan)


def require_plan_size(steps: int, line: int | None = None) -> None:
    require_within(steps, MAX_PLAN_STEPS, "plan steps", line)


def grid_paths(result: Result) -> list[list[tuple[int, int]]]:
    """For the writers that `plan_text` calls only with a plan on a grid."""
    return cast(list[list[tuple[int, int]]], result.paths)
