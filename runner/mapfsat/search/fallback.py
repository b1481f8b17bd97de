"""A plan to hand back at the time limit, made in the last moments before it.

It runs in a thread, because the search may be waiting on a solver that will not answer in time.
It shares only the distances with the search, and its plans count only if the search is cut off.
"""

import threading
import time
from contextlib import suppress

from mapfcnf.problem.distances import Distances
from mapfsat.search.bounds import Bounds
from mapfsat.search.improve import Improver
from mapfsat.search.run import Run
from mapfsat.solvers.session import News

_SHARE, _LEAST_SECONDS, _MOST_SECONDS = 0.1, 3.0, 15.0


def prepare_fallback(run: Run, distances: Distances) -> None:
    limit = run.options.time_limit
    if limit is None or run.variant:
        return

    def tell(news: News) -> None:
        if "routes" in news:
            run.tell({"fallback": (news["cost"], news["routes"])})

    def improve() -> None:
        with suppress(MemoryError):
            Improver(run, Bounds(distances, run.options, tell)).run_until_closed()

    lead = min(max(_SHARE * limit, _LEAST_SECONDS), _MOST_SECONDS, limit / 2)
    wait = min(run.started + limit - lead - time.monotonic(), threading.TIMEOUT_MAX)
    with suppress(RuntimeError):  # the memory limit leaves no room for a thread
        threading.Timer(wait, improve).start()
