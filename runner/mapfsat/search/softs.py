"""The objective as soft literals, rewritten after each core (OLL, as in PySAT's RC2).

At first each agent has one: "not delayed". A core says that one of its literals must fail, which
costs 1. Each of them then gives way to its successor, and a counter allows just one to fail free.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from mapfcnf.cnf.formula import clauses_from
from mapfcnf.cnf.totalizer import Node, Totalizer
from mapfcnf.encodings.layers import Layers
from mapfsat.search.evidence import Entry


@dataclass(frozen=True)
class Soft:
    """A literal that costs 1 if it fails; `successor` gives the next one, which costs 1 more."""

    literal: int
    parts: frozenset[int]  # all the agents and counters that it speaks of
    successor: Callable[[], "Soft | None"]
    delays: dict[int, int] = field(default_factory=dict)  # those that it allows agents outright


@dataclass(eq=False)
class Group:
    """Agents that the formula links, directly or through others. Groups are solved apart."""

    agents: list[int]
    softs: dict[int, Soft] = field(default_factory=dict)
    waiting: list[tuple[list[Soft], Entry]] = field(default_factory=list)  # cores with no counter
    goals: list[int] = field(default_factory=list)  # those whose price it pays if they are idle
    paid: int = 0  # the proved sum of its delays
    by_rank: bool = False

    def add(self, soft: Soft) -> None:
        self.softs[soft.literal] = soft

    def absorb(self, other: "Group") -> None:
        self.agents += other.agents
        self.goals += other.goals
        self.softs |= other.softs
        self.waiting += other.waiting
        self.paid += other.paid


class SoftObjective:
    def __init__(self, layers: Layers) -> None:
        self.layers, self.formula = layers, layers.formula
        self._next_part = layers.instance.agent_count + len(layers.idle)
        self.paid = 0  # by all groups
        self.nodes: list[Node] = []  # of all counters
        self.ledger: list[Entry] = []  # how the sum has been rewritten, for a certificate

    def alone(self, agent: int) -> Group:
        group = Group([agent])
        group.add(self._agent_soft(agent, 0))
        return group

    def add_goal(self, group: Group, goal: int) -> None:
        """Each unit of its price is one more soft literal."""
        part, price = self.layers.endings.part_of[goal], self.layers.distances.prices[goal]

        def soft(unit: int) -> Soft:
            successor = lambda: soft(unit + 1) if unit < price else None  # noqa: E731
            return Soft(-self.layers.delayed(part, unit), frozenset([part]), successor)

        group.goals.append(goal)
        group.add(soft(1))

    def relax(self, group: Group, core: list[Soft]) -> None:
        self.formula.add("core", clauses_from([[-soft.literal for soft in core]]))
        group.paid += 1
        self.paid += 1
        entry = Entry(group.agents[0], True, [-soft.literal for soft in core])
        self.ledger.append(entry)
        for soft in core:
            del group.softs[soft.literal]
            if successor := soft.successor():
                group.add(successor)
        if len(core) > 1:
            group.waiting.append((core, entry))

    def add_waiting_counters(self, group: Group) -> None:
        for core, entry in group.waiting:
            counter = self._counter(entry)
            parts = frozenset([counter.part]).union(*(soft.parts for soft in core))
            group.add(self._counter_soft(counter, parts, 1))
        group.waiting.clear()

    def restate_by_rank(self, group: Group) -> None:
        """Start again with the same sum: the last arrival, plus the last but one, and so on.

        In a jam it hardly matters which agent is last, and cores over agents name every order.
        Arrivals at 9, 7 and 4 add up to 20. So do the steps after which somebody is still out (9),
        after which two are (7), and after which three are (4).
        """
        shortest = {agent: self.layers.distances.shortest[agent] for agent in group.agents}

        @cache
        def late_at(time: int) -> Totalizer:
            spare = ((a, time - distance) for a, distance in shortest.items() if distance <= time)
            late = [self.layers.delayed(a, delay + 1) for a, delay in spare]
            entry = Entry(group.agents[0], False, late)
            if len(late) > 1:
                self.ledger.append(entry)
            return self._counter(entry)

        def soft(rank: int, time: int) -> Soft:
            """At most `rank` agents arrive after `time`."""
            counter = late_at(time)
            literal = -counter.more_than(rank - (len(shortest) - counter.size))
            delays = {agent: time - distance for agent, distance in shortest.items()}
            parts = frozenset([counter.part, *shortest])
            return Soft(literal, parts, lambda: soft(rank, time + 1), delays)

        self.paid -= group.paid
        self.ledger = [entry for entry in self.ledger if entry.agent not in shortest]
        group.softs, group.waiting, group.paid, group.by_rank = {}, [], 0, True
        for rank, distance in enumerate(sorted(shortest.values(), reverse=True)):
            group.add(soft(rank, distance))

    def _agent_soft(self, agent: int, delay: int) -> Soft:
        literal = -self.layers.delayed(agent, delay + 1)
        successor = lambda: self._agent_soft(agent, delay + 1)  # noqa: E731
        return Soft(literal, frozenset([agent]), successor, {agent: delay})

    def _counter_soft(self, counter: Totalizer, parts: frozenset[int], most: int) -> Soft:
        def successor() -> Soft | None:
            return self._counter_soft(counter, parts, most + 1) if most + 1 < counter.size else None

        return Soft(-counter.more_than(most), parts, successor)

    def _counter(self, entry: Entry) -> Totalizer:
        counter = Totalizer(self.formula, self.nodes, entry.variables, self._next_part)
        self._next_part += 1
        entry.counter = -counter.root
        return counter
