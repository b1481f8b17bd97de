"""A plan at once, and then ever better ones, a little work at a time."""

from collections.abc import Iterator

from mapfcnf.encodings.question import combined_cost
from mapfcnf.states.distances import Distances
from mapfcnf.vocabulary import Objective, Route, Rule
from mapfsat.routing.configurations import ConfigurationSearch
from mapfsat.routing.dice import Dice
from mapfsat.routing.neighbourhoods import NeighbourhoodSearch
from mapfsat.routing.priorities import PrioritisedPlanning

_SPARE_EVICTIONS = 20
_WORTH_GUIDING = 1.02  # a plan that costs so many times the shortest distances, or more
# Work for each step of the shortest routes. The first is for looking ahead, and the second is what
# prioritised planning needs for a first plan, with room to spare.
_LOOK_AHEAD_WORK, _PRIORITISED_WORK = 1000, 400
_ROUGH_FOR = 25_000_000  # steps of work: two or three seconds


class Router:
    """`cost` is that of `plan`, or None before the first."""

    def __init__(self, distances: Distances, rule: Rule, objective: Objective, seed: int) -> None:
        self.distances = distances.twin()  # its turn may come in the middle of the search's step
        self.rule, self.objective, self.seed = rule, objective, seed
        self.plan: list[Route] = []
        self.cost: int | None = None
        self.work = 0
        shortest = distances.shortest
        # What a first plan needs, with room to spare, where nobody has to search.
        self.first_effort = 5 * (len(shortest) + 60) * (max(shortest, default=0) + 100)
        if distances.instance.features:
            self.first_effort += _PRIORITISED_WORK * sum(shortest)
        self._dice, self._awaits_guidance = Dice(seed), False
        self._refiner: NeighbourhoodSearch | None = None
        self._steps = self._all_steps()

    @property
    def refining(self) -> bool:
        """From then on, progress is steady and says what more work is worth."""
        return self._refiner is not None

    @property
    def is_rough(self) -> bool:
        """Whether the plan is a stopgap, and one at a fraction of its cost is moments away."""
        return self._awaits_guidance and self.work < _ROUGH_FOR

    def advance(self) -> None:
        self.work += next(self._steps)

    def adopt(self, plan: list[Route]) -> None:
        """Go on from a collision-free plan from elsewhere, unless it is worse."""
        if self.cost is None or (self._cost_of(plan) <= self.cost and plan != self.plan):
            self.plan, self.cost = list(plan), self._cost_of(plan)
            if self._refiner:
                self._refiner.take(plan)
            else:
                self._steps, self._awaits_guidance = self._refinements(), False

    def _all_steps(self) -> Iterator[int]:
        """Pushing knows only classical agents."""
        if self.distances.instance.features:
            yield from self._in_turn(None)
        else:
            pushing = ConfigurationSearch(self.distances, self.rule, self._dice)
            while self.cost is None and pushing.work < self.first_effort:
                work = self._step_of(pushing)
                self._awaits_guidance = self.rule == "vacant" and self.cost is not None
                yield work
            if self.cost is None:
                yield from self._in_turn(pushing)
            else:
                del pushing
                yield from self._better_starts()
        yield from self._refinements()

    def _better_starts(self) -> Iterator[int]:
        """Looking ahead is the better where agents queue, and prioritised planning elsewhere."""
        if self.rule == "vacant":
            yield from self._guided()
            self._awaits_guidance = False
            yield 0  # whoever wants no more than that is spared the next stage's tables
        yield from self._in_turn(None)
        if self.rule == "standard":
            yield from self._guided()

    def _in_turn(self, pushing: ConfigurationSearch | None) -> Iterator[int]:
        """Until there is a first plan, `pushing` has most of the work, as only it is complete."""
        in_turn = PrioritisedPlanning(self.distances, self.rule, self._dice, self.objective)
        most = len(self.distances.shortest) + _SPARE_EVICTIONS
        while in_turn.plan is None and (self.cost is None or in_turn.evictions < most):
            due = self.first_effort + 4 * in_turn.work
            if pushing and self.cost is None and pushing.work < due:
                yield self._step_of(pushing)
            else:
                yield self._step_of(in_turn)

    def _guided(self) -> Iterator[int]:
        shortest = self.distances.shortest
        if (self.cost or 0) >= _WORTH_GUIDING * combined_cost(self.objective, shortest):
            advice = _LOOK_AHEAD_WORK * sum(shortest)
            guided = ConfigurationSearch(self.distances, self.rule, self._dice, advice)
            while guided.plan is None and guided.work < advice + self.first_effort:
                yield self._step_of(guided)

    def _refinements(self) -> Iterator[int]:
        search = self._refiner = NeighbourhoodSearch(
            self.distances, self.rule, self.objective, self.plan, self.seed
        )
        done = 0
        while True:
            search.step()
            self.plan, self.cost = search.plan, search.cost
            yield search.traffic.work - done
            done = search.traffic.work

    def _step_of(self, search: ConfigurationSearch | PrioritisedPlanning) -> int:
        began = search.work
        search.advance()
        plan = search.plan
        if plan is not None and (self.cost is None or self._cost_of(plan) < self.cost):
            self.plan, self.cost = plan, self._cost_of(plan)
        return search.work - began

    def _cost_of(self, plan: list[Route]) -> int:
        return combined_cost(self.objective, [len(route) - 1 for route in plan])
