"""Watching the workers: collecting what they prove, and ending them at a limit."""

import math
import selectors
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import cast

from mapfsat.search.news import BetterPlan, LowerBound
from mapfsat.solvers.news import News
from mapfsat.supervision.handle import Worker
from mapfsat.supervision.interrupts import Interrupts
from mapfsat.supervision.progress import Progress
from mapfsat.supervision.worker import Job, memory_limit_in_words

_SAMPLE_INTERVAL = 0.1
_TIDYING_SECONDS = 0.3


def supervise(
    jobs: Sequence[Job],
    progress: Progress,
    show: Callable[[Progress], None],
    interrupts: Interrupts,
) -> None:
    """Run the jobs until the run ends; `progress` says how. No process of theirs outlives it."""
    with ExitStack() as stack:
        workers = []
        try:
            for job in jobs:
                workers.append(Worker(job))
                stack.callback(workers[-1].stop)
            _watch(workers, progress, show, interrupts)
            _take_last_news(workers, progress)
            show(progress)
        except KeyboardInterrupt:  # from `show`, or from a signal handler of the caller's
            interrupts.requested = True
            progress.status = progress.status or "interrupted"
            _take_last_news(workers, progress)
        except Exception as error:
            progress.error = error
    if progress.solving_since is not None:
        progress.stats["solve_seconds"] += time.monotonic() - progress.solving_since


def _watch(
    workers: list[Worker],
    progress: Progress,
    show: Callable[[Progress], None],
    interrupts: Interrupts,
) -> None:
    options = workers[0].job.options
    deadline = progress.started + (options.time_limit or math.inf)
    next_sample = time.monotonic() + _SAMPLE_INTERVAL
    # One job's plan may meet another's bound while both are busy. A lone job stops by itself, at
    # the same plan every time, and one with a work folder still has files to write.
    may_end_early = len(workers) > 1 and options.workdir is None
    selector = selectors.PollSelector()
    for worker in workers:
        selector.register(worker, selectors.EVENT_READ)
    while not progress.ended:
        for key, _ in selector.select(min(next_sample, deadline) - time.monotonic()):
            worker = cast(Worker, key.fileobj)
            for news in worker.read_news():
                progress.take(worker.job, news)
                _pass_on(news, worker, workers)
        for worker in workers:
            worker.send_mail()
        now = time.monotonic()
        if may_end_early and progress.is_within(options.suboptimality):
            deadline = min(deadline, now + _TIDYING_SECONDS)
        if progress.ended:
            break
        if interrupts.requested:
            progress.status = "interrupted"
        elif now >= deadline:
            progress.status = "timeout"
        elif now >= next_sample:
            _sample_memory(workers, progress, options.memory_limit)
            show(progress)
            next_sample = time.monotonic() + _SAMPLE_INTERVAL


def _pass_on(news: News, sender: Worker, workers: list[Worker]) -> None:
    if isinstance(news, BetterPlan | LowerBound):
        for worker in workers:
            if worker is not sender:  # the evidence for a bound stays here
                worker.post(news if isinstance(news, BetterPlan) else LowerBound(news.value))


def _take_last_news(workers: list[Worker], progress: Progress) -> None:
    if progress.winner is None:
        for worker in workers:
            for news in worker.last_news():
                progress.take(worker.job, news)


def _sample_memory(workers: list[Worker], progress: Progress, megabytes: float | None) -> None:
    memory = sum(worker.memory() for worker in workers)
    progress.peak_memory = max(progress.peak_memory, memory)
    if memory > (megabytes or math.inf) * 2**20:
        progress.status, progress.limit = "memout", memory_limit_in_words(megabytes)
