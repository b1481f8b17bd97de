"""The command line in a forked process, since importing takes longer than most commands do.

Run as a script, this is the server: it imports once, and forks for each request on its stdin.
"""

import atexit
import gc
import json
import os
import select
import signal
import socket
import subprocess
import sys
import time
from functools import cache
from importlib import import_module

_LIBRARIES = ("typer", "yaml", "jinja2", "psutil", "pysat.card", "rich.progress", "mapfsat.formats")
_LARGEST_REQUEST = 2**20


def read_at_start_up():
    """The part of the environment that a fork cannot change."""
    names = ("PYTHON", "LC_", "LANG")
    return {name: value for name, value in os.environ.items() if name.startswith(names)}


def run_forked(arguments, cwd, timeout):
    """As `subprocess.run` with captured text would run `mapfsat` with these arguments."""
    server = _server(json.dumps(read_at_start_up()))
    readers, writers = zip(os.pipe(), os.pipe(), strict=True)
    request = [arguments, os.path.abspath(cwd or "."), dict(os.environ)]
    socket.send_fds(server, [json.dumps(request).encode()], writers)
    for writer in writers:
        os.close(writer)
    pid = int(server.recv(32))
    try:
        outputs = _read_to_the_end([*readers, server], time.monotonic() + timeout)
    except BaseException:
        os.kill(pid, signal.SIGKILL)
        _server.cache_clear()
        raise
    finally:
        for reader in readers:
            os.close(reader)
    stdout, stderr, code = (data.decode().replace("\r\n", "\n") for data in outputs)
    return subprocess.CompletedProcess(arguments, int(code), stdout, stderr)


def _read_to_the_end(sources, deadline):
    """Two pipes until they close, and the server's one message."""
    received, waiting = dict.fromkeys(sources, b""), set(sources)
    while waiting:
        ready = select.select(waiting, [], [], max(deadline - time.monotonic(), 0))[0]
        if not ready:
            raise TimeoutError("the command did not end")
        for source in ready:
            is_pipe = isinstance(source, int)
            chunk = os.read(source, 2**16) if is_pipe else source.recv(32)
            received[source] += chunk
            if not (is_pipe and chunk):
                waiting.remove(source)
    return received.values()


@cache
def _server(environment):
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-P", __file__], stdin=theirs, stdout=subprocess.DEVNULL
        )
    atexit.register(lambda: (ours.close(), process.wait()))
    return ours


def _serve():
    """Returns in each child, once that looks like a new process."""
    client = socket.socket(fileno=os.dup(0))
    while True:
        request, outputs, _, _ = socket.recv_fds(client, _LARGEST_REQUEST, 2)
        if not request:
            os._exit(0)
        if (pid := os.fork()) == 0:
            break
        for output in outputs:
            os.close(output)
        client.send(b"%d" % pid)
        client.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    client.close()
    for target, source in enumerate([os.open(os.devnull, os.O_RDONLY), *outputs]):
        os.dup2(source, target)
        os.close(source)
    # The old streams remember that they could seek, which a pipe cannot.
    for name, old in ("stdout", sys.stdout), ("stderr", sys.stderr):
        buffering = 1 if name == "stderr" else -1
        new = os.fdopen(old.fileno(), "w", buffering, old.encoding, old.errors, closefd=False)
        setattr(sys, name, new)
    sys.argv[1:], folder, environment = json.loads(request)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from mapfsat.cli import COMMANDS, main

    for module in *_LIBRARIES, *(f"mapfsat.cli.{name}" for name in COMMANDS):
        import_module(module)
    gc.freeze()
    _serve()
    main()
