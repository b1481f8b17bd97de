"""A real Dask scheduler and two workers, each a process of its own, on loopback only."""

import os
import shutil
import subprocess
import sys

import psutil
import pytest

from benching import script, stored, write_experiment
from support import EXAMPLES, command_line, gone, wait_for

pytest.importorskip("distributed")

# Left to itself Dask listens on every interface, and finds its address by way of a public one.
# Every process of the test loads this, which stops and notes any such attempt.
LOOPBACK_ONLY = """
import os, sys

def guard(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto"):
        address = arguments[1]
        if isinstance(address, tuple) and address[0] != "127.0.0.1":
            with open(os.environ["STRAY_LOG"], "a") as log:
                print(event, address, file=log)
            raise PermissionError(address)

sys.addaudithook(guard)
"""
NODE = """
import asyncio, sys, distributed

async def main():
    local = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    if sys.argv[1:]:
        node = distributed.Worker(sys.argv[1], nthreads=1, **local)
    else:
        node = distributed.Scheduler(port=0, **local)
    async with node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(main())
"""
# Leaves its id in a folder, and answers once that folder holds a file named "go".
GATED = """
assert open(sys.argv[2]).read().startswith("version 1")
open(os.path.join(sys.argv[1], str(os.getpid())), "w").close()
while not os.path.exists(os.path.join(sys.argv[1], "go")):
    time.sleep(0.02)
print("cost 1")
"""


@pytest.fixture
def start(tmp_path):
    """Starts guarded processes, and ends them after the test."""
    (tmp_path / "sitecustomize.py").write_text(LOOPBACK_ONLY)
    stray = tmp_path / "stray.log"
    variables = {"PYTHONPATH": tmp_path, "STRAY_LOG": stray, "TMPDIR": tmp_path}
    environment = os.environ | {name: str(path) for name, path in variables.items()}
    started = []

    def start(command):
        started.append(
            subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE)
        )
        return started[-1]

    yield start
    for process in reversed(started):
        process.kill()
        process.communicate()
    assert not stray.exists(), stray.read_text()


@pytest.mark.sweep
def test_a_cluster_survives_a_killed_bench_and_a_killed_worker(tmp_path, start):
    address = start([sys.executable, "-c", NODE]).stdout.readline().decode().strip()
    assert address.startswith("tcp://127.0.0.1:")
    workers = [start([sys.executable, "-c", NODE, address]) for _ in range(2)]
    assert all(worker.stdout.readline() for worker in workers)

    gate, maps = tmp_path / "gate", tmp_path / "maps"
    gate.mkdir()
    shutil.copytree(EXAMPLES, maps)
    file = write_experiment(
        tmp_path,
        script("gated", GATED, gate, "{scenario}"),
        '[[instances]]\nscenarios = "crossing.scen"\nagents = [1, 2, 3, 4, 5]',
        '[[instances]]\nscenarios = "corridor.scen"\nrule = "standard"\nrun = ["mapfsat", "icbs"]',
    )
    command = command_line("bench", file, "-o", "out", "--maps", maps, "--scheduler", address)

    def running():
        return [int(path.name) for path in gate.iterdir() if not gone(int(path.name))]

    abandoned = start(command)
    wait_for(lambda: len(running()) == 2)
    abandoned.kill()
    wait_for(lambda: not running(), 20)

    bench = start(command)
    wait_for(lambda: len(running()) == 2)
    shutil.rmtree(maps)  # from here on, the instances exist only in the tasks
    (victim,) = [p.pid for p in psutil.Process(workers[0].pid).children(True) if p.pid in running()]
    workers[0].kill()
    wait_for(lambda: gone(victim), 10)
    (gate / "go").touch()

    assert bench.wait(90) == 0
    assert sorted((r["contender"], r["agents"], r["cost"]) for r in stored(tmp_path)) == [
        *[("gated", agents, 1) for agents in range(1, 6)],
        ("icbs", 2, 7),
        ("mapfsat", 2, 7),
    ]
