"""A plan as a file holds it, not yet checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, cast, get_args

from mapfcnf.errors import InputError
from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Objective, Position, Rule
from mapfsat.formats.parsing import excerpt, require_within, whole_number
from mapfsat.formats.tables import Table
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
    headings: list[list[str] | None] | None = field(default=None, repr=False)
    stop_steps: list[list[int]] | None = field(default=None, repr=False)
    trajectories: list[Any] | None = field(default=None, repr=False)


def with_claims(paths: list[list[Position]], stated: Mapping[str, Any], soc_key: str) -> StoredPlan:
    """`stated` may hold `rule`, `makespan`, and the sum of costs under `soc_key`."""

    def line_of(key: str) -> int | None:
        return stated.line_of(key) if isinstance(stated, Table) else None

    rule = stated.get("rule")
    if isinstance(rule, str):
        rule = rule.strip().lower()
    if rule is not None and rule not in get_args(Rule):
        cause = f"the rule must be 'vacant' or 'standard', not {excerpt(rule)}"
        raise InputError(cause, line=line_of("rule"))
    soc, makespan = (
        None if stated.get(key) is None else whole_number(stated[key], f"'{key}'", line_of(key))
        for key in (soc_key, "makespan")
    )
    return StoredPlan(paths, cast(Rule | None, rule), soc, makespan)


def agreement(instance: Instance, paths: list[list[Position]]) -> tuple[int, int]:
    """To choose between readings of a file: the ends that are right, then the fewest walls."""
    vertex = instance.graph.vertex
    right = sum(
        (vertex(path[0]) == start) + (vertex(path[-1]) in instance.goals_of(agent))
        for agent, (path, start) in enumerate(zip(paths, instance.starts, strict=False))
        if path
    )
    return right, -sum(vertex(cell) is None for cell in set().union(*paths))


def require_plan_size(steps: int, line: int | None = None) -> None:
    require_within(steps, MAX_PLAN_STEPS, "plan steps", line)


def grid_paths(result: Result) -> list[list[tuple[int, int]]]:
    """For the writers that `plan_text` calls only with a plan on a grid."""
    return cast(list[list[tuple[int, int]]], result.paths)
