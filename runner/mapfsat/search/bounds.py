"""What is known about the optimum: a proved lower bound, and the best plan."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from mapfcnf.encodings.question import combined_cost
from mapfcnf.states.distances import Distances
from mapfcnf.states.routes import shortened
from mapfcnf.vocabulary import Route
from mapfsat.options import Options
from mapfsat.search.evidence import Evidence
from mapfsat.search.news import BetterPlan, LowerBound
from mapfsat.solvers.news import News
from mapfsat.solvers.process import WrongUnsatError

_HIGHEST_COST = 2**30  # no plan that fits in memory costs more
_LONGEST_HORIZON = 4  # times the bound on the makespan: a formula grows with the one asked for


class Bounds:
    def __init__(
        self, distances: Distances, options: Options, tell: Callable[[News], None]
    ) -> None:
        self.distances, self.objective, self._tell = distances, options.objective, tell
        self.rule = options.rule
        self._weight = _weight(options.suboptimality)
        self.least = distances.least
        self.lower = 0
        self.cost: int | None = None
        self.plan: list[Route] = []
        self.raise_to(self.least)

    def combine(self, costs: Sequence[int]) -> int:
        return combined_cost(self.objective, costs)

    @property
    def allowed(self) -> int | None:
        """The highest cost to ask for, as it is known to be good enough; None if any is."""
        if self._enough is None or self.objective == "soc":
            return self._enough
        return min(self._enough, _LONGEST_HORIZON * self.lower)

    @property
    def closed(self) -> bool:
        return self.is_good_enough(self.cost)

    def is_good_enough(self, cost: int | None) -> bool:
        return cost is not None and (self._enough is None or cost <= self._enough)

    @property
    def _enough(self) -> int | None:
        if self._weight is None:
            return None
        cost = self._weight.numerator * self.lower // self._weight.denominator
        return None if cost > _HIGHEST_COST else cost

    @contextmanager
    def any_plan_will_do(self) -> Iterator[None]:
        weight, self._weight = self._weight, None
        yield
        self._weight = weight

    def raise_to(self, lower: int, evidence: Evidence | None = None) -> None:
        if lower > self.lower:
            self.lower = lower
            self._require_consistent()
            self._tell(LowerBound(lower, evidence))

    def offer(self, routes: Sequence[Route]) -> None:
        """Keep a collision-free plan unless a cheaper one is known."""
        routes = shortened(self.distances.instance, self.distances.bare_graphs, routes)
        cost = self.combine([len(route) - 1 for route in routes])
        if self.cost is None or cost <= self.cost:
            self.cost, self.plan = cost, routes
            self._require_consistent()
            alone = self.distances.alone
            delays = [len(route) - 1 - alone(agent, route) for agent, route in enumerate(routes)]
            self._tell(BetterPlan(routes, cost, delays))

    def take_bound(self, lower: int) -> None:
        """From another job, which has told it already."""
        self.lower = max(self.lower, lower)
        self._require_consistent()

    def take_plan(self, plan: BetterPlan) -> None:
        """From another job, which has told it already."""
        if self.cost is None or plan.cost < self.cost:
            self.cost, self.plan = plan.cost, list(plan.routes)
            self._require_consistent()

    def _require_consistent(self) -> None:
        # Under makespan a group starts from the bound of all agents, which it may well beat.
        if self.cost is not None and self.cost < self.lower and self.objective == "soc":
            raise WrongUnsatError(
                f"the solver said UNSAT at cost {self.lower - 1}, but a plan costs {self.cost}"
            )


def _weight(suboptimality: float) -> Fraction | None:
    """As a fraction, so that 1.15 x 20 is 23 and not just under it."""
    return None if suboptimality == math.inf else Fraction(str(suboptimality))
