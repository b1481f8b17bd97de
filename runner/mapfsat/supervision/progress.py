"""What the workers have found and proved so far, and how the run ended."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from mapfcnf.problem.sizes import TooLargeError
from mapfcnf.vocabulary import Route
from mapfsat.result import Status
from mapfsat.search.evidence import Evidence
from mapfsat.search.news import BetterPlan, LowerBound, Shortest
from mapfsat.solvers.news import News, Phase, Statistics
from mapfsat.solvers.process import WrongUnsatError
from mapfsat.solvers.session import fresh_stats
from mapfsat.supervision.news import Ended, Failed
from mapfsat.supervision.worker import Job


@dataclass
class Progress:
    """The best that any worker has reported."""

    started: float
    status: Status | None = None  # how the run ended; plan and bound may prove more
    error: Exception | None = None  # or how it failed
    limit: str | None = None  # the limit that a `memout` means
    shortest: int | None = None  # the first bound, which rests on no solver
    lower_bound: int = 0
    cost: int | None = None
    routes: Sequence[Route] | None = None
    delays: Sequence[int] | None = None
    phase: str | None = None  # what the search is busy with
    phase_since: float = 0.0
    evidence: Evidence | None = None  # for `lower_bound`, if a certificate is wanted
    stats: dict[str, Any] = field(default_factory=fresh_stats)
    solving_since: float | None = None
    peak_memory: int = 0
    winner: Job | None = None  # the job that finished, files and all
    refuted: bool = False  # the solver was caught in a wrong UNSAT

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def ended(self) -> bool:
        return self.status is not None or self.error is not None

    def is_within(self, suboptimality: float) -> bool:
        """Whether the plan is proved to cost at most so many times the optimum."""
        if self.cost is None or (self.cost and not self.lower_bound):
            return False
        if suboptimality == math.inf:
            return True
        # As a fraction, so that 1.15 x 20 is 23 and not just under it.
        return self.cost <= Fraction(str(suboptimality)) * self.lower_bound

    def take(self, job: Job, news: News) -> None:
        """Plans and bounds count until a job has finished, but only the first ending does."""
        if self.winner is not None or self.refuted:
            return
        match news:
            case Shortest(value):
                self.shortest = value
            case LowerBound(value, evidence) if value > self.lower_bound:
                self.lower_bound, self.evidence = value, evidence
            case BetterPlan(routes, cost, delays) if self.cost is None or cost <= self.cost:
                self.cost, self.routes, self.delays = cost, routes, delays
            case Phase(name) if job.variant == 0 and name != self.phase:
                self.phase, self.phase_since = name, time.monotonic()
            case Statistics(stats, solving_since) if job.variant == 0:
                self.stats, self.solving_since = stats, solving_since
            case Ended(status, stats, limit):
                self.stats, self.solving_since = stats, None
                if not self.ended:
                    self.status, self.limit = status, limit
                    self.winner = None if status == "memout" else job
            case Failed(error):
                self._take_error(error)

    def _take_error(self, error: Exception) -> None:
        if isinstance(error, WrongUnsatError):
            # After one UNSAT that does not hold up, the earlier ones prove nothing either.
            self.error, self.lower_bound, self.refuted = error, self.shortest or 0, True
            self.evidence = None
        elif self.ended:
            return
        elif isinstance(error, TooLargeError) and (self.stats["sat_calls"] or self.routes):
            self.status, self.limit = "memout", str(error)  # on the way: keep what is proved
        else:
            self.error = error
