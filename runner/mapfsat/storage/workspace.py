"""Where a run's files go: the user's --workdir, or a temporary folder that is removed."""

import fcntl
import itertools
import os
import re
import shlex
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from mapfcnf.cnf.dimacs import SIGNATURE
from mapfcnf.errors import InputError
from mapfsat.storage.safekeeping import earlier_kept

_FORMULA = re.compile(r"formula(-group\d+)?\.(cnf|vars\.json)")
_UNSAT = ("unsat.cnf", "unsat.vars.json")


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
        with _locked(self.folder):
            _refuse_to_overwrite(self.folder)
            mark = f"{self.prefix}result-"
            results = {path.name.removeprefix(mark): path for path in self.folder.glob(f"{mark}*")}
            for name in os.listdir(self.folder):  # those of an earlier run would look current
                of_proof = name in (*_UNSAT, "unsat.drup") and "certificate.json" in results
                if name == "plan.json" and "certificate.json" in results and name not in results:
                    with earlier_kept(self.folder / name):
                        (self.folder / name).unlink()
                if name not in results and (of_proof or _FORMULA.fullmatch(name)):
                    (self.folder / name).unlink()
            for name, path in sorted(results.items()):
                path.replace(self.folder / name)

    def clean_up(self) -> None:
        if self.kept:
            for partial in self.folder.glob(f".{self.prefix}*.partial"):
                with suppress(OSError):  # no reason to lose the result
                    partial.unlink()
        else:
            shutil.rmtree(self.folder, ignore_errors=True)


@contextmanager
def open_workspace(workdir: Path | None) -> Iterator[Workspace]:
    if workdir is None:
        try:
            workspace = Workspace(Path(tempfile.mkdtemp(prefix="mapfsat-")).absolute(), "", False)
        except OSError as error:
            advice = "set TMPDIR, or give --workdir"
            raise InputError(f"cannot make a temporary folder: {error}; {advice}") from None
    else:
        try:
            workdir.mkdir(parents=True, exist_ok=True)
            with _locked(workdir):
                _refuse_to_overwrite(workdir)
            workspace = Workspace(workdir.absolute(), _claim_prefix(workdir), True)
        except OSError as error:
            raise InputError(f"cannot work in it: {error.strerror}", str(workdir)) from None
    try:
        yield workspace
    finally:
        workspace.clean_up()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    lock = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield
    finally:
        os.close(lock)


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
    for path in folder.iterdir():
        if _FORMULA.fullmatch(path.name) or path.name in _UNSAT:
            require_ours(path, SIGNATURE.encode() if path.suffix == ".cnf" else b'"formula_sha256"')


def require_ours(path: Path, mark: bytes) -> None:
    if path.exists():
        with path.open("rb") as stream:
            if mark not in stream.read(200):
                raise not_ours(path)


def not_ours(path: Path) -> InputError:
    return InputError(
        "the run would replace this file; move it, or choose another --workdir", str(path)
    )
