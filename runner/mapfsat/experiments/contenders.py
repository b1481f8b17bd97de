"""The three kinds of contender: how each is started, and how its answer is read."""

import json
import math
import re
import sys
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mapfsat.experiments.cases import COST_COLUMNS, Case
from mapfsat.experiments.record import SOLVED, Statement
from mapfsat.formats import save_instance
from mapfsat.result import EXIT_CODES
from mapfsat.storage.files import write_text

# Placeholders for files, and the names under which a run finds them in its folder.
INSTANCE_FILES = {
    "map": "instance.map",
    "scenario": "instance.scen",
    "mapf_t": "headings.scen",
    "cpf": "instance.cpf",
    "yaml": "instance.yaml",
    "json": "instance.json",
}
PLACEHOLDERS = (*INSTANCE_FILES, "binary", "agents", "rule", "time_limit", "suboptimality")
PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Contender(ABC):
    """`options` is plain data with all that decides its behaviour; it is stored with each run."""

    name: str
    label: str
    options: dict[str, Any]

    @property
    def overtime(self) -> float:
        """The seconds after the time limit in which it may still hand in a plan."""
        return float(self.options.get("overtime", 0))

    def solves(self, case: Case) -> bool:
        return True

    @abstractmethod
    def prepare(self, case: Case, time_limit: float, folder: Path) -> list[str]:
        """Write its input into `folder`, and give the command to run there."""

    def read_answer(self, case: Case, exit_code: int, stdout: str) -> Statement | None:
        """None where the run failed. By default this reads what `solve --json` prints."""
        try:
            result = json.loads(stdout)
            status = result["status"]
            if EXIT_CODES[status] != exit_code or status not in (*SOLVED, "timeout", "memout"):
                return None
            stats = {k: v for k, v in result["stats"].items() if not isinstance(v, list | dict)}
            stats["shortest"] = result.get("shortest")
            cost = result[COST_COLUMNS[case.objective]]
            return Statement(status, cost, result["lower_bound"], stats)
        except (ValueError, KeyError, TypeError):
            return None


@dataclass(frozen=True)
class Mapfsat(Contender):
    """`mapfsat solve` with `flags`. The text of the user's own config file travels along."""

    flags: dict[str, Any]
    config_text: str | None

    def prepare(self, case: Case, time_limit: float, folder: Path) -> list[str]:
        flags = {**self.flags, "rule": case.rule, "objective": case.objective}
        if self.config_text is not None:
            flags["config"] = "./config.toml"
            write_text(folder / "config.toml", self.config_text)
        if "config" in flags:  # its own limits must not end the run early
            flags |= {"time-limit": "inf", "memory-limit": "inf"}
        if self.overtime:
            flags["time-limit"] = time_limit
        words = [_flag(flag, value) for flag, value in flags.items()]
        start = [self.options["program"]] if "program" in self.options else _python("mapfsat")
        return [*start, "solve", _write_instance(case, folder), "--json", *words]


@dataclass(frozen=True)
class Rival(Contender):
    def solves(self, case: Case) -> bool:
        return case.objective == "soc"

    def prepare(self, case: Case, time_limit: float, folder: Path) -> list[str]:
        instance = _write_instance(case, folder)
        return [*_python("mapfsat.rivals"), self.options["rival"], instance, "--rule", case.rule]


@dataclass(frozen=True)
class Program(Contender):
    """An outside program. It has solved an instance if it exits with 0 and prints a cost."""

    def solves(self, case: Case) -> bool:
        return case.rule in self.options["rules"] and case.objective == self.options["objective"]

    def prepare(self, case: Case, time_limit: float, folder: Path) -> list[str]:
        command: list[str] = self.options["command"]
        used = {name for word in command for name in PLACEHOLDER.findall(word)}
        if "map" in used and not case.instance.features:
            used.add("scenario")
        for name in used & {*INSTANCE_FILES}:
            file_format = "mapf-t" if name == "mapf_t" else None
            save_instance(case.instance, folder / INSTANCE_FILES[name], file_format)
        values = {
            **self.options,
            **INSTANCE_FILES,
            "agents": case.instance.agent_count,
            "rule": case.rule,
            "time_limit": math.ceil(time_limit),
        }
        return [PLACEHOLDER.sub(lambda match: str(values[match[1]]), word) for word in command]

    def read_answer(self, case: Case, exit_code: int, stdout: str) -> Statement | None:
        cost = _last_number(self.options["cost_pattern"], stdout)
        if exit_code != 0 or cost is None:
            return None
        factor = float(self.options["suboptimality"])
        lower_bound = math.ceil(round(cost / factor, 6))  # 12 / 1.2 is a little over 10
        if "bound_pattern" in self.options:
            lower_bound = max(lower_bound, _last_number(self.options["bound_pattern"], stdout) or 0)
        return Statement("optimal" if factor == 1 else "bounded", cost, lower_bound)


def _last_number(pattern: str, stdout: str) -> int | None:
    found = re.findall(pattern, stdout, re.MULTILINE)
    return int(found[-1]) if found and re.fullmatch(r"[0-9]{1,18}", found[-1]) else None


def _flag(name: str, value: object) -> str:
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    return f"--{name}={value}"


def _python(module: str) -> list[str]:
    return [sys.executable, "-P", "-m", module]


def _write_instance(case: Case, folder: Path) -> str:
    """A classical grid is read from the same files that outside programs get."""
    is_classical = case.instance.graph.free is not None and not case.instance.features
    name = INSTANCE_FILES["scenario" if is_classical else "json"]
    save_instance(case.instance, folder / name)
    return name
