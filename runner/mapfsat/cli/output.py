"""Handing a result to the user: summary, JSON, plan file or picture, and the exit code."""

import errno
import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import typer

from mapfcnf.errors import InputError, suggestion
from mapfcnf.problem.graph import show
from mapfcnf.problem.instance import Instance, agent_label
from mapfcnf.vocabulary import Position
from mapfsat.cli.streams import give_up_on, say
from mapfsat.cli.summary import summary
from mapfsat.formats.plans import PLAN_FORMATS, plan_format, plan_text
from mapfsat.pictures import PICTURE_FORMATS
from mapfsat.result import EXIT_CODES, Result, outcome_of
from mapfsat.storage.files import write_text
from mapfsat.storage.safekeeping import earlier_kept, keep_elsewhere, require_writable
from mapfsat.supervision.interrupts import held_interrupts

_MOST_STEPS_PRINTED = 400
_JSON_HEAD_BYTES = 400  # our JSON states its rule and costs before its paths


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
        self.format = _output_format(path, format, instance)
        self.plan_on_stdout = path is None and format is not None
        self._texts: dict[str, str] = {}
        if path is not None:
            require_destination(path, inputs)
        elif self.format in PICTURE_FORMATS or (as_json and self.format != "json"):
            raise InputError(f"--format {self.format} needs -o FILE here")
        if instance.floor is not None and self.format not in PICTURE_FORMATS:
            from mapfsat.api.floors import warn_if_not_in_metres

            warn_if_not_in_metres(self.format, path)
        if draw:
            from mapfsat.pictures.terminal import require_showable

            if as_json or self.plan_on_stdout:
                raise InputError("--show needs the terminal to itself; write the plan with -o FILE")
            require_showable(instance)

    def finish(self, result: Result) -> NoReturn:
        """Each destination is tried, whatever became of the other."""
        with held_interrupts():
            if self.path is None or self.format in PICTURE_FORMATS:  # drawing may take long
                printing = _attempt(lambda: self._print(result))
                writing = _attempt(lambda: self._write(result))
            else:  # and so may the reader of our output
                writing = _attempt(lambda: self._write(result))
                printing = _attempt(lambda: self._print(result))
            if printing:
                give_up_on(sys.stdout)
            if self.path is not None and isinstance(printing, BrokenPipeError):
                printing = None  # as after `| head`, and the file has it all
            failure = writing or printing
            if failure is None:
                raise typer.Exit(EXIT_CODES[result.status])
            say(f"error: {_in_words(failure, self.path if writing else 'standard output')}")
            if writing or self.path is None:
                self._keep_elsewhere(result)
        raise typer.Exit(EXIT_CODES["interrupted"] if isinstance(failure, KeyboardInterrupt) else 2)

    def salvage(self, result: Result) -> None:
        """The plan of a run that failed. Such a run prints nothing on stdout."""
        say(f"The run failed, but it had found a plan.\n{summary(result)}")
        if self.path is None and _is_short(result):
            say(self._listing(result))
        elif self.path is None:
            self._keep_elsewhere(result)
        elif failure := _attempt(lambda: self._write(result, failed=True)):
            say(f"error: {_in_words(failure, self.path)}")
            self._keep_elsewhere(result)
        else:
            say(f"The plan is in {self.path}.")

    def _text(self, format: str, result: Result) -> str:
        if format not in self._texts:
            self._texts[format] = plan_text(format, self.instance, result)
        return self._texts[format]

    def _print(self, result: Result) -> None:
        if sys.stdout is None:
            raise BrokenPipeError(errno.EPIPE, "it is closed")
        if self.as_json:
            sys.stdout.write(self._text("json", result))
        elif self.plan_on_stdout:
            if result.paths is not None or self.format == "json":
                sys.stdout.write(self._text(self.format, result))
            say(summary(result))
        else:
            self._print_plan(result)
            print(summary(result))
        sys.stdout.flush()

    def _print_plan(self, result: Result) -> None:
        if not result.paths:
            return
        if self.draw:
            from mapfsat.pictures.terminal import show_plan

            show_plan(self.instance, result.paths, result.headings)
        elif _is_short(result):
            print(self._listing(result))
        elif self.path is None:
            print("The plan is too long to print; to choose its file, give -o FILE.")
            self._keep_elsewhere(result)

    def _listing(self, result: Result) -> str:
        texts = map(_steps, result.paths or [])
        if result.trajectories is not None:
            from mapfsat.floors.trajectories import waypoints

            texts = map(waypoints, result.trajectories)
        return "\n".join(
            f"{agent_label(self.instance, agent)}: {text}" for agent, text in enumerate(texts)
        )

    def _write(self, result: Result, failed: bool = False) -> None:
        path = self.path
        if path is None:
            return
        as_asked = EXIT_CODES[result.status] == 0 and not failed
        if result.paths is None and self.format != "json":
            left = "; it is left as it was" if path.is_file() else ""
            say(f"There is no plan to write to {path}{left}.")
        elif as_asked or not _may_hold_better(path, result):
            self._save(path, result)
        else:
            with earlier_kept(path) as kept:
                self._save(path, result)
            say(f"What was in {path} before is now in {kept}.")

    def _save(self, path: Path, result: Result) -> None:
        if self.format in PICTURE_FORMATS:
            from mapfsat.pictures import save_picture

            outcome = outcome_of(result)
            save_picture(
                path,
                self.format,
                self.instance,
                result.paths,
                result.rule,
                outcome,
                result.headings,
            )
        else:
            write_text(path, self._text(self.format, result))

    def _keep_elsewhere(self, result: Result) -> None:
        if result.paths is None:
            return
        text = self._text("json", result)
        if kept := keep_elsewhere(text):
            say(f"The plan is kept in {kept}.")
        else:
            say(f"No file can be written, so here is the plan:\n{text.rstrip()}")


