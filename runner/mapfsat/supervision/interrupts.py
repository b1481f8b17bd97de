"""Ctrl-C as a request to stop, heeded where no plan is lost and no process is left."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
_PATIENCE_SECONDS = 1.0


class Interrupts:
    """A signal handler that only takes note."""

    def __init__(self) -> None:
        self.requested = False
        self._may_abandon = False

    def __call__(self, *_: object) -> None:
        self.requested = True
        if self._may_abandon:
            self._may_abandon = False  # a further signal must not put the alarm off
            signal.setitimer(signal.ITIMER_REAL, _PATIENCE_SECONDS)

    @contextmanager
    def abandonable(self) -> Iterator[None]:
        """For work that may block: a second after a new signal it gets `KeyboardInterrupt`.

        It takes the process's alarm, so it is for the command line only.
        """
        earlier = signal.signal(signal.SIGALRM, signal.default_int_handler)
        self._may_abandon = True
        try:
            yield
        finally:
            self._may_abandon = False
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, earlier)


@contextmanager
def held_interrupts() -> Iterator[Interrupts]:
    """Hold back the signals that would raise `KeyboardInterrupt`. Other handlers stay."""
    handlers = {}
    if threading.current_thread() is threading.main_thread():  # no other gets signals
        handlers = {number: signal.getsignal(number) for number in _SIGNALS}
    outer = (handler for handler in handlers.values() if isinstance(handler, Interrupts))
    interrupts = next(outer, Interrupts())
    held = [number for number in handlers if handlers[number] is signal.default_int_handler]
    try:
        for number in held:
            signal.signal(number, interrupts)
        yield interrupts
    finally:
        for number in held:
            signal.signal(number, signal.default_int_handler)
