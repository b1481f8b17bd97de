"""What a search tells its supervisor: each higher bound, and each better plan."""

from collections.abc import Sequence
from dataclasses import dataclass

from mapfcnf.vocabulary import Route
from mapfsat.search.evidence import Evidence
from mapfsat.solvers.news import News


@dataclass(frozen=True)
class Shortest(News):
    """The objective's value, were no agent in another's way."""

    value: int


@dataclass(frozen=True)
class LowerBound(News):
    value: int
    evidence: Evidence | None = None  # if a certificate is wanted


@dataclass(frozen=True)
class BetterPlan(News):
    routes: Sequence[Route]
    cost: int
    delays: Sequence[int] | None = None  # by agent: its cost, less what it would need alone
