"""`cores`: core-guided search for the least sum of costs, on one incremental solver.

The *draft* has a route for each agent, and they may collide. Agents that cannot be parted form a
*group*. Its *softs* are assumptions that each rule out a step of delay, and a *core* is a set of
softs that cannot all hold: it raises the bound by 1. A draft without collisions is optimal.
"""

from collections.abc import Iterable
from itertools import combinations

from mapfcnf.vocabulary import Ints
from mapfsat.search.bounds import Bounds
from mapfsat.search.draft import Draft
from mapfsat.search.evidence import evidence_of
from mapfsat.search.run import Run
from mapfsat.search.sharing import RouterTurns
from mapfsat.search.softs import Group, Soft, SoftObjective
from mapfsat.search.waits import LongWaits
from mapfsat.solvers.incremental import Answer, Incremental, incremental_solver

# In conflicts. A question that outlasts the first slice is hard; each next slice is longer.
_FIRST_SLICE, _LONGEST_SLICE = 500, 16_000
_SMALL_GROUP, _SMALL_GROUPS_SLICE = 3, 30  # for so few agents, mutexes settle most questions
_NEARBY_BUDGET, _SHRINK_BUDGET = 100, 50
_MOST_UNKNOWNS = 8  # tries that run out of budget before a core is taken as it is
_LARGE_GROUP = 12  # above this many agents, cores are first looked for near the newest links
_WIDE_DIAGRAM = 200  # states; the solver refutes crossings of smaller ones by itself
_DEEP_DIAGRAM = 8  # layers


def cores(run: Run, bounds: Bounds, turns: RouterTurns) -> None:
    draft = Draft(run, bounds.distances, turns)
    with incremental_solver(run, draft.layers, bounds.objective) as solver:
        if not bounds.closed:
            CoreSearch(bounds, draft, solver).run(turns)


