"""Watching the workers: collecting what they prove, and ending them at a limit."""

import math
import selectors
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, cast

from mapfcnf.problem.sizes import TooLargeError
from mapfcnf.vocabulary import Route
from mapfsat.processes import tree_memory
from mapfsat.result import Status
from mapfsat.solvers.session import News, fresh_stats
from mapfsat.supervision.worker import Job, Worker

_SAMPLE_INTERVAL = 0.1


@dataclass
class Progress:
    """The best that any worker has reported."""

    started: float
    status: Status | None = None
    lower_bound: int = 0
    cost: int | None = None
    routes: Sequence[Route] | None = None
    phase: str | None = None  # what the search is busy with
    phase_since: float = 0.0
    # By job's variant: the job, and the latest that it has sent towards a certificate.
    evidence: dict[int, tuple[Job, Any]] = field(default_factory=dict)
    stats: dict[str, Any] = field(default_factory=fresh_stats)
    solving_since: float | None = None
    peak_memory: int = 0
    winner: Job | None = None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started


def supervise(jobs: Sequence[Job], progress: Progress, show: Callable[[Progress], None]) -> None:
    """Run the jobs until one finishes or a limit falls. No process of theirs outlives the call."""
    try:
        with ExitStack() as stack:
            workers = []
            for job in jobs:
                workers.append(Worker(job))
                stack.callback(workers[-1].stop)
            _watch(workers, progress, show)
    except KeyboardInterrupt:
        progress.status = progress.status or "interrupted"
    if progress.solving_since is not None:
        progress.stats["solve_seconds"] += time.monotonic() - progress.solving_since


def _watch(workers: list[Worker], progress: Progress, show: Callable[[Progress], None]) -> None:
    options = workers[0].job.options
    deadline = progress.started + (options.time_limit or math.inf)
    next_sample = time.monotonic() + _SAMPLE_INTERVAL
    selector = selectors.PollSelector()
    for worker in workers:
        selector.register(worker, selectors.EVENT_READ)
    while progress.status is None:
        for key, _ in selector.select(min(next_sample, deadline) - time.monotonic()):
            worker = cast(Worker, key.fileobj)
            for news in worker.read_news():
                _take(progress, worker.job, news)
        if progress.status is None and time.monotonic() >= deadline:
            progress.status = "timeout"
        if progress.status is None and time.monotonic() >= next_sample:
            memory = sum(tree_memory(worker.pid) for worker in workers)
            progress.peak_memory = max(progress.peak_memory, memory)
            if memory > (options.memory_limit or math.inf) * 2**20:
                progress.status = "memout"
            show(progress)
            next_sample = time.monotonic() + _SAMPLE_INTERVAL


def _take(progress: Progress, job: Job, news: News) -> None:
    if progress.status is not None:
        return
    progress.lower_bound = max(progress.lower_bound, news.get("lower_bound", 0))
    if "routes" in news and (progress.cost is None or news["cost"] <= progress.cost):
        progress.cost, progress.routes = news["cost"], news["routes"]
    if "evidence" in news:
        progress.evidence[job.variant] = job, news["evidence"]
    if "phase" in news and job.variant == 0 and news["phase"] != progress.phase:
        progress.phase, progress.phase_since = news["phase"], time.monotonic()
    if "stats" in news and (job.variant == 0 or "status" in news):
        progress.stats, progress.solving_since = news["stats"], news["solving_since"]
    if "status" in news:
        progress.status, progress.winner = news["status"], job
    if isinstance(news.get("error"), TooLargeError) and news["stats"]["sat_calls"]:
        progress.status = "memout"  # it outgrew the size limit on the way: keep what is proved
        progress.stats["limit"] = str(news["error"])
    elif "error" in news:
        raise news["error"]