def input_files(path: Path, map: Path | None, instance: Instance) -> list[Path]:
    """The instance's file and its map, named or found."""
    beside = path.with_name(instance.map_name or path.name)
    return [path, map or beside, *(Path(source) for source in instance.sources)]


def require_destination(path: Path, inputs: Iterable[Path]) -> None:
    if path.is_dir():
        raise InputError("it is a folder; name a file", str(path))
    if not path.parent.is_dir():
        raise InputError(f"the folder {path.parent} does not exist", str(path))
    if path.is_file() and any(given.exists() and path.samefile(given) for given in inputs):
        raise InputError("it is an input of this command; write to another file", str(path))
    require_writable(path)


def _output_format(path: Path | None, name: str | None, instance: Instance) -> str:
    suffix = path.suffix.lower() if path else ""
    if (wanted := (name or suffix[1:]).lower()) in PICTURE_FORMATS:
        return wanted
    plans, names = PLAN_FORMATS.values(), [*PLAN_FORMATS, *PICTURE_FORMATS]
    if name is None and not any(suffix in plan.suffixes for plan in plans):
        endings = ", ".join(plan.suffixes[0] for plan in plans)
        pictures = ", ".join(f".{picture}" for picture in PICTURE_FORMATS)
        cause = f"its suffix names no format; use {endings} for a plan, {pictures} for a picture"
        raise InputError(f"{cause}, or give --format with one of {', '.join(names)}", str(path))
    if name is not None and wanted not in names and not any(wanted in p.aliases for p in plans):
        raise InputError(f"unknown format {name!r}; {suggestion(name, names)}")
    return plan_format(path, name, instance)


def _attempt(step: Callable[[], None]) -> BaseException | None:
    """What went wrong, be it a fault of our own: the plan must still be kept."""
    try:
        with held_interrupts() as interrupts, interrupts.abandonable():
            step()
    except (Exception, KeyboardInterrupt) as failure:
        return failure
    except SystemExit:  # how rich answers a closed pipe
        return BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE))
    return None


def _in_words(failure: BaseException, where: object) -> str:
    if isinstance(failure, InputError):
        return str(failure.in_file(str(where)))
    if isinstance(failure, KeyboardInterrupt):
        return f"{where}: interrupted while writing it"
    cause = failure.strerror if isinstance(failure, OSError) else None
    cause = "out of memory" if isinstance(failure, MemoryError) else cause
    return f"{where}: cannot write it: {cause or repr(failure)}"


def _may_hold_better(path: Path, result: Result) -> bool:
    """False where the file surely holds no plan, or one under the same rule that is no cheaper."""
    if not path.is_file() or path.stat().st_size == 0:
        return False
    head = ""
    with suppress(OSError), path.open("rb") as stream:
        head = stream.read(_JSON_HEAD_BYTES).decode(errors="replace")
    key = "sum_of_costs" if result.objective == "soc" else "makespan"
    stated = re.search(rf'"{key}": (null|[0-9]+),', head)
    if stated is None or stated[1] == "null":
        return stated is None
    same_question = f'"rule": "{result.rule}", "objective": "{result.objective}"' in head
    return result.cost is None or not same_question or int(stated[1]) < result.cost


def _is_short(result: Result) -> bool:
    return sum(map(len, result.paths or [])) <= _MOST_STEPS_PRINTED


def _steps(path: Sequence[Position]) -> str:
    return " ".join(show(position).removeprefix("vertex ") for position in path)
