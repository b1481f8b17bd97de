"""One run of one contender on one instance. A task holds all it needs, so it runs anywhere."""

import hashlib
import json
import os
import select
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import mapfsat
from mapfcnf.errors import InputError, MapfError
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.sizes import OVER_THE_LIMIT
from mapfsat.experiments import stopwatch
from mapfsat.experiments.cases import Case
from mapfsat.experiments.contenders import Contender, Mapfsat
from mapfsat.experiments.machine import machine, versions
from mapfsat.experiments.record import SOLVED, Record, Statement

MESSAGE_LENGTH = 300


@dataclass(frozen=True)
class Trial:
    case: Case
    contender: Contender
    time_limit: float
    memory_limit: float
    version: str = mapfsat.__version__

    @cached_property
    def question(self) -> dict[str, Any]:
        """The fields of the record that are known before the run."""
        case, contender = self.case, self.contender
        return {
            "family": case.family,
            "instance": case.name,
            "digest": _instance_digest(case.instance),
            "agents": case.instance.agent_count,
            "varied": case.varied,
            "rule": case.rule,
            "objective": case.objective,
            "known_cost": case.known_cost,
            "contender": contender.name,
            "label": contender.label,
            "options": contender.options,
            "time_limit": self.time_limit,
            "memory_limit": self.memory_limit,
        }

    @cached_property
    def key(self) -> str:
        return _digest(json.dumps([self.version, self.question], sort_keys=True).encode())


def execute(task: Trial, abandoned: Callable[[], bool]) -> Record:
    """Make the run in a folder of its own. It is ended early once `abandoned` says so."""
    if task.version != mapfsat.__version__:
        cause = f"{machine()['host']} has mapfsat {mapfsat.__version__}; install {task.version}"
        raise InputError(cause)
    started = datetime.now(UTC).isoformat(timespec="seconds")
    with tempfile.TemporaryDirectory(prefix="mapfsat-run-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        command = task.contender.prepare(task.case, task.time_limit, folder)
        measured = _supervise(task, command, folder, abandoned)
        answer = _answer(task, measured.pop("limit"), measured["exit_code"], folder)
    if task.contender.overtime and measured["seconds"] >= task.time_limit:
        answer = _late(answer, measured["exit_code"])
    return Record(
        key=task.key,
        started=started,
        versions=versions(),
        machine=machine(),
        **task.question,
        **measured,
        **vars(answer),
    )


def _supervise(
    task: Trial, command: list[str], folder: Path, abandoned: Callable[[], bool]
) -> dict[str, Any]:
    limits = [str(task.time_limit + task.contender.overtime), str(task.memory_limit)]
    with subprocess.Popen(
        [sys.executable, "-P", "-m", stopwatch.__name__, *limits, *command],
        cwd=folder,
        env={**os.environ, "TMPDIR": str(folder)},  # a killed contender cannot tidy up
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        assert process.stdout and process.stderr
        while not select.select([process.stdout], [], [], 0.2)[0]:
            if abandoned():
                raise MapfError("the run was abandoned")
        report, complaint = process.stdout.read(), process.stderr.read()
    if not report:
        raise MapfError(f"{task.contender.name}: {complaint.strip() or 'its run was killed'}")
    measured: dict[str, Any] = json.loads(report)
    return measured


def _answer(task: Trial, limit: str | None, exit_code: int, folder: Path) -> Statement:
    if limit == "timeout" or limit == "memout":
        return Statement("timeout" if limit == "timeout" else "memout")
    if limit:
        return Statement("error", message=f"printed over {stopwatch.MAX_OUTPUT_BYTES // 2**20} MB")
    stdout, stderr = ((folder / name).read_text(errors="replace") for name in stopwatch.OUTPUTS)
    answer = task.contender.read_answer(task.case, exit_code, stdout)
    if answer:
        return answer
    ending = f"signal {-exit_code}" if exit_code < 0 else f"exit code {exit_code}"
    last_words = " ".join((stderr.strip() or stdout)[-MESSAGE_LENGTH:].split())
    if isinstance(task.contender, Mapfsat) and exit_code == 2 and OVER_THE_LIMIT in stderr:
        return Statement(
            "memout", message=last_words
        )  # too large to encode is a result, not a crash
    return Statement("error", message=f"no answer, {ending}: {last_words or 'no output'}")


def _late(answer: Statement, exit_code: int) -> Statement:
    """Its plan and bound count, but it has not solved the instance in time."""
    if answer.status == "error" and exit_code == 0:  # it gave up at the limit, as it was told to
        return Statement("timeout")
    return replace(answer, status="timeout") if answer.status in SOLVED else answer


def _instance_digest(instance: Instance) -> str:
    graph = instance.graph
    layout = graph.edges().astype("<i8") if graph.free is None else graph.free
    header = repr((graph.size, layout.shape, instance.starts, instance.goals))
    if instance.features:
        header += json.dumps(
            [instance.tasks, instance.one_way, instance.closed, instance.too_close]
        )
    return _digest(header.encode() + layout.tobytes())


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]
