"""Sharing the work between the search, which raises the bound, and the router.

The router's share is five times the gap, up to two thirds, and it has the two thirds at once in a
crowd or where a plan above the optimum will do. The share fades while the router finds nothing
better. Shares are counted in steps of work, so that runs repeat exactly, but the end of a time
limit goes to the router for as long as it is short of its share by the clock.

In a crowd the tolls take the search's place, until their bound has settled.
With several jobs the share is of all their work, and the last jobs do the router's part of it.
In a crowd each job first makes a start of its own, as starts differ by several per cent.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from mapfsat.routing.router import Router
from mapfsat.search.bounds import Bounds
from mapfsat.search.mail import Mail
from mapfsat.search.run import Run
from mapfsat.search.tolling import Tolling

_SHARE_PER_GAP, _FULL_SHARE = 5, 2 / 3
_PATIENCE = 4  # the share fades once the router has done so many times the work that its plan took
_STRETCHES = 3  # it is on course if so many more gains like its last would do
_MOMENT = 80_000  # steps of work: about a hundredth of a second


class RouterTurns:
    """It starts with a first plan. After that the search calls `take_turn` between its steps."""

    def __init__(self, run: Run, bounds: Bounds) -> None:
        self.run, self.bounds = run, bounds
        self._later_jobs = run.options.jobs - 1 - run.variant
        # The last job routes the most, so it has the seed of a job that runs alone.
        self.router = Router(bounds.distances, bounds.rule, bounds.objective, self._later_jobs)
        # Under independence detection the first router has all agents, and later ones a group.
        self._has_all_agents, run.has_router = not run.has_router, True
        has_mail = self._has_all_agents and run.options.jobs > 1
        self._mail = Mail(run, bounds, self.router) if has_mail else None
        # The ladder would go on from the tolls' bound, with a formula to match.
        first = self._has_all_agents and run.variant == 0
        self._tolling = (
            Tolling(bounds, run.proving) if first and run.options.search == "cores" else None
        )
        self._crowded = False
        self._owed, self._seen = 0.0, run.work  # the router's due, up to that work of the search
        self._seconds = 0.0  # that the router has had
        self._gained_at = 0  # the router's work when it last found a better plan
        # A turn ends with an offer, which takes as long as the plan is.
        self._turn = _MOMENT + 8 * sum(bounds.distances.shortest)
        if run.options.router:
            self._first_plan()
            if run.options.time_limit is not None and self._has_all_agents:
                self._reserve_the_end(run.options.time_limit)

    def take_turn(self, crowded: bool = False) -> None:
        """`crowded` says that the optimum is far out of reach."""
        tolling, bounds = self._tolling, self.bounds
        if crowded and self._mail and tolling and tolling.can_pay:
            self._owed -= self._end_first_stages()
        self._give_router_its_share(crowded)
        while crowded and tolling and tolling.can_pay and bounds.allowed and not bounds.closed:
            self.run.work += tolling.advance()
            self._give_router_its_share(crowded)

    def _give_router_its_share(self, crowded: bool) -> None:
        done = self.run.work - self._seen
        if done < _MOMENT:
            return
        self._seen, self._crowded = self.run.work, crowded
        with self.run.alarm.held():
            self._read_mail()
        if not self.run.options.router:
            return
        full = crowded or self.bounds.allowed != self.bounds.lower
        while (share := self._share(full)) == 1 and not self.bounds.closed:
            self._route(self._turn)
        self._owed += done * share / max(1 - share, 0.1)  # a share near 1 must be reviewed soon
        while self._owed > self._turn and not self.bounds.closed:
            self._owed -= self._route(self._turn)

    def run_ahead(self) -> None:
        """Spare the search, for as long as the router is on course to end the run by itself."""
        router, bounds = self.router, self.bounds
        self._end_first_stages()
        stretch = self._turn
        while (before := router.cost) is not None and not bounds.closed:
            self._route(stretch)
            after, stretch = router.cost or 0, 2 * stretch
            if _STRETCHES * (before - after) < after - (bounds.allowed or 0):
                break

    def _end_first_stages(self) -> int:
        """Returns the work done."""
        router, began = self.router, self.router.work
        while router.cost is not None and not router.refining and not self.bounds.closed:
            self._route(self._turn)
        return router.work - began

    def _reserve_the_end(self, limit: float) -> None:
        deadline = self.run.started + limit

        def catch_up() -> None:
            while not self.bounds.closed and (
                deadline - time.monotonic() < self._share(self._crowded) * limit - self._seconds
            ):
                self._route(self._turn)

        self.run.alarm.set(catch_up)

    def _first_plan(self) -> None:
        router, bounds = self.router, self.bounds
        if bounds.closed:  # by the plan that the run starts from
            return
        with self.run.phase("first plan"), self._routing():
            while router.cost is None and router.work < router.first_effort:
                router.advance()
            # Where any plan will do, a moment's work makes that of a small instance far better.
            polishing = bounds.allowed is None and bounds.distances.has_table
            while polishing and router.work < _MOMENT and (router.cost or 0) > bounds.lower:
                router.advance()
        if bounds.allowed is None and router.is_rough:  # it is offered first, in case time runs out
            with self.run.phase("first plan"), self._routing():
                while router.is_rough:
                    router.advance()
        if bounds.allowed != bounds.lower:
            self.run_ahead()

    def _share(self, full: bool) -> float:
        """Of this job's work."""
        cost, share, jobs = self.bounds.cost, _FULL_SHARE, self.run.options.jobs
        if cost is not None:
            if not full:
                share = min(share, _SHARE_PER_GAP * (cost / max(self.bounds.lower, 1) - 1))
            share *= min(_PATIENCE * (self._gained_at + self._turn) / (self.router.work + 1), 1)
        if not self._has_all_agents:
            return share
        return min(max(jobs * share - self._later_jobs, 0), 1)

    def _route(self, work: int) -> int:
        """About so much work, or less if the plan becomes good enough. Returns the work done."""
        router, began = self.router, self.router.work
        with self._routing():
            while router.work < began + work:
                router.advance()
                if self.bounds.is_good_enough(router.cost):
                    break
        return router.work - began

    @contextmanager
    def _routing(self) -> Iterator[None]:
        """The router goes on from the best plan, whoever found it, and offers a better one."""
        router, bounds, began = self.router, self.bounds, time.monotonic()
        with self.run.alarm.held():
            self._read_mail()
            if self._should_adopt():
                router.adopt(bounds.plan)
                self._gained_at = router.work
            yield
            if not router.refining:  # until then it gains seldom, but much
                self._gained_at = router.work
            if router.cost is not None and (bounds.cost is None or router.cost < bounds.cost):
                bounds.offer(router.plan)
                self._gained_at = router.work
            self._seconds += time.monotonic() - began

    def _should_adopt(self) -> bool:
        """That would skip the router's first stages, which gain the most."""
        router, cost = self.router, self.bounds.cost
        if cost is None or router.cost is None:
            return cost is not None
        return cost < router.cost and router.refining

    def _read_mail(self) -> None:
        # A router first tries for a plan of its own.
        if self._mail and (self.router.work or not self.run.options.router):
            cost = self.bounds.cost
            self._mail.read()
            if self.bounds.cost != cost:
                self._gained_at = self.router.work
