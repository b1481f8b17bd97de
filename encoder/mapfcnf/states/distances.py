"""Shortest distances, from each state of an agent to its goal."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cache, cached_property, partial

import numpy as np

from mapfcnf.problem.features import NO_GOAL
from mapfcnf.problem.flat import Flat, filled, flat
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance, select_agents
from mapfcnf.problem.sizes import MAX_DISTANCES, require_at_most
from mapfcnf.states.assignment import Assignment
from mapfcnf.states.breadth import fill_distances, next_ring
from mapfcnf.states.graph import StateGraph
from mapfcnf.states.itineraries import merged, state_graphs
from mapfcnf.states.places import Places
from mapfcnf.states.remainders import low_bytes_of
from mapfcnf.vocabulary import Ints, Objective, Route

_LARGE, _HUGE = 2**22, 2**27  # agents x vertices: 16 MB of distances, and half a gigabyte
_LOW_BYTE = 0 if np.little_endian else 3


class Distances:
    """`graphs[a].to_goal[s]` is the distance from state s to a's goal, and `shortest[a]` is D(a).

    Either is -1 where there is no way. For an agent that chooses among goals, both include the
    goal's price: see `assignment`. Agents with one task share a row of the table `to_goal`.

    For classical agents, `low_bytes[a, v]` is that distance modulo 256, which is enough to compare
    neighbours, and so for a first plan. A huge instance has no more than that until `graphs` or
    `to_goal` is read, nor has a large one that is `for_first_plan`. `bare_graphs` need neither.
    """

    def __init__(
        self, instance: Instance, objective: Objective = "soc", for_first_plan: bool = False
    ) -> None:
        self.instance, self.objective = instance, objective
        self.offsets, self.targets = flat(instance.graph.offsets), flat(instance.graph.targets)
        graphs = self._first_graphs = self.bare_graphs = state_graphs(instance)
        self.places = Places(instance)
        tasks = [(instance.task(agent), goal) for agent, goal in enumerate(instance.goals)]
        kinds = [(task._replace(heading=task.heading and "N"), goal) for task, goal in tasks]
        rows = {kind: row for row, kind in enumerate(dict.fromkeys(kinds))}
        self._rows = [rows[kind] for kind in kinds]
        self.most_states = max((graph.size for graph in graphs), default=instance.graph.size)
        _require_room(len(rows), self.most_states)
        choosers = [a for a, task in enumerate(instance.tasks) if task.chooses]
        self.assignment = Assignment(graphs, choosers, objective) if choosers else None
        self.prices = _set_prices(graphs, self.assignment) if self.assignment else {}
        self.all_prices = sum(self.prices.values())
        # Shared with each twin.
        self._table = cache(partial(_whole_table, instance, graphs, self._rows, self.most_states))
        too_many = _LARGE if for_first_plan else _HUGE
        if len(rows) * self.most_states > too_many and not instance.features:
            self.low_bytes, self.shortest = low_bytes_of(instance)
        else:
            self.low_bytes = self.to_goal.view(np.uint8)[:, _LOW_BYTE::4]
            self.shortest = [graph.to_goal[graph.start] for graph in self.graphs]

    @property
    def to_goal(self) -> Ints:
        return self._table()

    @property
    def has_table(self) -> bool:
        return bool(self._table.cache_info().currsize)

    @cached_property
    def bare_graphs(self) -> list[StateGraph]:
        """A twin's own, made when they are first needed."""
        graphs = state_graphs(self.instance)
        for graph, original in zip(graphs, self._first_graphs, strict=True):
            graph.prices = original.prices
        return graphs

    @cached_property
    def graphs(self) -> list[StateGraph]:
        for graph, row in zip(self.bare_graphs, self._rows, strict=True):
            graph.to_goal = self.to_goal[row, : graph.size].data
        return self.bare_graphs

    @property
    def least(self) -> int:
        """The objective's value, were no agent in another's way."""
        if self.objective == "soc":
            return sum(self.shortest) - self.all_prices
        return max([*self.shortest, self.assignment.longest if self.assignment else 0])

    @property
    def all_can_arrive(self) -> bool:
        """Each on a goal of its own, were it alone. Otherwise there is nothing to count from."""
        return -1 not in self.shortest and not (self.assignment and not self.assignment.assigned)

    @property
    def assigned(self) -> list[int]:
        """The goal that each chooser takes in the best assignment; NO_GOAL for other agents."""
        goals = self.assignment.assigned if self.assignment else {}
        return [goals.get(agent, NO_GOAL) for agent in range(len(self.shortest))]

    @property
    def short_of_goals(self) -> list[int]:
        return self.assignment.short_of_goals if self.assignment else []

    def delay(self, agent: int, route: Route) -> int:
        return len(route) - 1 + self.bare_graphs[agent].price(route[-1]) - self.shortest[agent]

    def alone(self, agent: int, route: Route) -> int:
        """The steps that the agent needs by itself: for a chooser, to the goal that it takes."""
        graph, assignment = self.bare_graphs[agent], self.assignment
        if assignment and agent in assignment.assigned:
            return assignment.distance(agent, graph.vertex(route[-1]))
        return self.shortest[agent]

    def twin(self) -> "Distances":
        """The same tables, for a search that may break into another: `found` cannot be shared."""
        twin = copy(self)
        for name in "graphs", "bare_graphs":
            vars(twin).pop(name, None)
        return twin

    def of(self, agents: Sequence[int]) -> "Distances":
        """The same for only these agents, with no new search unless goals are to be assigned."""
        if list(agents) == list(range(len(self.shortest))):
            return self
        if self.instance.features:
            return Distances(select_agents(self.instance, agents), self.objective)
        some, table = copy(self), self.to_goal[list(agents)]
        some.instance, some._rows = select_agents(self.instance, agents), list(range(len(agents)))
        some._table = cache(lambda: table)
        some.low_bytes = some.to_goal.view(np.uint8)[:, _LOW_BYTE::4]
        some.graphs = some.bare_graphs = some._first_graphs = [self.graphs[a] for a in agents]
        some.shortest = [self.shortest[agent] for agent in agents]
        return some

    def rings(self, agent: int) -> Iterator[Ints]:
        """The states whose detour is 0, then 1, 2, ..., each ring nearest to the goal first.

        The detour of s is dist(start, s) + dist(s, goal) - D(a). No move lowers it, so buckets
        make a Dijkstra search that touches only the rings asked for.
        """
        graph = self.graphs[agent]
        to_goal, seen, buckets = np.asarray(graph.to_goal), bytearray(graph.size), [[graph.start]]
        while any(buckets):
            found = next_ring(graph.successors, graph.to_goal, seen, buckets)
            ring = np.array(found, dtype=np.int32)
            yield ring[np.argsort(to_goal[ring], kind="stable")]
            del buckets[0]

    def first_steps(self, agent: int, states: Ints) -> Ints:
        """When the agent would be in each of these states, if it had no delay."""
        to_goal: Ints = np.asarray(self.graphs[agent].to_goal)
        return self.shortest[agent] - to_goal[states]


