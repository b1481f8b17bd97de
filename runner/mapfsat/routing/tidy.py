"""Taking the needless out of a finished plan."""

from collections.abc import Sequence

from mapfcnf.problem.distances import Distances
from mapfcnf.vocabulary import Route, Rule
from mapfsat.routing.traffic import Traffic

_PATIENCE = 30_000  # expansions for one route


def tidied(distances: Distances, rule: Rule, routes: Sequence[Route]) -> list[Route]:
    """A makespan leaves most agents free to wander. Give each its earliest route in turn."""
    traffic = Traffic(distances, rule)
    for agent, route in enumerate(routes):
        traffic.place(agent, route)
    improved = True
    while improved:
        improved = False
        for agent, old in enumerate(traffic.routes):
            if traffic.delay(agent) and (
                new := traffic.route(agent, traffic.delay(agent), 0, _PATIENCE)
            ):
                improved |= len(new) < len(old)
                traffic.place(agent, new)
    return traffic.routes
