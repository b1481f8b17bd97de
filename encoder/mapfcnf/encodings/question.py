"""The yes-or-no question that one formula asks."""

from collections.abc import Sequence
from dataclasses import dataclass

from mapfcnf.vocabulary import Objective


@dataclass(frozen=True)
class Question:
    """Is there a plan with agent a's delay at most delays[a], and all delays at most `total`?

    A delay is an agent's cost less its shortest distance. `text` says the same for a reader.
    """

    objective: Objective
    delays: tuple[int, ...]
    total: int | None
    text: str

    @property
    def impossible(self) -> bool:
        return min(*self.delays, self.total or 0, 0) < 0


def combined_cost(objective: Objective, costs: Sequence[int]) -> int:
    """The objective's value for these costs of single agents."""
    return sum(costs) if objective == "soc" else max(costs, default=0)


def sum_of_costs_question(shortest: Sequence[int], delta: int) -> Question:
    """Proposition 1: no agent's delay can exceed the sum of the delays."""
    least = sum(shortest)
    text = (
        f"Is there a plan with sum of costs at most {least + delta} (SIC {least} + delta {delta})?"
    )
    return Question("soc", (delta,) * len(shortest), delta, text)


def loose_question(shortest: Sequence[int], delta: int, cost: int | None) -> Question:
    """The question for `delta` with a higher bound on the sum of costs, or with none."""
    text = f"Is there a plan that delays no agent by more than {delta}"
    text += "?" if cost is None else f", with sum of costs at most {cost}?"
    total = None if cost is None else cost - sum(shortest)
    return Question("soc", (delta,) * len(shortest), total, text)


def makespan_question(shortest: Sequence[int], makespan: int) -> Question:
    delays = tuple(makespan - distance for distance in shortest)
    return Question("makespan", delays, None, f"Is there a plan with makespan at most {makespan}?")


def as_good_question(
    shortest: Sequence[int], costs: Sequence[int], objective: Objective
) -> Question:
    delays = tuple(cost - distance for cost, distance in zip(costs, shortest, strict=True))
    text = (
        "Is there a plan in which no agent arrives later than in the plan found "
        f"(sum of costs {sum(costs)}, makespan {max(costs, default=0)})?"
    )
    return Question(objective, delays, sum(delays) if objective == "soc" else None, text)
