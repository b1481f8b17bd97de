"""What an agent would have met, had it gone straight on from some step of a plan."""

from typing import NamedTuple

from mapfcnf.lateness.delays import Lateness
from mapfcnf.lateness.visits import Visits
from mapfcnf.problem.flat import Flat
from mapfcnf.states.places import NEVER
from mapfcnf.vocabulary import Rule, clearance

CLOSURE, NOTHING = -1, -2  # in place of an agent
_MOST_TRIES = 12  # of ways round, at one lost step


class Obstacle(NamedTuple):
    agent: int  # or CLOSURE, or NOTHING
    vertex: int
    step: int


class Obstacles:
    def __init__(self, lateness: Lateness, rule: Rule) -> None:
        self._routes, self._graphs = lateness.routes, lateness.distances.graphs
        self._places, self._margin = lateness.distances.places, clearance(rule) - 1
        self.visits = Visits(lateness)

    def ahead_of(self, agent: int, step: int) -> Obstacle:
        """The one that stops the furthest of its shortest ways on, while all others keep theirs."""
        graph, origin = self._graphs[agent], self._routes[agent][step]
        to_goal, successors = graph.to_goal, graph.successors
        arrival = step + to_goal[origin]
        met: list[Obstacle] = []
        seen, ways = {origin}, [origin]
        while ways and len(met) < _MOST_TRIES:
            state = ways.pop()
            here, then = graph.vertex(state), arrival - to_goal[state] + 1
            if to_goal[state] == 0:
                if graph.leaves or not (later := self._on_goal(agent, here, arrival)):
                    return Obstacle(NOTHING, graph.vertex(origin), step)
                met.append(later)
            for onward in successors.found[: successors.of(state)]:
                if 0 <= to_goal[onward] < to_goal[state] and onward not in seen:
                    if obstacle := self._in_the_way(agent, here, graph.vertex(onward), then):
                        met.append(obstacle)
                    else:
                        seen.add(onward)
                        ways.append(onward)
        return max(met, key=lambda obstacle: obstacle.step)

    def _in_the_way(self, agent: int, origin: int, target: int, step: int) -> Obstacle | None:
        if self._places.is_closed(target, step):
            return Obstacle(CLOSURE, target, step)
        for vertex in self._near(target):
            if visit := self.visits.last_within(
                agent, vertex, step - self._margin, step + self._margin
            ):
                return Obstacle(visit.agent, vertex, step)
        if not self._margin and (
            leaving := self.visits.last_within(agent, target, step - 1, step - 1)
        ):
            coming = self.visits.last_within(agent, origin, step, step)
            if coming and coming.agent == leaving.agent:
                return Obstacle(coming.agent, target, step)
        return None

    def _on_goal(self, agent: int, goal: int, step: int) -> Obstacle | None:
        """The last that would not let it stay there."""
        last = self._places.open_for_good(goal) - 1
        met = [Obstacle(CLOSURE, goal, last)] if last >= step else []
        for vertex in self._near(goal):
            if visit := self.visits.last_within(agent, vertex, step, NEVER):
                met.append(Obstacle(visit.agent, vertex, visit.last))
        return max(met, key=lambda obstacle: obstacle.step, default=None)

    def _near(self, vertex: int) -> Flat:
        firsts = self._places.near_first
        return self._places.near[firsts[vertex] : firsts[vertex + 1]]
