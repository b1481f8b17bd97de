"""Errors whose message is written for the user, and shown without a traceback."""

from collections.abc import Iterable


class MapfError(Exception):
    """The base of every error that mapfsat raises on purpose."""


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


class SolverError(MapfError):
    """The solver failed, or its answer does not hold up."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """What to say after an unknown name: the nearest known one, or else all of them."""
    import difflib

    names = list(known)
    close = difflib.get_close_matches(word.lower(), names, n=1)
    return f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(names)}"
