"""The objective as soft literals, rewritten after each core (OLL, as in PySAT's RC2).

At first each agent has one: "not delayed". A core says that one of its literals must fail, which
costs 1. Each of them then gives way to its successor, and a counter allows just one to fail free.
"""

from dataclasses import dataclass, field
from typing import Any

from mapfcnf.formula import listed
from mapfcnf.layers import Layers


@dataclass(frozen=True)
class Soft:
    """At most `level`: steps of an agent's delay, or failures among a counter's literals."""

    literal: int
    part: int  # the agent, or the counter's number
    level: int
    parts: frozenset[int]  # all the agents and counters that it speaks of
    counter: Any = None


@dataclass(eq=False)
class Group:
    """Agents that the formula links, directly or through others. Groups are solved apart."""

    agents: list[int]
    softs: dict[int, Soft] = field(default_factory=dict)
    waiting: list[list[Soft]] = field(default_factory=list)  # cores with no counter yet

    def absorb(self, other: "Group") -> None:
        self.agents += other.agents
        self.softs |= other.softs
        self.waiting += other.waiting


class Objective:
    def __init__(self, layers: Layers) -> None:
        self.layers, self.formula = layers, layers.formula
        self._next_part = layers.instance.agent_count

    def alone(self, agent: int) -> Group:
        soft = self._agent_soft(agent, 0)
        return Group([agent], {soft.literal: soft})

    def relax(self, group: Group, core: list[Soft]) -> None:
        self.formula.add("core", listed([[-soft.literal for soft in core]]))
        for soft in core:
            del group.softs[soft.literal]
            if soft.counter is None:
                successor = self._agent_soft(soft.part, soft.level + 1)
            elif soft.level + 1 < len(soft.counter.lits):
                successor = self._counter_soft(soft.counter, soft.part, soft.level + 1, soft.parts)
            else:
                continue
            group.softs[successor.literal] = successor
        if len(core) > 1:
            group.waiting.append(core)

    def add_waiting_counters(self, group: Group) -> None:
        from pysat.card import ITotalizer

        for core in group.waiting:
            part, self._next_part = self._next_part, self._next_part + 1
            failures = [-soft.literal for soft in core]
            counter = ITotalizer(failures, ubound=1, top_id=self.formula.variables)
            self._add_counter_clauses(counter, part, counter.cnf.clauses)
            parts = frozenset([part]).union(*(soft.parts for soft in core))
            soft = self._counter_soft(counter, part, 1, parts)
            group.softs[soft.literal] = soft
        group.waiting.clear()

    def _agent_soft(self, agent: int, level: int) -> Soft:
        return Soft(-self.layers.delayed(agent, level + 1), agent, level, frozenset([agent]))

    def _counter_soft(self, counter: Any, part: int, level: int, parts: frozenset[int]) -> Soft:
        if level > counter.ubound:
            known = len(counter.cnf.clauses)
            counter.increase(ubound=level, top_id=self.formula.variables)
            self._add_counter_clauses(counter, part, counter.cnf.clauses[known:])
        return Soft(-counter.rhs[level], part, level, parts, counter)

    def _add_counter_clauses(self, counter: Any, part: int, rows: list[list[int]]) -> None:
        self.formula.new_variables(counter.top_id - self.formula.variables, part)
        self.formula.add("core", listed(rows))
