"""Keeping plans that would otherwise be lost: an earlier one, or one that cannot be written."""

import itertools
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mapfcnf.errors import InputError


def require_writable(path: Path) -> None:
    """Try the folder, since its permissions tell nothing of a full or read-only disk."""
    if path.exists() and not path.is_file():  # a pipe or a device is written in place
        return
    folder = Path(os.path.realpath(path)).parent
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"\n")
    except OSError as error:
        cause = f"cannot write in the folder {folder}: {error.strerror}"
        raise InputError(cause, str(path)) from None


@contextmanager
def earlier_kept(path: Path) -> Iterator[Path]:
    """A second name for the file, such as plan.earlier.json, while the body replaces it."""
    numbers = itertools.chain([""], itertools.count(2))
    names = (path.with_name(f"{path.stem}.earlier{number}{path.suffix}") for number in numbers)
    kept = next(name for name in names if not os.path.lexists(name))
    try:
        try:
            os.link(os.path.realpath(path), kept)
        except OSError:  # not every file system has links
            with path.open("rb") as source, kept.open("xb") as copy:
                shutil.copyfileobj(source, copy)
    except OSError as error:
        if not isinstance(error, FileExistsError):
            with suppress(OSError):
                kept.unlink()
        cause = f"it is left as it was, since no copy can be made of it: {error.strerror}"
        raise InputError(cause, str(path)) from None
    try:
        yield kept
    except InputError:  # the file was not replaced
        kept.unlink()
        raise


def keep_elsewhere(text: str) -> Path | None:
    """Put JSON text into a new file, in the first folder that takes it."""
    for folder in None, os.curdir, os.path.expanduser("~"):  # None: the temporary folder
        with suppress(OSError):
            descriptor, name = tempfile.mkstemp(".json", "mapfsat-plan-", folder)
            try:
                with open(descriptor, "w", encoding="utf-8") as stream:
                    stream.write(text)
                return Path(name)
            except OSError:
                os.unlink(name)
    return None
