"""`cores`: core-guided search for the least sum of costs, on one incremental solver."""

from collections.abc import Iterable

from mapfcnf.vocabulary import Ints
from mapfsat.run import Run
from mapfsat.search.bounds import Bounds
from mapfsat.search.draft import Draft, is_crowded
from mapfsat.search.improve import Improver
from mapfsat.search.softs import Group, Objective, Soft
from mapfsat.search.tune import T
from mapfsat.solvers.incremental import Answer, Incremental, incremental_solver

_SLICE = T("slice", 5000)  # conflicts between two turns of the improver
_SHRINK_BUDGET = T("shrink", 200)  # conflicts spent on dropping one literal from a core


def cores(run: Run, bounds: Bounds) -> None:
    improver = Improver(run, bounds)
    improver.take_turn()
    if not bounds.closed:
        crowded = is_crowded(bounds.distances)
        draft = Draft(run, bounds.distances, crowded)
        with incremental_solver(run, draft.layers) as solver:
            CoreSearch(bounds, draft, solver, crowded).run(improver)


class CoreSearch:
    def __init__(self, bounds: Bounds, draft: Draft, solver: Incremental, crowded: bool) -> None:
        self.bounds, self.draft, self.solver, self.crowded = bounds, draft, solver, crowded
        self.objective = Objective(draft.layers)
        self.groups: dict[int, Group] = {}
        self.proved = bounds.trivial

    def run(self, improver: Improver) -> None:
        group = self._merge(self.draft.agents) if self.crowded else self._next_group()
        while group and not self.bounds.closed:
            answer = self._ask(group.softs.values(), _SLICE if self.crowded else T("sslice", 500))
            if answer.verdict == "unsat":
                self._pay_for(group, self._shrink(group, answer.literals))
            elif answer.verdict == "sat" and group.waiting and not T("late", 0):
                self._offer_plan(group, answer.literals)
                self.objective.add_waiting_counters(group)
            elif answer.verdict == "sat":
                self.draft.adopt(self.draft.read(group.agents, answer.literals))
                group = self._next_group()
            elif not self.crowded:
                self.draft.add_mutexes(group.agents)
            improver.take_turn()
        if group is None:
            self.bounds.offer(self.draft.traffic.routes)

    def _ask(self, softs: Iterable[Soft], budget: int, model: bool = True) -> Answer:
        softs = list(softs)
        o = T("order", 0) if model else T("porder", 0)
        if o == 1:
            softs.reverse()
        if o == 2:
            softs.sort(key=lambda s: len(s.parts))
        if o == 3:
            softs.sort(key=lambda s: -len(s.parts))
        if o == 4:
            softs.sort(key=lambda s: (len(s.parts), s.level))
        parts = frozenset().union(*(soft.parts for soft in softs))
        return self.solver.solve([soft.literal for soft in softs], sorted(parts), budget, model)

    def _shrink(self, group: Group, failed: Ints) -> list[Soft]:
        """Drop each literal without which the rest is still quickly found unsatisfiable."""
        needed: list[Soft] = []
        untried = [group.softs[literal] for literal in failed.tolist()]
        o = T("drop", 2)
        if o == 1:
            untried.reverse()
        if o == 2:
            untried.sort(key=lambda s: len(s.parts))
        if o == 3:
            untried.sort(key=lambda s: -len(s.parts))
        while untried:
            candidate = untried.pop()
            rest = needed + untried
            if len(rest) > 1 or (rest and rest[0].counter):  # one agent alone is never stuck
                answer = self._ask(rest, _SHRINK_BUDGET, model=False)
                if answer.verdict == "unsat":
                    core = set(answer.literals.tolist())
                    needed = [soft for soft in needed if soft.literal in core]
                    untried = [soft for soft in untried if soft.literal in core]
                    continue
            needed.append(candidate)
        return needed

    def _pay_for(self, group: Group, core: list[Soft]) -> None:
        self.proved += 1
        self.bounds.raise_to(self.proved)
        self.objective.relax(group, core)
        for soft in core:
            if soft.counter is None and (self.crowded or soft.level < T("eager", 10)):
                self.draft.deepen(soft.part, soft.level + 1)

    def _offer_plan(self, group: Group, true: Ints) -> None:
        if self.crowded:  # all agents are in the formula with all their layers
            found = self.draft.read(self.draft.agents, true)
            self.bounds.offer([route for _, route in found.values()])

    def _next_group(self) -> Group | None:
        """Reroute until a collision needs the solver, smallest groups first; None if none does."""
        draft, group = self.draft, None
        seen = set()
        while collisions := [pair for pair in draft.collisions() if pair not in seen and (group is None or T("batch", 1) == 2 and len(group.agents) >= T("bsize", 8) and group in map(self.groups.get, pair) or all(self.groups.get(a) is group for a in pair))]:
            pair = min(collisions, key=self._merged_size)
            together = pair[0] in self.groups and self.groups[pair[0]] is self.groups.get(pair[1])
            movers = pair
            if together and T("tog", 1):
                movers = sorted(draft.escaped.intersection(pair))
            if not any(draft.reroute(agent, draft.granted[agent]) for agent in movers):
                seen.add(pair)
                draft.link(*pair)
                for agent in draft.escaped.intersection(pair):
                    draft.deepen(agent, draft.granted[agent])
                group = self._merge(pair)
                if not T("batch", 1):
                    break
        if group is None:
            self.bounds.offer(draft.traffic.routes)
            group = next((g for g in self.groups.values() if g.waiting), None)
            if group:
                self.objective.add_waiting_counters(group)
        if group:
            if len(group.agents) >= T("clique", 1000):
                with draft.run.timed("encode"):
                    for agent in group.agents:
                        draft.layers.link(agent, group.agents)
            for agent in group.agents:
                self.solver.prefer(agent, draft.literals(agent))
        return group

    def _merged_size(self, pair: tuple[int, int]) -> int:
        groups = {self.groups.get(agent, agent) for agent in pair}
        return sum(len(group.agents) if isinstance(group, Group) else 1 for group in groups)

    def _merge(self, agents: Iterable[int]) -> Group:
        merged = Group([])
        for agent in agents:
            group = self.groups.get(agent) or self.objective.alone(agent)
            if group is not merged:
                merged.absorb(group)
                self.groups.update(dict.fromkeys(group.agents, merged))
        return merged
