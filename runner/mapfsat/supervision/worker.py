"""The process in which a search runs, so that a limit can end it at any point, even mid-encoding.

It leads a session of its own, with its solvers in it. News goes out on one pipe. A second pipe is
a lifeline: it closes when the supervisor dies, even by SIGKILL, and then the worker ends its tree.
"""

import gc
import os
import pickle
import resource
import signal
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn

from mapfcnf.errors import InputError, MapfError, SolverError
from mapfcnf.problem.instance import Instance
from mapfsat.options import Options
from mapfsat.processes import adopt_orphans, has_no_descendants, kill_descendants, kill_tree
from mapfsat.result import Status
from mapfsat.search.outline import search
from mapfsat.search.run import Run
from mapfsat.solvers.profiles import Solver
from mapfsat.solvers.session import News
from mapfsat.storage.workspace import Workspace

_LENGTH_BYTES = 8


@dataclass(frozen=True)
class Job:
    instance: Instance
    options: Options
    solver: Solver
    workspace: Workspace
    started: float
    variant: int


class Worker:
    """The supervisor's end."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.pipe, news = os.pipe()
        lifeline, self._lifeline = os.pipe()
        self._received = bytearray()
        self._process = None
        self._finished = False
        if threading.active_count() == 1:
            self.pid = os.fork()
            if self.pid == 0:
                _close_all_but(news, lifeline)
                _work(job, news, lifeline)
        else:  # forking beside other threads can deadlock, so pay for a fresh interpreter
            arguments = [sys.executable, "-P", "-m", __name__, str(news), str(lifeline)]
            self._process = subprocess.Popen(
                arguments, stdin=subprocess.PIPE, pass_fds=(news, lifeline)
            )
            self.pid = self._process.pid
            with self._process.stdin as stdin:  # type: ignore[union-attr]
                pickle.dump(job, stdin)
        os.close(news)
        os.close(lifeline)

    def fileno(self) -> int:
        return self.pipe

    def read_news(self) -> list[News]:
        """Call when the pipe is readable. Never waits for the rest of a message."""
        chunk = os.read(self.pipe, 1 << 20)
        if not chunk:
            raise SolverError("the search process was killed, perhaps by the system for its memory")
        self._received += chunk
        news = []
        while len(self._received) >= _LENGTH_BYTES:
            end = _LENGTH_BYTES + int.from_bytes(self._received[:_LENGTH_BYTES])
            if len(self._received) < end:
                break
            news.append(pickle.loads(self._received[_LENGTH_BYTES:end]))
            del self._received[:end]
        self._finished |= any("finished" in message for message in news)
        return news

    def stop(self) -> None:
        if self._finished:  # it has ended its own tree
            os.kill(self.pid, signal.SIGKILL)
        else:
            kill_tree(self.pid)
        if self._process:
            self._process.wait()
        else:
            with suppress(ChildProcessError):  # the program around us may ignore SIGCHLD
                os.waitpid(self.pid, 0)
        os.close(self.pipe)
        os.close(self._lifeline)


def _close_all_but(*kept: int) -> None:
    """A forked worker must not hold a lifeline open: its own, or an earlier worker's."""
    gc.freeze()  # nor finalise the parent's objects, which would close reused descriptors
    signal.set_wakeup_fd(-1)
    low, high = sorted(kept)
    os.closerange(3, low)
    os.closerange(low + 1, high)
    os.closerange(high + 1, os.sysconf("SC_OPEN_MAX"))


def _work(job: Job, news: int, lifeline: int) -> NoReturn:
    one_at_a_time = threading.Lock()

    def tell(message: News) -> None:
        data = pickle.dumps(message)
        with one_at_a_time, suppress(BrokenPipeError), open(news, "wb", closefd=False) as pipe:
            pipe.write(len(data).to_bytes(_LENGTH_BYTES) + data)

    try:
        os.setsid()
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGCHLD:
            signal.signal(number, signal.SIG_DFL)
        adopt_orphans()
        gc.disable()  # the searches make millions of tuples, and hardly a cycle
        watcher = threading.Thread(target=_end_with_supervisor, args=(lifeline, job.workspace))
        watcher.start()
        run = Run(
            job.solver,
            job.workspace,
            tell,
            job.options.memory_limit,
            options=job.options,
            started=job.started,
            variant=job.variant,
        )
        outcome = _outcome(job.instance, run)
        if not has_no_descendants():
            kill_descendants(os.getpid())
        run.stats["peak_memory_mb"] = _peak_memory_mb()
        tell({"stats": run.stats, "solving_since": None, "finished": True, **outcome})
        watcher.join()  # stay, to clean up if the supervisor dies before it has
    finally:
        os._exit(1)


def _outcome(instance: Instance, run: Run) -> News:
    try:
        _limit_address_space(run.options.memory_limit)
        return {"status": _status(instance, run)}
    except MemoryError:
        return {"status": "memout"}
    except MapfError as error:
        return {"error": error}
    except OSError as error:
        cause = f"cannot write there: {error.strerror}"
        return {"error": InputError(cause, str(run.workspace.folder))}
    except Exception:
        return {"error": RuntimeError(f"a fault in mapfsat:\n{traceback.format_exc()}")}


def _status(instance: Instance, run: Run) -> Status:
    bounds = search(instance, run)
    if bounds is None:
        return "unsolvable"
    if run.options.proof:
        from mapfsat.proofs.certificate import write_certificate

        write_certificate(run, bounds)
    return "optimal" if bounds.cost == bounds.lower else "bounded"


def _limit_address_space(megabytes: float | None) -> None:
    """A backstop for a burst between two of the supervisor's samples. Solvers inherit it.

    Address space overstates memory, so it allows twice the limit on top of what is mapped now.
    """
    if megabytes is not None:
        import psutil

        wanted = psutil.Process().memory_info().vms + int(min(2 * megabytes, 2**40) * 2**20)
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or wanted < soft:
            with suppress(ValueError, OSError):  # macOS has no such limit
                resource.setrlimit(resource.RLIMIT_AS, (wanted, hard))


def _peak_memory_mb() -> float:
    peaks = (
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return max(peaks) / (2**20 if sys.platform == "darwin" else 2**10)


def _end_with_supervisor(lifeline: int, workspace: Workspace) -> None:
    try:
        os.read(lifeline, 1)
        kill_descendants(os.getpid())
        workspace.clean_up()
    finally:
        os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    _work(pickle.load(sys.stdin.buffer), *map(int, sys.argv[1:]))
