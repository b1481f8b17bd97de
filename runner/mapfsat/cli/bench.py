"""`mapfsat bench`: run an experiment."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from mapfcnf.errors import InputError


def command(
    source: Annotated[
        str,
        Argument(metavar="EXPERIMENT", help="A TOML file, or a shipped experiment such as small."),
    ],
    output: Annotated[
        Path | None,
        Option(
            "-o", "--output", metavar="DIR", help="For the results (default results/EXPERIMENT)."
        ),
    ] = None,
    jobs: Annotated[
        int | None, Option(min=1, metavar="N", help="Runs at a time on this machine (default 1).")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None,
    maps: Annotated[
        Path | None,
        Option(metavar="DIR", help="Where the maps, scenarios and tables of the experiment are."),
    ] = None,
    binary: Annotated[
        list[str] | None,
        Option(metavar="NAME=PATH", help="The program of an outside contender. Repeatable."),
    ] = None,
    only: Annotated[
        list[str] | None, Option(metavar="NAME,...", help="Run only these contenders.")
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Replace the experiment's limit per run.")
    ] = None,
    add: Annotated[
        list[str] | None,
        Option(metavar="NAME,...", help="Also run these contenders, such as icbs."),
    ] = None,
) -> None:
    """Run an experiment: every contender on every instance.

    A contender is a set of mapfsat's options, or another program.
    The same command resumes a stopped experiment.
    """
    from mapfsat.experiments.bench import run_experiment
    from mapfsat.experiments.experiment import Choices, load_experiment

    if scheduler is not None and jobs is not None:
        raise InputError("with --scheduler the workers set the number of jobs; leave --jobs out")
    binaries = dict(map(_name_and_path, binary or []))
    choices = Choices(maps, binaries, _names(only), time_limit, not scheduler, _names(add))
    experiment = load_experiment(source, choices)
    folder = output or Path("results", experiment.name)
    try:
        run_experiment(experiment, folder, jobs or 1, scheduler)
    except KeyboardInterrupt:
        print("interrupted; the same command resumes", file=sys.stderr)
        raise Exit(130) from None
    raise Exit(_conclude(folder))


def _names(lists: list[str] | None) -> list[str]:
    return [name.strip() for listed in lists or [] for name in listed.split(",")]


def _name_and_path(pair: str) -> tuple[str, str]:
    name, _, path = pair.partition("=")
    if not path:
        raise InputError(f"--binary takes NAME=PATH, such as eecbs=./eecbs, not {pair!r}")
    return name, path


def _conclude(folder: Path) -> int:
    """Print the outcome, and give the exit code."""
    from mapfsat.experiments.disagreements import crashes, disagreements
    from mapfsat.experiments.store import read_results
    from mapfsat.experiments.summary import tallies

    records = read_results(folder).records
    late_plans = any(record.cost is not None and not record.solved for record in records)
    for label, tally in tallies(records).items():
        plans = f", a plan for {tally.plans}" if late_plans else ""
        print(f"{label}: solved {tally.solved} of {tally.runs}, fastest on {tally.fastest}{plans}")
    flags = [f"failed: {line}" for line in crashes(records)]
    flags += [f"DISAGREEMENT: {line}" for line in disagreements(records)]
    for line in flags:
        print(line, file=sys.stderr)
    return 1 if flags else 0