class CoreSearch:
    def __init__(self, bounds: Bounds, draft: Draft, solver: Incremental) -> None:
        self.bounds, self.draft, self.solver = bounds, draft, solver
        self.objective = SoftObjective(draft.layers)
        self.groups: dict[int, Group] = {}  # by agent; only those in the formula
        self.nearby: set[int] = set()  # the agents around the newest links
        self._waits = LongWaits(draft)

    def run(self, turns: RouterTurns) -> None:
        group, budget = self._next_group(), 0
        while group and not self.bounds.closed:
            small = len(group.agents) <= _SMALL_GROUP
            budget = budget or (_SMALL_GROUPS_SLICE if small else _FIRST_SLICE)
            answer = self._nearby_core(group) or self._ask(group.softs.values(), budget)
            if hard := answer.verdict == "unknown":
                self._add_implied_clauses(group)
            elif answer.verdict == "unsat":
                self._pay_for(group, self._shrink(group, answer.literals))
            elif group.waiting:
                self.objective.add_waiting_counters(group)
            else:
                self.draft.adopt(group.agents, group.goals, answer.literals)
                group = self._next_group()
            budget = min(4 * budget, _LONGEST_SLICE) if hard else 0
            turns.take_turn(self.draft.is_crowded)
        if group is None:
            self.bounds.offer(self.draft.traffic.routes)

    def _nearby_core(self, group: Group) -> Answer | None:
        """A core among few literals is smaller than one shrunk from many, and cheaper to find."""
        softs = [soft for soft in group.softs.values() if not self.nearby.isdisjoint(soft.parts)]
        if len(group.agents) > _LARGE_GROUP and 0 < len(softs) < len(group.softs):
            answer = self._ask(softs, _NEARBY_BUDGET, model=False)
            if answer.verdict == "unsat":
                return answer
        self.nearby.clear()
        return None

    def _add_implied_clauses(self, group: Group) -> None:
        """For a hard question: mutexes, and `onward` clauses where a few agents wait long."""
        states, depth = self.draft.layers.diagrams.states, self.draft.layers.depth
        self.draft.add_mutexes([a for a in group.agents if len(states[a]) >= _WIDE_DIAGRAM])
        if len(group.agents) <= _SMALL_GROUP:
            self.draft.look_ahead(a for a in group.agents if depth[a] >= _DEEP_DIAGRAM)

    def _ask(self, softs: Iterable[Soft], budget: int, model: bool = True) -> Answer:
        softs = list(softs)
        parts = frozenset().union(*(soft.parts for soft in softs))
        return self.solver.solve([soft.literal for soft in softs], sorted(parts), budget, model)

    def _shrink(self, group: Group, failed: Ints) -> list[Soft]:
        """Drop each literal, widest first, without which the rest is still soon found UNSAT."""
        needed: list[Soft] = []
        untried = sorted(map(group.softs.__getitem__, failed.tolist()), key=lambda s: len(s.parts))
        unknowns = 0
        while untried and unknowns < _MOST_UNKNOWNS:
            candidate = untried.pop()
            rest = needed + untried
            if self._may_be_core(group, rest):
                answer = self._ask(rest, _SHRINK_BUDGET, model=False)
                unknowns += answer.verdict == "unknown"
                if answer.verdict == "unsat":
                    core = set(answer.literals.tolist())
                    needed = [soft for soft in needed if soft.literal in core]
                    untried = [soft for soft in untried if soft.literal in core]
                    continue
            needed.append(candidate)
        return needed + untried

    def _may_be_core(self, group: Group, softs: list[Soft]) -> bool:
        """The draft meets every soft literal, so agents that do not collide in it are no core."""
        if group.by_rank or group.goals:  # but not these
            return bool(softs)
        parts, clashes = frozenset().union(*(soft.parts for soft in softs)), self.draft.clashes
        return any(not parts.isdisjoint(clashes[a]) for a in parts if a < len(clashes))

    def _pay_for(self, group: Group, core: list[Soft]) -> None:
        self.objective.relax(group, core)
        evidence = evidence_of(self.solver, self.objective.nodes, self.objective.ledger)
        self.bounds.raise_to(self.bounds.least + self.objective.paid, evidence)
        may_rank = len(group.agents) > 2 and not (group.by_rank or group.goals)
        if may_rank and self.draft.is_jam(group.agents, group.paid):
            self.objective.restate_by_rank(group)
            for pair in combinations(group.agents, 2):  # in a jam, all meet sooner or later
                self.draft.link(*pair)
        if group.by_rank:
            self._waits.lagging.difference_update(group.agents)
        else:
            delays = {a: max(delay, 0) for soft in core for a, delay in soft.delays.items()}
            self._waits.note_core(delays, len(core))
        self._deepen(group)

    def _deepen(self, group: Group) -> None:
        """Layers for all the delay that the soft literals allow."""
        for soft in group.softs.values():
            for agent, delay in soft.delays.items():
                if agent not in self._waits.lagging:
                    self.draft.deepen(agent, delay)
        if group.by_rank:
            self.draft.look_ahead(group.agents)

    def _next_group(self) -> Group | None:
        """Reroute until a collision needs the solver, smallest groups first; None if none does."""
        draft = self.draft
        while collisions := sorted(draft.collisions(), key=self._merged_size):
            for a, b in collisions:
                if b in draft.clashes[a] and not draft.separate(a, b):
                    return self._prepared(self._merge([a, b, *draft.rivals(a, b)]))
        for goal in sorted(draft.goals.unpaid):
            takers = draft.charge_if_idle(goal)
            group = self._merge(takers)
            self._end_lagging(group, takers)
            if goal not in group.goals:
                self.objective.add_goal(group, goal)
            return self._prepared(group)
        return None

    def _prepared(self, group: Group) -> Group:
        self._link_within(group)
        for agent in group.agents:
            self.draft.deepen(agent, 0)
            self.solver.prefer(agent, self.draft.literals(agent))
        return group

    def _link_within(self, group: Group) -> None:
        members, partners = set(group.agents), self.draft.layers.partners
        pairs = [pair for pair in self.draft.collisions() if members.issuperset(pair)]
        for pair in pairs:
            self.draft.link(*pair)
        self._end_lagging(group, [agent for pair in pairs for agent in pair])
        self.nearby.update(*(partners[agent] for pair in pairs for agent in pair))

    def _end_lagging(self, group: Group, agents: list[int]) -> None:
        """The draft has not found these agents the routes that the model paid for."""
        if escaped := self._waits.lagging.intersection(self.draft.escaped, agents):
            self._waits.lagging -= escaped
            self._deepen(group)

    def _merged_size(self, pair: tuple[int, int]) -> int:
        mine, theirs = self.groups.get(pair[0]), self.groups.get(pair[1])
        size = len(mine.agents) if mine else 1
        return size + (1 if not theirs else 0 if theirs is mine else len(theirs.agents))

    def _merge(self, agents: list[int]) -> Group:
        groups = (self.groups.get(a) or self.objective.alone(a) for a in dict.fromkeys(agents))
        group, *others = dict.fromkeys(groups)
        for other in others:
            group.absorb(other)
            group.by_rank = False
        self.groups.update(dict.fromkeys(group.agents, group))
        return group
