"""Taking in the plans and bounds of the other jobs."""

from mapfsat.routing.merging import Merger
from mapfsat.routing.router import Router
from mapfsat.search.bounds import Bounds
from mapfsat.search.news import BetterPlan, LowerBound
from mapfsat.search.run import Run


class Mail:
    def __init__(self, run: Run, bounds: Bounds, router: Router) -> None:
        self._run, self._bounds, self._router = run, bounds, router
        self._merger = Merger(router.distances, bounds.rule)

    def read(self) -> None:
        newest = {type(news): news for news in self._run.mail()}
        for news in newest.values():
            if isinstance(news, LowerBound):
                self._bounds.take_bound(news.value)
            elif isinstance(news, BetterPlan):
                self._bounds.take_plan(news)
                self._merge(news)

    def _merge(self, theirs: BetterPlan) -> None:
        """The first job's routes win a tie, or the plans would drift apart."""
        router = self._router
        if router.refining and router.objective == "soc":
            router.adopt(self._merger.merged(router.plan, theirs.routes, self._run.variant > 0))
