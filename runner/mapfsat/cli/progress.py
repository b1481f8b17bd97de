"""One live line on a terminal while a search runs."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TYPE_CHECKING

from mapfsat.cli.streams import give_up_on
from mapfsat.supervision.progress import Progress

if TYPE_CHECKING:
    from rich.live import Live

_QUIET_SECONDS = 0.3  # an easy instance is done sooner than rich is imported
_LASTING_SECONDS = 0.3  # a briefer phase would only flicker


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    with ExitStack() as stack:

        @cache
        def display() -> "Live":
            from rich.console import Console
            from rich.live import Live

            console = Console(stderr=True, highlight=False)
            live = Live(console=console, auto_refresh=False, transient=True)
            stack.callback(_regardless, live.stop)
            live.start()
            return live

        def update(progress: Progress) -> None:
            if progress.seconds > _QUIET_SECONDS and sys.stderr and sys.stderr.isatty():
                _regardless(lambda: display().update(_line(progress), refresh=True))

        yield update


def _regardless(draw: Callable[[], None]) -> None:
    """A terminal that has been closed is no reason to lose the plan."""
    try:
        draw()
    except OSError:
        give_up_on(sys.stderr)


def _line(progress: Progress) -> str:
    plan = "none yet" if progress.cost is None else progress.cost
    parts = [f"lower bound {progress.lower_bound}", f"best plan {plan}"]
    if progress.cost is not None and progress.lower_bound:
        parts.append(f"gap {progress.cost / progress.lower_bound - 1:.2%}")
    if progress.phase and time.monotonic() > progress.phase_since + _LASTING_SECONDS:
        parts.append(f"working on: {progress.phase}")
    elif progress.stats["clauses"]:
        parts.append(f"{progress.stats['clauses']:,} clauses")
    return " | ".join([*parts, f"{progress.seconds:.1f} s"])
