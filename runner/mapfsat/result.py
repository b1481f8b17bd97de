"""What a run hands back."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from mapfcnf.vocabulary import Objective, Position, Rule

RESULT_FORMAT = 1

Status: TypeAlias = Literal[
    "optimal", "bounded", "unsolvable", "unsat", "timeout", "memout", "interrupted"
]
EXIT_CODES: dict[Status, int] = {
    "optimal": 0,
    "bounded": 0,
    "unsolvable": 3,
    "unsat": 3,
    "timeout": 4,
    "memout": 4,
    "interrupted": 130,
}


@dataclass(frozen=True)
class Result:
    """`paths` is a checked plan, or None; `lower_bound` is a proved bound on the objective."""

    status: Status
    rule: Rule
    objective: Objective
    sum_of_costs: int | None = None
    makespan: int | None = None
    lower_bound: int | None = None
    paths: list[list[Position]] | None = None
    stats: dict[str, Any] = field(default_factory=dict)

    @property
    def cost(self) -> int | None:
        """The plan's cost under the objective."""
        return self.sum_of_costs if self.objective == "soc" else self.makespan

    @property
    def reason(self) -> str | None:
        """Why no plan exists, where that is the outcome."""
        return self.stats.get("reason")

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        paths: object = self.paths and [
            [step if isinstance(step, int) else list(step) for step in path] for path in self.paths
        ]
        return {
            "format": RESULT_FORMAT,
            "status": self.status,
            "rule": self.rule,
            "objective": self.objective,
            "sum_of_costs": self.sum_of_costs,
            "makespan": self.makespan,
            "lower_bound": self.lower_bound,
            "paths": paths,
            "stats": self.stats,
        }


def proved_ratio(cost: int, lower_bound: int) -> float:
    """A lower bound of 0 means that every agent is home, and then the cost is 0 too."""
    return cost / lower_bound if lower_bound else 1.0
