"""Runs one command under limits, in the current folder, and prints what it measured as JSON.

This is a small process of its own for three reasons. Nothing else in it delays the clock. A
child's peak memory starts at its parent's size. And it outlives a bench that is killed: when its
stdin closes, it ends the run and removes the folder.
"""

import json
import os
import select
import shutil
import signal
import subprocess
import sys
import threading
import time
from typing import Any

import psutil

from mapfsat import processes

MEMORY_INTERVAL = 0.1
MAX_OUTPUT_BYTES = 2**28
OUTPUTS = ("stdout.log", "stderr.log")


class Exit(threading.Thread):
    """Blocks on the child, so that its end is timed when it happens and not at the next poll."""

    def __init__(self, pid: int) -> None:
        super().__init__(daemon=True)
        self.pid = pid

    def run(self) -> None:
        _, status, usage = os.wait4(self.pid, 0)
        self.moment = time.perf_counter()
        self.code = os.waitstatus_to_exitcode(status)
        self.peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def measure(command: list[str], time_limit: float, memory_limit: float) -> dict[str, Any]:
    with open(OUTPUTS[0], "wb") as stdout, open(OUTPUTS[1], "wb") as stderr:
        started = time.perf_counter()
        child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            start_new_session=True,
            preexec_fn=processes.die_with_parent,
        )
    end = Exit(child.pid)
    end.start()
    try:
        peak, flooded = _watch(end, started + time_limit, memory_limit)
    finally:
        processes.kill_tree(child.pid)
        processes.kill_descendants(os.getpid())
    end.join()
    seconds, peak = end.moment - started, max(peak, end.peak)
    limit = "memout" if peak > memory_limit else "timeout" if seconds >= time_limit else None
    return {
        "seconds": round(seconds, 4),
        "peak_memory_mb": round(peak / 2**20, 1),
        "exit_code": end.code,
        "limit": "output" if flooded else limit,
    }


def _watch(end: Exit, deadline: float, memory_limit: float) -> tuple[int, bool]:
    """Until the exit or a limit. Gives the peak memory seen, and whether the output is too long."""
    peak = 0
    while True:
        end.join(min(MEMORY_INTERVAL, max(deadline - time.perf_counter(), 0)))
        if select.select([sys.stdin], [], [], 0)[0]:
            raise SystemExit(1)
        flooded = sum(map(os.path.getsize, OUTPUTS)) > MAX_OUTPUT_BYTES
        if flooded or not end.is_alive() or time.perf_counter() >= deadline:
            return peak, flooded
        peak = max(peak, processes.tree_memory(os.getpid()) - psutil.Process().memory_info().rss)
        if peak > memory_limit:
            return peak, False


def main() -> None:
    time_limit, memory_limit_mb, *command = sys.argv[1:]
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
        signal.signal(number, lambda *_: sys.exit(1))
    processes.adopt_orphans()
    try:
        measured = measure(command, float(time_limit), float(memory_limit_mb) * 2**20)
        print(json.dumps(measured), flush=True)
    except (SystemExit, BrokenPipeError):
        shutil.rmtree(os.getcwd(), ignore_errors=True)
        sys.exit("the run was ended from outside")
    except OSError as error:
        sys.exit(f"cannot start {command[0]}: {error.strerror}")


if __name__ == "__main__":
    main()
