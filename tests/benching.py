"""What the tests of experiments share: experiment files, scripted contenders, and results."""

import json
import sys

from mapfsat.experiments.experiment import Choices, load_experiment
from support import EXAMPLES, run_cli

CORRIDOR = f"[[instances]]\nscenarios = {json.dumps(str(EXAMPLES / 'corridor.scen'))}\n"
PLANT = f"[[instances]]\nfloor = {json.dumps(str(EXAMPLES / 'plant.yaml'))}\nagents = 2\n"


def grids(count):
    return f'[[instances]]\nsize = "4x4"\nagents = 2\nseeds = {{ from = 1, to = {count} }}\n'


def script(name, code, *arguments, extra=""):
    """The table of an outside contender that runs Python `code`, and prints `cost N`."""
    command = [sys.executable, "-S", "-c", f"import os, sys, time\n{code}", *map(str, arguments)]
    return (
        f"[contenders.{json.dumps(name)}]\ncommand = {json.dumps(command)}\n"
        f"cost_pattern = 'cost (\\d+)'\nrules = ['vacant', 'standard']\n{extra}\n"
    )


def write_experiment(folder, *parts):
    (folder / "trial.toml").write_text("\n".join(parts))
    return folder / "trial.toml"


def tasks_of(folder, *parts, **choices):
    return load_experiment(str(write_experiment(folder, *parts)), Choices(**choices)).tasks


def bench(folder, *parts, flags=()):
    return run_cli("bench", write_experiment(folder, *parts), "-o", folder / "out", *flags)


def stored(folder):
    path = folder / "out" / "results.jsonl"
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [json.loads(line) for line in lines]
