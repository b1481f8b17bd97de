"""The ways in which an agent's route can end, and the clauses on choosing among goals.

y(a, g) says that the chooser a ends on the goal g. It guards the clauses that `layers` has for
an agent whose one goal is g. A priced goal that nobody takes is *idle*, and its price is then paid
like a delay: i(g, j) is the j-th unit of it.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import islice, takewhile
from typing import NamedTuple

from mapfcnf.cnf.formula import Formula, clauses_from
from mapfcnf.problem.features import NO_GOAL
from mapfcnf.states.distances import Distances
from mapfcnf.states.graph import StateGraph


class Ending(NamedTuple):
    goal: int  # where the agent then stays; NO_GOAL if it leaves
    states: list[int]  # in one of which it is from then on
    price: int = 0
    least_delay: int = 0
    taken: int = 0  # y(a, g); 0 where there is no choice


def _only_ending(graph: StateGraph) -> Ending:
    """Of an agent that is no chooser."""
    states = [state for goal in graph.goals for state in graph.ends_on(goal)]
    if graph.leaves:
        return Ending(NO_GOAL, [*states, graph.gone])
    return Ending(graph.goals[0] if states else NO_GOAL, states)


def stored_endings(distances: Distances, agent: int, takes: dict[int, int]) -> list[Ending]:
    """From a variable map's y(a, g), by goal. They lack their least delays."""
    graph, prices = distances.graphs[agent], distances.prices
    chosen = [Ending(g, graph.ends_on(g), prices.get(g, 0), 0, y) for g, y in takes.items()]
    return chosen or [_only_ending(graph)]


class Endings:
    """`of[a]` are those within a's layers. A priced goal is a further *part* of the formula."""

    def __init__(
        self, distances: Distances, formula: Formula, delayed: Callable[[int, int], int]
    ) -> None:
        self.distances, self.formula, self._delayed = distances, formula, delayed
        assigned = distances.assigned
        self.of = [
            [] if assigned[a] >= 0 else [_only_ending(g)] for a, g in enumerate(distances.graphs)
        ]
        self.takes: list[dict[int, int]] = [{} for _ in distances.graphs]  # y(a, g) at [a][g]
        self.part_of = {goal: len(self.of) + n for n, goal in enumerate(distances.prices)}
        self._by_goal: defaultdict[int, list[int]] = defaultdict(list)
        self._delays: dict[int, dict[int, int]] = {}

    def least_delays(self, agent: int) -> dict[int, int]:
        """By goal, ascending. Empty unless the agent is a chooser."""
        assignment = self.distances.assignment
        if agent not in self._delays:
            chooses = assignment and agent in assignment.assigned
            self._delays[agent] = assignment.delays(agent) if assignment and chooses else {}
        return self._delays[agent]

    def deepen(self, a: int, depth: int) -> list[Ending]:
        """Some y(a, g), or c(a, depth + 1). Not y(a, g) and y(a, h), nor y(a, g) and y(b, near g).

        Returns the endings that are new.
        """
        graph, takes, delays = self.distances.graphs[a], self.takes[a], self.least_delays(a)
        if not delays:
            return []
        fresh, rows = [], []
        further = islice(delays.items(), len(takes), None)
        for goal, delay in takewhile(lambda item: item[1] <= depth, further):
            y, price = self.formula.new_variables(1, a), self.distances.prices.get(goal, 0)
            rows += [[-y, -other] for other in sorted({*takes.values(), *self._rivals(goal)})]
            takes[goal] = y
            self._by_goal[goal].append(y)
            fresh.append(Ending(goal, graph.ends_on(goal), price, delay, y))
        self.of[a] += fresh
        self.formula.add("owner", clauses_from(rows))
        self.formula.add("choice", clauses_from([[self._delayed(a, depth + 1), *takes.values()]]))
        return fresh

    def _rivals(self, goal: int) -> list[int]:
        """Each y(b, h) so far, where h is this goal or too close to it."""
        near, first = self.distances.places.near, self.distances.places.near_first
        return [y for other in near[first[goal] : first[goal + 1]] for y in self._by_goal[other]]

    def takers(self, goal: int) -> list[int]:
        choosers = self.distances.assignment.choosers if self.distances.assignment else []
        return [agent for agent in choosers if goal in self.least_delays(agent)]

    def charge_if_idle(self, goal: int) -> None:
        """i(g, p(g)), or some y(a, g). A taker with no y(a, g) yet has at least the delay for it.

        Each taker must have a layer. The clause grows stronger with theirs, so it may be due again.
        """
        idle = self._delayed(self.part_of[goal], self.distances.prices[goal])
        taken = [
            self.takes[a].get(goal) or self._delayed(a, self.least_delays(a)[goal])
            for a in self.takers(goal)
        ]
        self.formula.add("idle", clauses_from([[idle, *taken]]))
