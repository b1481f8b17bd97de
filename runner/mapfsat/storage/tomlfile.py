"""TOML files whose errors name a line."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mapfcnf.errors import InputError, suggestion
from mapfsat.storage.files import read_text


@dataclass(frozen=True)
class TomlFile:
    path: Path
    text: str
    data: dict[str, Any]

    def error(self, cause: str, key: str | None = None) -> InputError:
        """An error at the first line that sets `key` or opens a table of that name."""
        name = rf"""["']?{re.escape(key or "")}["']?"""
        found = re.search(rf"(?m)(^|[{{,.\[])[ \t]*{name}[ \t]*[=\].]", self.text) if key else None
        line = self.text.count("\n", 0, found.start()) + 1 if found else None
        return InputError(cause, str(self.path), line)

    def require_keys(self, table: Mapping[str, Any], known: Iterable[str]) -> None:
        names = list(known)
        for key in table:
            if key not in names:
                raise self.error(f"unknown key {key!r}; {suggestion(key, names)}", key)


def read_toml(path: Path) -> TomlFile:
    text = read_text(path)
    try:
        return TomlFile(path, text, tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        cause, _, place = str(error).partition(" (at ")
        line = re.match(r"line (\d+)", place)
        number = int(line[1]) if line else text.rstrip().count("\n") + 1 if place else None
        raise InputError(f"not valid TOML: {cause}", str(path), number) from None
