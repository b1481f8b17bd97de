"""The results folder.

`results.jsonl` gains one line per finished run and never loses one. `runs.json` lists the keys of
the runs that the experiment asks for now, which sets them apart from runs under older options.
"""

import fcntl
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TypeVar

from mapfcnf.errors import InputError
from mapfsat.experiments.record import Record
from mapfsat.storage.files import read_bytes, write_text

Stored = TypeVar("Stored")

STORE_FORMAT = 1
RESULTS = "results.jsonl"
MANIFEST = "runs.json"
MAX_STORE_BYTES = 2**32


@dataclass(frozen=True)
class Manifest:
    """`runs` maps each contender's name to the keys of its runs."""

    experiment: str
    time_limit: float
    memory_limit: float
    runs: dict[str, list[str]]


@dataclass(frozen=True)
class Results:
    """The current runs that have finished, contender by contender."""

    manifest: Manifest
    records: list[Record]

    @property
    def pending(self) -> int:
        return sum(map(len, self.manifest.runs.values())) - len(self.records)


def read_results(folder: Path) -> Results:
    manifest = read_manifest(folder)
    if manifest is None:
        raise InputError("no results here; give the folder that `mapfsat bench` wrote", str(folder))
    stored = read_records(folder)
    keys = [key for keys in manifest.runs.values() for key in keys]
    return Results(manifest, [stored[key] for key in keys if key in stored])


def read_manifest(folder: Path) -> Manifest | None:
    path = folder / MANIFEST
    return _parse(Manifest, read_bytes(path, MAX_STORE_BYTES), path, 1) if path.exists() else None


def write_manifest(folder: Path, manifest: Manifest) -> None:
    write_text(folder / MANIFEST, _line(manifest))


def read_records(folder: Path) -> dict[str, Record]:
    """Every stored run by its key. A last line with no end was cut short, and is left out."""
    path = folder / RESULTS
    lines = read_bytes(path, MAX_STORE_BYTES).split(b"\n")[:-1]
    records = (_parse(Record, line, path, n) for n, line in enumerate(lines, 1) if line.strip())
    return {record.key: record for record in records}


@contextmanager
def appending(folder: Path) -> Iterator[Callable[[Record], None]]:
    """A function that stores a record for good. Only one process at a time gets it."""
    path = folder / RESULTS
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stream = path.open("a+b")
    except OSError as error:
        raise InputError(f"cannot store results here: {error.strerror}", str(folder)) from None

    def append(record: Record) -> None:
        stream.write(_line(record).encode())
        stream.flush()
        os.fsync(stream.fileno())

    with stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            cause = "another bench is writing here; wait for it, or choose another folder with -o"
            raise InputError(cause, str(folder)) from None
        read_records(folder)  # refuses a file that is not ours before any of it is cut
        whole, newline, torn = read_bytes(path, MAX_STORE_BYTES).rpartition(b"\n")
        if not b'{"format": '.startswith(torn.rstrip(b"\0")[:11]):
            raise _damaged(path, (whole + newline).count(b"\n") + 1)
        stream.truncate(len(whole + newline))
        yield append


def _line(value: Manifest | Record) -> str:
    return json.dumps({"format": STORE_FORMAT, **asdict(value)}) + "\n"


def _parse(kind: type[Stored], text: bytes, path: Path, line: int) -> Stored:
    try:
        fields: dict[str, Any] = dict(json.loads(text))
        stored_format = fields.pop("format")
        if stored_format <= STORE_FORMAT:
            return kind(**fields)
    except (ValueError, TypeError, KeyError):
        raise _damaged(path, line) from None
    cause = f"format {stored_format} is newer than this mapfsat reads ({STORE_FORMAT}); upgrade it"
    raise InputError(cause, str(path), line)


def _damaged(path: Path, line: int) -> InputError:
    cause = "this is not what `mapfsat bench` stores; remove it, or choose another folder"
    return InputError(cause, str(path), line)
