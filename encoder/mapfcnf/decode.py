"""From a model back to paths."""

from collections.abc import Container, Sequence

import numpy as np

from mapfcnf.encodings.diagrams import Diagrams
from mapfcnf.encodings.paper import edges_of
from mapfcnf.errors import SolverError
from mapfcnf.problem.checker import check_plan, trimmed
from mapfcnf.problem.instance import Instance
from mapfcnf.varmap import VariableMap
from mapfcnf.vocabulary import Ints, Position, Route, Rule


def decode(varmap: VariableMap, true: Ints) -> list[Route]:
    """One route per agent, from the model's true variables in ascending order."""
    agents = range(varmap.instance.agent_count)
    if varmap.encoding != "layers":
        return [_follow_edges(varmap, agent, true) for agent in agents]
    holds, routes = set(true.tolist()), []
    for agent in agents:
        delay = paid_delay(varmap.delays[agent], holds)
        if delay > varmap.diagrams.depth[agent]:
            raise SolverError(f"the formula is a relaxation, and gives agent {agent} no path")
        routes.append(walk_back(varmap.instance, varmap.diagrams, agent, delay, true))
    return routes


def paid_delay(chain: Sequence[int], holds: Container[int]) -> int:
    """The smallest j whose c(a, j + 1) is false."""
    return next((delay for delay, c in enumerate(chain) if c not in holds), len(chain))


def walk_back(instance: Instance, diagrams: Diagrams, agent: int, delay: int, true: Ints) -> Route:
    """`layers`: from the goal in layer `delay`, follow true variables back to the start."""
    nodes = diagrams.among(agent, true)
    visited = set(zip(nodes.times.tolist(), nodes.vertices.tolist(), strict=True))
    offsets, targets = instance.graph.offsets.data, instance.graph.targets.data
    route = [instance.goals[agent]]
    for time in range(diagrams.step(agent, route[0]) + delay - 1, -1, -1):
        here = route[-1]
        if (time, here) not in visited:
            around = targets[offsets[here] : offsets[here + 1]]
            here = next((vertex for vertex in around if (time, vertex) in visited), -1)
            if here < 0:
                raise SolverError(f"the model gives agent {agent} no position at step {time}")
        route.append(here)
    return trimmed(route[::-1])


def checked_paths(instance: Instance, routes: Sequence[Route], rule: Rule) -> list[list[Position]]:
    """The routes as users see them. Every plan leaves the program through here."""
    paths = [instance.graph.positions(trimmed(route)) for route in routes]
    if faults := check_plan(instance, paths, rule):
        raise SolverError(f"the plan is not valid, and is withheld: {faults[0].message}")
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
