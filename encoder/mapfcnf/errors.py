"""Errors whose message is written for the user, and shown without a traceback."""

from collections.abc import Iterable
from typing import Any

# What reading a stored record raises, if it does not have the shape that was written.
DAMAGE_ERRORS = AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError


class MapfError(Exception):
    """The base of every error that mapfsat raises on purpose."""

    # The checked Result, where a run had found a plan before it failed.
    result: Any = None


class InputError(MapfError, ValueError):
    """Bad input or usage. The message reads `file:line: cause`."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        if self.file is None:
            return self.cause if self.line is None else f"line {self.line}: {self.cause}"
        where = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{where}: {self.cause}"

    def in_file(self, file: str) -> "InputError":
        """The same error, naming `file` unless it names one already."""
        return InputError(self.cause, self.file or file, self.line)


class WrongTypeError(InputError, TypeError):
    """An argument of the wrong type. A caller may catch it as either."""


class InputWarning(UserWarning):
    """The input was read, but something in it was passed over, or is not as it claims."""


class SolverError(MapfError):
    """The solver failed, or its answer does not hold up."""


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {plural or noun + 's'}"


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    """The known name that `word` may be a misspelling of."""
    import difflib

    names = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), names, n=1, cutoff=likeness)
    return names[close[0]] if close else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """What to say after an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    close = nearest(word, names)
    return f"did you mean '{close}'?" if close else f"choose from {', '.join(names)}"