def distances_from(graph: Graph, sources: Sequence[int]) -> Ints:
    """Row i holds the distance from sources[i] to every vertex, or -1 where there is no path."""
    _require_room(len(sources), graph.size)
    table = np.empty((len(sources), graph.size), dtype=np.int32)
    offsets, targets, queue = flat(graph.offsets), flat(graph.targets), filled(graph.size)
    for source, row in zip(sources, table, strict=True):
        row.fill(-1)
        fill_distances(offsets, targets, [(0, source)], row.data, queue)
    return table


def _require_room(rows: int, columns: int) -> None:
    require_at_most(rows * columns, MAX_DISTANCES, "agents x vertices", "take fewer agents")


def _whole_table(instance: Instance, graphs: list[StateGraph], rows: list[int], size: int) -> Ints:
    agent_of = {row: agent for agent, row in enumerate(rows)}
    table, queue = np.empty((len(agent_of), size), dtype=np.int32), filled(size)
    for row, agent in agent_of.items():
        waits = [wait for _, wait in merged(instance.task(agent).stops)]
        _fill(table[row, : graphs[agent].size], graphs[agent], waits, queue)
    return table


def _set_prices(graphs: list[StateGraph], assignment: Assignment) -> dict[int, int]:
    """Returns those above 0, by goal."""
    goals, prices = assignment.goals, assignment.prices
    for agent in assignment.choosers:
        graphs[agent].prices = flat(prices[np.searchsorted(goals, graphs[agent].goals)])
    return dict(zip(goals[prices > 0].tolist(), prices[prices > 0].tolist(), strict=True))


def _fill(table: Ints, graph: StateGraph, waits: list[int], queue: Flat) -> None:
    """One search for each leg, from the last to the first, each from the ways into the next."""
    successors, backward, poses = graph.successors, graph.predecessors, graph.poses

    def by_listed_arc(state: int) -> int:
        count = successors.of(state)
        onward = [table[s] for s in successors.found[:count] if table[s] >= 0]
        return int(min(onward, default=-2)) + 1

    table.fill(-1)
    ends = zip(graph.goals, graph.prices, strict=True)
    seeds = [(price, end % poses) for goal, price in ends for end in graph.ends_on(goal)]
    for leg in range(len(waits), -1, -1):
        first, on_stop = leg * poses, range(0)
        if leg < len(waits):
            stop, bits = graph.stops[leg], graph.heading_bits
            on_stop = range(first + (stop << bits), first + (stop + 1 << bits))
            for state in reversed(range(graph.dwelling[leg], graph.dwelling[leg + 1])):
                table[state] = by_listed_arc(state)
            steps = [by_listed_arc(s) if waits[leg] else int(table[s + poses]) for s in on_stop]
            seeds = [(n, s - first) for n, s in zip(steps, on_stop, strict=True) if n >= 0]
        of_leg = table[first : first + poses].data
        fill_distances(backward.offsets, backward.targets, sorted(seeds), of_leg, queue)
        if on_stop and not waits[leg]:  # to be there is to have served it
            table[on_stop] = -1
    if graph.leaves:
        table[graph.gone] = 0
