"""Typed values out of one table of an experiment file, with errors that name the line."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from mapfcnf.errors import InputError, suggestion
from mapfsat.storage.tomlfile import TomlFile

Value = TypeVar("Value")

MAX_RANGE = 100_000
_WORDING = {
    str: "text in quotes",
    int: "a whole number",
    float: "a number",
    dict: "a table",
}


def checked_positive(value: float, what: str) -> float:
    if not 0 < value < math.inf:
        raise InputError(f"{what} must be a positive number, not {value:g}")
    return value


@dataclass(frozen=True)
class TomlSection:
    file: TomlFile
    folder: Path
    data: dict[str, Any]

    def inner(self, data: dict[str, Any], heading: str = "", number: int = 0) -> "TomlSection":
        """Many tables share keys, so errors look for theirs from that match of `heading` on."""
        text = self.file.text
        found = islice(re.finditer(rf"(?m)^[ \t]*{heading}", text), number, None)
        start = next((match.start() for match in found), 0)
        rest = "\n" * text.count("\n", 0, start) + text[start:]
        return TomlSection(replace(self.file, text=rest), self.folder, data)

    def error(self, cause: str, key: str | None = None) -> InputError:
        return self.file.error(cause, key)

    @contextmanager
    def blame(self, key: str | None) -> Iterator[None]:
        """Errors that name no file of their own are put down to `key`."""
        try:
            yield
        except InputError as error:
            raise error if error.file else self.error(error.cause, key) from None

    def allow(self, keys: Iterable[str]) -> None:
        self.file.require_keys(self.data, list(keys))

    def optional(self, key: str, kind: type[Value]) -> Value | None:
        return self._checked(key, self.data[key], kind) if key in self.data else None

    def get(self, key: str, kind: type[Value], default: Value | None = None) -> Value:
        """Without a default, the key is required."""
        return self._checked(key, self._value(key, default), kind)

    def positive(self, key: str, default: float | None = None) -> float:
        with self.blame(key):
            return checked_positive(self.get(key, float, default), key)

    def choice(self, key: str, choices: Iterable[str], default: str | None = None) -> str:
        word = self.get(key, str, default)
        if word not in choices:
            raise self.error(f"unknown {key} {word!r}; {suggestion(word, choices)}", key)
        return word

    def several(self, key: str, kind: type[Value], default: Any = None) -> list[Value]:
        """One value or a list; whole numbers also as `{ from = 1, to = 9, step = 2 }`."""
        value = self._value(key, default)
        if kind is int and isinstance(value, dict):
            value = self._range(key, self.inner(value))
        values = value if isinstance(value, list) else [value]
        if not values:
            raise self.error(f"'{key}' is empty; give at least one value", key)
        return [self._checked(key, item, kind) for item in values]

    def _range(self, key: str, ends: "TomlSection") -> list[int]:
        ends.allow(["from", "to", "step"])
        first, last, step = ends.get("from", int), ends.get("to", int), ends.get("step", int, 1)
        if step < 1 or (last - first) // step > MAX_RANGE:
            raise self.error(f"'{key}' needs a positive step and at most {MAX_RANGE:,} values", key)
        return list(range(first, last + 1, step))

    def _value(self, key: str, default: Any) -> Any:
        if key not in self.data and default is None:
            raise self.error(f"'{key}' is missing", next(iter(self.data), None))
        return self.data.get(key, default)

    def _checked(self, key: str, value: Any, kind: type[Value]) -> Value:
        if kind is float and type(value) is int:
            value = float(value)
        if type(value) is not kind or (isinstance(value, float) and math.isnan(value)):
            raise self.error(f"'{key}' must be {_WORDING[kind]}, not {value!r}", key)
        return value
