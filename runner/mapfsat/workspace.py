"""Where a run's files go: the user's --workdir, or a temporary folder that is removed."""

import fcntl
import itertools
import os
import re
import shlex
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from mapfcnf.dimacs import SIGNATURE
from mapfcnf.errors import InputError

_RESULT_NAME = re.compile(r"(formula(-group\d+)?|unsat)\.cnf")


@dataclass
class Workspace:
    """Every file of a run starts with its prefix, so runs can share a folder with anything."""

    folder: Path
    prefix: str
    kept: bool
    files: int = 0

    def next_file(self, label: str, suffix: str) -> Path:
        self.files += 1
        return self.folder / f"{self.prefix}{self.files:03}-{label}{suffix}"

    def result_file(self, name: str) -> Path:
        """A file that `publish` will give this name."""
        return self.folder / f"{self.prefix}result-{name}"

    def record(
        self, arguments: list[str], stdin: Path | None = None, stdout: Path | None = None
    ) -> None:
        """Note the shell command that repeats a solver's run."""
        if self.kept:
            streams = [
                f"{sign} {shlex.quote(str(p))}" for sign, p in (("<", stdin), (">", stdout)) if p
            ]
            with (self.folder / f"{self.prefix}commands.sh").open("ab") as commands:
                commands.write(os.fsencode(" ".join([shlex.join(arguments), *streams]) + "\n"))

    def discard(self, *paths: Path) -> None:
        if not self.kept:
            for path in paths:
                path.unlink(missing_ok=True)

    def publish(self) -> None:
        """Give the results their plain names, under a lock so that two runs never mix."""
        lock = os.open(self.folder, os.O_RDONLY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX)
            for path in sorted(self.folder.glob(f"{self.prefix}result-*")):
                path.replace(self.folder / path.name.removeprefix(f"{self.prefix}result-"))
        finally:
            os.close(lock)

    def clean_up(self) -> None:
        if self.kept:
            for partial in self.folder.glob(f".{self.prefix}*.partial"):
                partial.unlink(missing_ok=True)
        else:
            shutil.rmtree(self.folder, ignore_errors=True)


@contextmanager
def open_workspace(workdir: Path | None) -> Iterator[Workspace]:
    if workdir is None:
        workspace = Workspace(Path(tempfile.mkdtemp(prefix="mapfsat-")).absolute(), "", False)
    else:
        try:
            workdir.mkdir(parents=True, exist_ok=True)
            _refuse_to_overwrite(workdir)
            workspace = Workspace(workdir.absolute(), _claim_prefix(workdir), True)
        except OSError as error:
            raise InputError(f"cannot work in it: {error.strerror}", str(workdir)) from None
    try:
        yield workspace
    finally:
        workspace.clean_up()


def _claim_prefix(folder: Path) -> str:
    taken = {name.partition("-")[0] for name in os.listdir(folder)}
    for prefix in (f"run{number}-" for number in itertools.count(1) if f"run{number}" not in taken):
        try:
            (folder / f"{prefix}commands.sh").touch(exist_ok=False)
        except FileExistsError:
            continue
        break
    return prefix


def _refuse_to_overwrite(folder: Path) -> None:
    """An earlier run's results are replaced. A file of the user's with the same name is not."""
    for path in folder.glob("*.cnf"):
        if _RESULT_NAME.fullmatch(path.name):
            require_ours(path, f"c {SIGNATURE}".encode())
            require_ours(path.with_suffix(".vars.json"), b'"formula_sha256"')
    require_ours(folder / "formula.vars.json", b'"formula_sha256"')


def require_ours(path: Path, mark: bytes) -> None:
    if path.exists():
        with path.open("rb") as stream:
            if mark not in stream.read(200):
                raise not_ours(path)


def not_ours(path: Path) -> InputError:
    return InputError(
        "the run would replace this file; move it, or choose another --workdir", str(path)
    )
