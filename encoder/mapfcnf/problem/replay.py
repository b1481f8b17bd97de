"""Whether a plan is valid, quickly enough for millions of steps. `checker` says why not."""

from mapfcnf.problem.flat import Flat, filled, flat
from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Route, Rule


def is_valid(instance: Instance, routes: list[Route], rule: Rule) -> bool:
    graph = instance.graph
    ends = [(route[0], route[len(route) - 1]) for route in routes if route]
    if len(routes) != len(ends) or ends != list(zip(instance.starts, instance.goals, strict=True)):
        return False
    return _replay(flat(graph.offsets), flat(graph.targets), routes, rule == "standard")


def _replay(offsets: Flat, targets: Flat, routes: list[Route], may_follow: bool) -> bool:
    holder = filled(len(offsets), -1)
    before, after = filled(len(routes)), filled(len(routes))
    for agent in range(len(routes)):
        after[agent] = routes[agent][0]
        holder[after[agent]] = agent
    for time in range(1, max(map(len, routes), default=0)):
        for agent in range(len(routes)):
            route, before[agent] = routes[agent], after[agent]
            after[agent] = route[min(time, len(route) - 1)]
            if not _is_step(offsets, targets, before[agent], after[agent]):
                return False
        for agent in range(len(routes)):
            ahead = holder[after[agent]]
            if ahead not in (-1, agent) and (not may_follow or after[ahead] == before[agent]):
                return False
        for agent in range(len(routes)):
            holder[before[agent]] = -1
        for agent in range(len(routes)):
            if holder[after[agent]] >= 0:
                return False
            holder[after[agent]] = agent
    return True


def _is_step(offsets: Flat, targets: Flat, origin: int, vertex: int) -> bool:
    for arc in range(offsets[origin], offsets[origin + 1] if vertex != origin else 0):
        if targets[arc] == vertex:
            return True
    return vertex == origin
