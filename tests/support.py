"""What many tests need: the reference data, the command line, and small random instances."""

import json
import random
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from mapfcnf import InputError, Instance
from mapfcnf.solvability.regions import Regions
from mapfsat.solvers.profiles import find_solver
from warm import run_forked

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
RULES = ("vacant", "standard")
# Three agents reverse their order in a corridor with two bays.
JAM = Instance.from_rows([".....", "@.@.@"], [(1, 0), (2, 0), (3, 0)], [(3, 0), (2, 0), (1, 0)])


def shared(name):
    """A file of the reference data beside the checkout; skips the test where that is absent."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"the reference data has no {name}")
    return path


def tiny_cases():
    """(instance, record) pairs; record[rule] holds the optima."""
    records = map(json.loads, shared("cases/tiny.jsonl").read_text().splitlines())
    return [(Instance.from_rows(r["rows"], r["starts"], r["goals"]), r) for r in records]


def command_line(*arguments):
    return [sys.executable, "-m", "mapfsat", *map(str, arguments)]


def run_cli(*arguments, timeout=120, cwd=None, fresh=False, **options):
    """In a fork of a warm process; in a new one with `fresh` or any option of `subprocess.run`."""
    if fresh or options or sys.platform != "linux":
        options |= {"capture_output": True, "text": True, "timeout": timeout, "cwd": cwd}
        done = subprocess.run(command_line(*arguments), **options)
    else:
        done = run_forked(list(map(str, arguments)), cwd, timeout)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def random_instance(rng, most_vertices=8, most_agents=3):
    """A small grid or a small connected graph. It may be unsolvable."""
    if rng.random() < 0.5:
        width = rng.randint(2, 4)
        cells = [(x, y) for y in range(max(2, most_vertices // width)) for x in range(width)]
        free = [cell for cell in cells if rng.random() < 0.85] or cells
        rows = [
            "".join("." if (x, y) in free else "@" for x in range(width))
            for y in range(len(cells) // width)
        ]
        agents = rng.randint(1, max(1, min(most_agents, len(free) - 1)))
        return Instance.from_rows(rows, rng.sample(free, agents), rng.sample(free, agents))
    size = rng.randint(3, most_vertices)
    edges = [(v, rng.randrange(v)) for v in range(1, size)]
    edges += [rng.sample(range(size), 2) for _ in range(rng.randint(0, 3))]
    agents = rng.randint(2, min(most_agents, size - 1))
    starts, goals = rng.sample(range(size), agents), rng.sample(range(size), agents)
    return Instance.from_edges(size, edges, starts, goals)


def solve_json(*arguments, code=0):
    done = run_cli("solve", *arguments, "--json")
    assert done.returncode == code, done.stderr
    return json.loads(done.stdout)


def installed_solver(name):
    """The profile with its real programs; skips the test where they are absent."""
    try:
        return find_solver(name, {})
    except InputError as error:
        pytest.skip(str(error))


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def crowd(seed, side, agents, walls):
    """A seeded square grid with so many agents, all in its largest region."""
    rng = random.Random(seed)
    free = [[rng.random() >= walls for _ in range(side)] for _ in range(side)]
    graph = Instance.from_array(free, [], []).graph
    regions = Regions(graph)
    cells = graph.positions(
        [v for v in range(graph.size) if regions.of[v] == regions.sizes.argmax()]
    )
    return Instance.from_array(free, rng.sample(cells, agents), rng.sample(cells, agents))


def rectangle(side):
    """Two agents that cross an open square, so that all their shortest paths collide."""
    last = side - 1
    return Instance.from_rows(
        ["." * side] * side, [(1, 0), (0, 1)], [(last - 1, last), (last, last - 1)]
    )
