"""The bound from tolls, as a part of a run: when it can pay, and what it reports."""

from typing import TYPE_CHECKING

from mapfsat.search.bounds import Bounds
from mapfsat.search.evidence import Evidence

if TYPE_CHECKING:
    from mapfsat.tolls.ascent import Ascent

_MOST_FARES = 25_000_000  # moves x steps. Beyond that a single round takes a second or more
_NARROW_GAP = 1.5  # steps for each agent. Below it the search does as well, and may reach the end
_FEWEST_ROUNDS = 16
_SETTLED = 0.02  # of its gain so far: if twice the rounds add no more, it stops


class Tolling:
    """Nothing is built before the first `advance`. `bound` is the best that the tolls gave."""

    def __init__(self, bounds: Bounds, proving: bool) -> None:
        self._bounds, self._proving = bounds, proving
        self._ascent: Ascent | None = None
        self._history = [bounds.least]  # the bound after each round
        self.bound, self.work = bounds.least, 0
        distances = bounds.distances
        self._horizon = max(distances.shortest, default=0) * 13 // 10 + 10
        fares = self._horizon * (len(distances.offsets) + len(distances.targets))
        self._done = bounds.objective != "soc" or fares > _MOST_FARES

    @property
    def can_pay(self) -> bool:
        bounds = self._bounds
        narrow = _NARROW_GAP * len(bounds.distances.shortest)
        return not self._done and (bounds.cost is None or bounds.cost - bounds.lower > narrow)

    def advance(self) -> int:
        """About a millisecond of work. Returns how much."""
        bounds, began = self._bounds, self.work
        if self._ascent is None:
            from mapfsat.tolls.ascent import Ascent

            self._ascent = Ascent(bounds.distances, bounds.rule, self._horizon)
        ascent = self._ascent
        ascent.advance()
        self.bound, self.work = ascent.bound, ascent.work
        if self.bound > bounds.lower:
            bounds.raise_to(self.bound, Evidence(tolls=ascent.tolls) if self._proving else None)
        self._history += [self.bound] * (ascent.rounds + 1 - len(self._history))
        if ascent.stuck or self._has_settled():
            self._done, self._ascent = True, None
        return self.work - began

    def _has_settled(self) -> bool:
        """Or it is so far behind the search that twice its latest gain would not catch up."""
        rounds = len(self._history) - 1
        gain = self.bound - self._history[rounds // 2]
        slow = gain <= _SETTLED * (self.bound - self._history[0])
        return rounds >= _FEWEST_ROUNDS and (slow or self.bound + 2 * gain < self._bounds.lower)
