"""Process trees: their threads, their memory, and their end."""

import ctypes
import os
import signal
import subprocess
import sys
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from psutil import Process

_SET_PDEATHSIG, _SET_CHILD_SUBREAPER = 1, 36
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else lambda *_: 0


def die_with_parent() -> None:
    """Have Linux kill this process when its parent dies, however that happens."""
    _prctl(_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)


def adopt_orphans() -> None:
    """Keep descendants whose parents die within this process's tree, where they can be found."""
    _prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def has_no_descendants() -> bool:
    """Whether that is certain, in a process that adopts orphans. It is cheaper than a sweep."""
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return sys.platform == "linux"
    return False


def has_native_threads() -> bool:
    """Whether a fork would leave threads behind, those that `threading` cannot see included.

    numpy's idle pool does not count, as it stops itself before any fork. So that is provoked by
    starting a program: with `user`, it takes a true fork, in which no Python runs.
    """
    if _thread_count() > 1:
        with suppress(OSError):
            subprocess.run(["true"], user=os.geteuid())
    return _thread_count() > 1


def _thread_count() -> int:
    with suppress(OSError):
        return len(os.listdir("/proc/self/task"))
    import psutil

    return psutil.Process().num_threads()


def tree_memory(pid: int) -> int:
    """The resident bytes of a process and all its descendants."""
    import psutil

    total = 0
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in root, *_descendants(root, tuple(psutil.pids())):
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total


def memory_beyond(pid: int, inherited: int) -> int:
    """As `tree_memory`, for a forked process, less the bytes that it began with."""
    import psutil

    total = 0
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        total = max(root.memory_info().rss - inherited, 0)
        command = root.cmdline()
        for process in _descendants(root, tuple(psutil.pids())):
            with suppress(psutil.Error):
                if process.cmdline() != command:  # else a copy, about to become a solver
                    total += process.memory_info().rss
    return total


@lru_cache(maxsize=64)
def _descendants(root: "Process", all_pids: tuple[int, ...]) -> list["Process"]:
    """Finding them reads a file of every process, so it is done again only when those change."""
    return root.children(recursive=True)


def kill_descendants(pid: int) -> None:
    """Sweep until none is alive: one may fork while another is being killed."""
    import psutil

    killed: set[psutil.Process] = set()
    with suppress(psutil.Error):
        while fresh := set(psutil.Process(pid).children(recursive=True)) - killed:
            for process in fresh:
                with suppress(psutil.Error):
                    process.kill()
            killed |= fresh


def kill_tree(pid: int) -> None:
    """End the leader of a session, with its group and any descendant that has left the group."""
    try:
        kill_descendants(pid)
    finally:  # even if a second Ctrl-C lands in the sweep
        for kill in os.killpg, os.kill:
            with suppress(ProcessLookupError, PermissionError):
                kill(pid, signal.SIGKILL)
