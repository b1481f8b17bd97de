"""Writing to stdout and stderr, whose readers may be gone and whose disks may be full."""

import os
import sys
from contextlib import suppress
from typing import TextIO


def say(text: str) -> None:
    """A line on stderr. If nobody can read it, the work goes on."""
    try:
        if sys.stderr is not None:
            print(text, file=sys.stderr, flush=True)
    except OSError:
        give_up_on(sys.stderr)


def give_up_on(stream: TextIO | None) -> None:
    """Else what is left in its buffer fails once more at exit, and changes the exit code."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        if stream is not None:
            os.dup2(nowhere.fileno(), stream.fileno())
