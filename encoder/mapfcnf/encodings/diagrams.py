"""The position variables x(a, v, t) of all agents, laid out in layers.

Each agent has an order of vertices, and a step for each of them. Layer j covers a prefix of that
order with consecutive variables: the i-th means "at vertices[i] at step steps[i] + j".
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mapfcnf.problem.graph import Graph, ragged_ranges
from mapfcnf.vocabulary import Ints


class Nodes(NamedTuple):
    variables: Ints
    vertices: Ints
    times: Ints

    def take(self, index: Ints) -> "Nodes":
        return Nodes(self.variables[index], self.vertices[index], self.times[index])


class Diagrams:
    def __init__(self, graph: Graph, agents: int) -> None:
        self.graph = graph
        self.vertices: list[Ints] = [np.zeros(0, dtype=np.int32)] * agents
        self.depth = [-1] * agents  # the last layer built
        self._place = np.zeros((agents, graph.size), dtype=np.int32)  # from 1; 0 is absent
        self._step = np.zeros((agents, graph.size), dtype=np.int32)
        # Column j + 1 describes layer j. The first and last columns stay empty, to clip into.
        self._sizes = np.zeros((agents, 8), dtype=np.int32)
        self._firsts = np.zeros((agents, 8), dtype=np.int32)

    def add_vertices(self, agent: int, vertices: Ints, steps: ArrayLike) -> None:
        self._place[agent, vertices] = len(self.vertices[agent]) + 1 + np.arange(len(vertices))
        self._step[agent, vertices] = steps
        self.vertices[agent] = np.concatenate([self.vertices[agent], vertices])

    def add_layer(self, agent: int, first: int, size: int) -> None:
        self.depth[agent] += 1
        column, columns = self.depth[agent] + 1, self._sizes.shape[1]
        if column == columns - 1:
            self._sizes = np.pad(self._sizes, ((0, 0), (0, columns)))
            self._firsts = np.pad(self._firsts, ((0, 0), (0, columns)))
        self._sizes[agent, column] = size
        self._firsts[agent, column] = first

    def step(self, agent: int, vertex: int) -> int:
        return int(self._step[agent, vertex])

    def steps(self, agent: int) -> Ints:
        steps: Ints = self._step[agent, self.vertices[agent]]
        return steps

    def layers(self, agent: int) -> tuple[Ints, Ints]:
        """The first variable and the size of each layer."""
        built = slice(1, self.depth[agent] + 2)
        return self._firsts[agent, built], self._sizes[agent, built]

    def at(self, agents: Ints | int, vertices: Ints | int, times: Ints | int) -> Ints:
        """x(a, v, t), broadcast over the arguments; 0 where there is no such variable."""
        cell = np.add(np.multiply(agents, self.graph.size, dtype=np.int64), vertices)
        place, columns = self._place.take(cell), self._sizes.shape[1]
        column = np.minimum(np.maximum(times + 1 - self._step.take(cell), 0), columns - 1)
        layer = column + np.multiply(agents, columns)
        exists = (place > 0) & (place <= self._sizes.take(layer))
        return np.where(exists, self._firsts.take(layer) + place - 1, 0)

    def nodes(self, agent: int, from_layer: int = 0) -> Nodes:
        """The agent's variables in ascending order."""
        firsts, sizes = (column[from_layer:] for column in self.layers(agent))
        layers, places = ragged_ranges(np.zeros_like(sizes), sizes)
        return self._nodes(agent, firsts[layers] + places, places, layers + from_layer)

    def among(self, agent: int, variables: Ints) -> Nodes:
        """Those of the ascending `variables` that are positions of this agent."""
        firsts, sizes = self.layers(agent)
        begin = np.searchsorted(variables, firsts)
        layers, index = ragged_ranges(begin, np.searchsorted(variables, firsts + sizes) - begin)
        return self._nodes(agent, variables[index], variables[index] - firsts[layers], layers)

    def adjacent(self, agent: int, nodes: Nodes, shift: int) -> tuple[Ints, Nodes]:
        """The successors (shift 1) or predecessors (-1) of nodes, each with its node's index."""
        owners, vertices = self.graph.closed_neighbours(nodes.vertices)
        times = nodes.times[owners] + shift
        variables = self.at(agent, vertices, times)
        exists = np.flatnonzero(variables)
        return owners[exists], Nodes(variables, vertices, times).take(exists)

    def _nodes(self, agent: int, variables: Ints, places: Ints, layers: Ints) -> Nodes:
        vertices = self.vertices[agent][places]
        return Nodes(variables, vertices, self._step[agent].take(vertices) + layers)
