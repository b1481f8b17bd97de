"""Handing a result to the user: summary, JSON, plan file or picture, and the exit code."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NoReturn

import typer

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import show
from mapfcnf.problem.instance import Instance, agent_label
from mapfcnf.vocabulary import Position
from mapfsat.formats.plans import plan_format, plan_text
from mapfsat.pictures import PICTURE_FORMATS
from mapfsat.result import EXIT_CODES, Result
from mapfsat.storage.files import write_text

_MOST_STEPS_PRINTED = 400
_OBJECTIVES = {"soc": "sum of costs", "makespan": "makespan"}
_STOPS = {
    "timeout": "the time limit was reached",
    "memout": "the limit on memory or size was reached",
    "interrupted": "stopped on request",
    "unsat": "the solver says that the formula has no model",
}


class Delivery:
    """Made before the work starts, so that a bad destination is refused before time is spent."""

    def __init__(
        self,
        instance: Instance,
        as_json: bool,
        path: Path | None,
        format: str | None,
        draw: bool,
        inputs: Iterable[Path],
    ) -> None:
        self.instance, self.as_json, self.path, self.draw = instance, as_json, path, draw
        wanted = (format or (path.suffix[1:] if path else "")).lower()
        self.format = wanted if wanted in PICTURE_FORMATS else plan_format(path, format, instance)
        self.plan_on_stdout = path is None and format is not None
        if path is not None:
            require_destination(path, inputs)
        elif self.format in PICTURE_FORMATS or (as_json and self.format != "json"):
            raise InputError(f"--format {self.format} needs -o FILE here")
        if draw:
            from mapfsat.pictures.terminal import require_showable

            if as_json or self.plan_on_stdout:
                raise InputError("--show needs the terminal to itself; write the plan with -o FILE")
            require_showable(instance)

    def finish(self, result: Result) -> NoReturn:
        """Prints before it writes: if the disk is full, the result is not lost."""
        try:
            self._print(result)
        finally:  # nor if the reader of our output has gone
            if self.path is not None:
                self._write(self.path, result)
        raise typer.Exit(EXIT_CODES[result.status])

    def _print(self, result: Result) -> None:
        has_plan = result.paths is not None
        if self.as_json or self.plan_on_stdout:
            if has_plan or self.format == "json" or self.as_json:
                sys.stdout.write(
                    plan_text("json" if self.as_json else self.format, self.instance, result)
                )
            if not self.as_json:
                print(summary(result), file=sys.stderr)
        else:
            self._print_plan(result)
            print(summary(result))

    def _print_plan(self, result: Result) -> None:
        if result.paths is None:
            return
        if self.draw:
            from mapfsat.pictures.terminal import show_plan

            show_plan(self.instance, result.paths)
        elif sum(map(len, result.paths)) <= _MOST_STEPS_PRINTED:
            for agent, path in enumerate(result.paths):
                print(f"{agent_label(self.instance, agent)}: {_steps(path)}")
        elif self.path is None:
            print("The plan is too long to print: write it with -o FILE, or use --json.")

    def _write(self, path: Path, result: Result) -> None:
        if result.paths is None and self.format != "json":
            print(f"There is no plan to write to {path}.", file=sys.stderr)
        elif self.format in PICTURE_FORMATS:
            from mapfsat.pictures import save_picture

            save_picture(path, self.format, self.instance, result.paths or [], result.rule)
        else:
            write_text(path, plan_text(self.format, self.instance, result))


def input_files(path: Path, map: Path | None, instance: Instance) -> list[Path]:
    """The instance's file and its map, named or found beside it."""
    return [path, map or path.with_name(instance.map_name or path.name)]


def require_destination(path: Path, inputs: Iterable[Path]) -> None:
    if path.is_dir():
        raise InputError("it is a folder; name a file", str(path))
    if not path.parent.is_dir():
        raise InputError(f"the folder {path.parent} does not exist", str(path))
    if path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
        raise InputError("it is an input of this command; write to another file", str(path))


def summary(result: Result) -> str:
    stats, objective = result.stats, _OBJECTIVES[result.objective]
    costs = f"sum of costs {result.sum_of_costs}, makespan {result.makespan}"
    if result.status in ("optimal", "bounded"):
        lines = [f"{result.status}: {costs} (plan checked)"]
    else:
        lines = [f"{result.status}: {result.reason or _STOPS[result.status]}"]
        if result.paths is not None:
            lines.append(f"  best plan so far: {costs} (plan checked)")
    if result.status != "optimal" and result.lower_bound is not None:
        ratio = (
            f", so the plan is within {stats['ratio']:.4f} x the optimum"
            if "ratio" in stats
            else ""
        )
        lines.append(f"  proved: {objective} is at least {result.lower_bound}{ratio}")
    lines.append(f"  {stats['agents']} agents, rule {result.rule}, objective {objective}")
    if "limit" in stats:
        lines.append(f"  {stats['limit']}")
    if "groups" in stats:
        largest = max(map(len, stats["groups"]), default=0)
        lines.append(
            f"  {len(stats['groups'])} independent groups, the largest of {largest} agents"
        )
    if "search" in stats and result.status != "unsolvable":
        lines.append("  search {search}, encoding {encoding}, solver {solver}".format_map(stats))
        size = "{variables:,} variables, {clauses:,} clauses".format_map(stats)
        lines.append(f"  {size}, {stats['sat_calls']:,} SAT calls, {stats['seconds']:.2f} s")
    return "\n".join(lines)


def _steps(path: Sequence[Position]) -> str:
    return " ".join(show(position).removeprefix("vertex ") for position in path)
