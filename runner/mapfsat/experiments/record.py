"""What is stored about one run."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

TrialStatus: TypeAlias = Literal["optimal", "bounded", "unsolvable", "timeout", "memout", "error"]
SOLVED = ("optimal", "bounded", "unsolvable")


@dataclass(frozen=True)
class Statement:
    """What a contender said. The optimum is at least `lower_bound`, and at most `cost`."""

    status: TrialStatus
    cost: int | None = None
    lower_bound: int | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    message: str = ""


@dataclass(frozen=True, kw_only=True)
class Record(Statement):
    """`key` digests all that decides the outcome, `digest` the instance alone."""

    key: str
    family: str
    instance: str
    digest: str
    agents: int
    varied: dict[str, float]
    rule: str
    objective: str
    known_cost: int | None
    contender: str
    label: str
    options: dict[str, Any]
    time_limit: float
    memory_limit: float
    seconds: float
    peak_memory_mb: float
    exit_code: int
    started: str
    versions: dict[str, str]
    machine: dict[str, Any]

    @property
    def solved(self) -> bool:
        return self.status in SOLVED

    @property
    def has_unproved_plan(self) -> bool:
        return self.cost is not None and self.status != "optimal"
