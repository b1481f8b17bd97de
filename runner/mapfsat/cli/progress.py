"""One live line on a terminal while a search runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TYPE_CHECKING

from mapfsat.supervision.supervisor import Progress

if TYPE_CHECKING:
    from rich.live import Live

_QUIET_SECONDS = 0.3  # an easy instance is done sooner than rich is imported


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    with ExitStack() as stack:

        @cache
        def display() -> "Live":
            from rich.console import Console
            from rich.live import Live

            console = Console(stderr=True, highlight=False)
            live = Live(console=console, auto_refresh=False, transient=True)
            return stack.enter_context(live)

        def update(progress: Progress) -> None:
            if progress.seconds > _QUIET_SECONDS and sys.stderr.isatty():
                display().update(_line(progress), refresh=True)

        yield update


def _line(progress: Progress) -> str:
    plan = "none yet" if progress.cost is None else progress.cost
    size = "{variables:,} variables, {clauses:,} clauses".format_map(progress.stats)
    return (
        f"lower bound {progress.lower_bound} | best plan {plan} | {size} | {progress.seconds:.1f} s"
    )
