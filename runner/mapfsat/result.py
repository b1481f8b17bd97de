"""What a run hands back."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from mapfcnf.errors import counted
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.names import paths_to_json
from mapfcnf.vocabulary import Objective, Position, Rule
from mapfsat.pictures.outcome import Outcome

RESULT_FORMAT = 1
NAMED_RESULT_FORMAT = 2  # its paths hold the names of vertices
WIDENED_RESULT_FORMAT = (
    3  # it has headings, stop steps or trajectories, without which it is misread
)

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


class _OfAnInstance:
    """A slot is no field, so `vars`, `asdict` and `==` see only the result itself."""

    __slots__ = ("_instance",)

    def __getstate__(self) -> dict[str, Any]:
        """A graph is large, and its names may not pickle."""
        return vars(self)


@dataclass(frozen=True, repr=False)
class Result(_OfAnInstance):
    """`paths` is a checked plan, or None; `lower_bound` is a proved bound on the objective."""

    status: Status
    rule: Rule
    objective: Objective
    sum_of_costs: int | None = None
    makespan: int | None = None
    lower_bound: int | None = None
    paths: list[list[Position]] | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    headings: list[list[str] | None] | None = None  # by agent and step, if any agent has one
    stop_steps: list[list[int]] | None = None  # by agent: when its stay at each stop begins
    trajectories: list[list[list[float]]] | None = None  # on a floor: [seconds, x, y]
    shortest: int | None = None  # the objective, were no agent in another's way
    delays: list[int] | None = None  # by agent: its cost, less what it would need alone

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
        paths, named = (None, False) if self.paths is None else paths_to_json(self.paths)
        widened = self._present("headings", "stop_steps", "trajectories")
        version = NAMED_RESULT_FORMAT if named else RESULT_FORMAT
        return {
            "format": WIDENED_RESULT_FORMAT if widened else version,
            "status": self.status,
            "rule": self.rule,
            "objective": self.objective,
            "sum_of_costs": self.sum_of_costs,
            "makespan": self.makespan,
            "lower_bound": self.lower_bound,
            **self._present("shortest", "delays"),
            "paths": paths,
            **widened,
            "stats": self.stats,
        }

    def _present(self, *keys: str) -> dict[str, Any]:
        return {key: value for key in keys if (value := getattr(self, key)) is not None}

    def __repr__(self) -> str:
        shown = [
            f"{name}={value!r}"
            for name in ("status", "rule", "objective", "sum_of_costs", "makespan", "lower_bound")
            if (value := getattr(self, name)) is not None
        ]
        paths = None if self.paths is None else f"<{counted(len(self.paths), 'path')}>"
        return f"Result({', '.join(shown)}, paths={paths})"

    def _repr_html_(self) -> str:
        from mapfsat.pictures.notebook import result_html

        if self.paths is not None:
            detail = f"sum of costs {self.sum_of_costs}, makespan {self.makespan}"
        else:
            detail = self.reason or "no plan"
        if self.status != "optimal" and self.lower_bound is not None:
            detail += f", lower bound {self.lower_bound}"
        headline = f"{self.status}: {detail}"
        return result_html(
            attached_instance(self),
            self.paths,
            self.rule,
            outcome_of(self),
            headline,
            self.headings,
        )


def attached(result: Result, instance: Instance) -> Result:
    """The result, which from now on draws itself on the instance's map. A copy does not."""
    object.__setattr__(result, "_instance", instance)
    return result


def attached_instance(result: Result) -> Instance | None:
    return getattr(result, "_instance", None)


def outcome_of(result: Result) -> Outcome:
    return Outcome(result.status, result.objective, result.lower_bound)


def proved_ratio(cost: int, lower_bound: int) -> float:
    """A lower bound of 0 means that every agent is home, and then the cost is 0 too."""
    return cost / lower_bound if lower_bound else 1.0
