"""Which format to write, given a name or a file's suffix."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from mapfcnf.errors import InputError, suggestion
from mapfcnf.problem.instance import Instance

Writer = TypeVar("Writer", bound=Callable[..., object])


@dataclass(frozen=True)
class Format(Generic[Writer]):
    write: Writer
    suffixes: tuple[str, ...]
    aliases: tuple[str, ...] = ()
    holds_graphs: bool = False
    holds_roadmaps: bool = False  # graphs whose vertices have names


def choose_format(
    formats: Mapping[str, Format[Writer]], path: Path | None, name: str | None, instance: Instance
) -> str:
    if name is not None:
        names = {alias: key for key, known in formats.items() for alias in (key, *known.aliases)}
        chosen = names.get(name.lower())
        if chosen is None:
            raise InputError(f"unknown format {name!r}; {suggestion(name, formats)}")
    else:
        suffix = path.suffix.lower() if path else ""
        chosen = next((key for key, known in formats.items() if suffix in known.suffixes), None)
        if chosen is None:
            cause = f"its suffix names no format; give --format with one of {', '.join(formats)}"
            raise InputError(cause, str(path))
    named = instance.graph.names is not None
    for_graphs = [k for k, f in formats.items() if f.holds_graphs or (named and f.holds_roadmaps)]
    if instance.graph.free is None and chosen not in for_graphs:
        able = " or ".join(for_graphs)
        raise InputError(f"the format {chosen} holds only grids, not general graphs; use {able}")
    return chosen
