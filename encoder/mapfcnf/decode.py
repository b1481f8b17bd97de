"""From a model back to paths."""

from collections.abc import Sequence

import numpy as np

from mapfcnf.encodings.paper import edges_of
from mapfcnf.encodings.walks import walk_back
from mapfcnf.errors import SolverError
from mapfcnf.problem.checker import check_plan, trimmed
from mapfcnf.problem.flat import Flat, flat
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.replay import is_valid
from mapfcnf.varmap import VariableMap
from mapfcnf.vocabulary import Ints, Position, Route, Rule


def decode(varmap: VariableMap, true: Ints) -> list[Route]:
    """One route per agent, from the model's true variables in ascending order."""
    agents = range(varmap.instance.agent_count)
    if varmap.encoding != "layers":
        return [_follow_edges(varmap, agent, true) for agent in agents]
    graph, goals, routes = varmap.instance.graph, varmap.instance.goals, []
    offsets, targets, holds = flat(graph.offsets), flat(graph.targets), truth_table(true)
    for agent in agents:
        delay = paid_delay(varmap.delays[agent], holds)
        if delay > varmap.diagrams.depth[agent]:
            raise SolverError(f"the formula lets agent {agent} go without a path")
        at = varmap.diagrams.positions
        routes.append(
            whole(walk_back(at, offsets, targets, holds, agent, goals[agent], delay), agent)
        )
    return routes


def truth_table(true: Ints, variables: int = 0) -> Flat:
    """Entry x is 1 if variable x is true. It reaches at least to `variables`."""
    table = np.zeros(max(int(true.max(initial=0)), variables) + 1, dtype=np.uint8)
    table[true] = 1
    return table.data


def paid_delay(chain: Sequence[int], holds: Flat) -> int:
    """The smallest j whose c(a, j + 1) is false."""
    false = (j for j, c in enumerate(chain) if not (0 < c < len(holds) and holds[c]))
    return next(false, len(chain))


def whole(route: Route, agent: int) -> Route:
    if not route:
        raise SolverError(f"the model gives agent {agent} no path from its start to its goal")
    return route


def checked_paths(instance: Instance, routes: Sequence[Route], rule: Rule) -> list[list[Position]]:
    """The routes as users see them. Every plan leaves the program through here."""
    routes = [trimmed(route) for route in routes]
    visited = list(set().union(*routes))
    position = dict(zip(visited, instance.graph.positions(visited), strict=True))
    paths = [list(map(position.__getitem__, route)) for route in routes]
    if not is_valid(instance, routes, rule):
        fault = check_plan(instance, paths, rule)[0]
        raise SolverError(f"the plan is not valid, and is withheld: {fault.message}")
    return paths


def _follow_edges(varmap: VariableMap, agent: int, true: Ints) -> Route:
    """`basic` and `mdd`: a true X may lie on no path, but the edges from the start are one."""
    edges = edges_of(varmap.diagrams, agent, varmap.first_edges[agent])
    taken = edges.take(np.flatnonzero(np.isin(edges.variables, true)))
    sources = zip(taken.sources.times.tolist(), taken.sources.vertices.tolist(), strict=True)
    onward = dict(zip(sources, taken.targets.vertices.tolist(), strict=True))
    route = [varmap.instance.starts[agent]]
    while (len(route) - 1, route[-1]) in onward:
        route.append(onward[len(route) - 1, route[-1]])
    return trimmed(route)
