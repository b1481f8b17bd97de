"""Instance files: told apart by content when read, chosen by name or suffix when written."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral
from pathlib import Path, PurePosixPath

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance
from mapfsat.formats import course, libmrp, movingai, native, pebbles
from mapfsat.formats.choice import Format, choose_format
from mapfsat.formats.documents import read_document
from mapfsat.formats.parsing import content_lines, excerpt, first_agents, in_file
from mapfsat.storage.files import read_text, write_text

FilePath = str | os.PathLike[str]
_Saver = Callable[[Instance, Path], None]

_MAP_START = re.compile(r"(?:type|height|width)\s+\w+$|map$", re.IGNORECASE)
_COURSE_START = re.compile(r"[+-]?\d+\s+[+-]?\d+$")
# A version line, or a row: a bucket, a name, and at least four numbers.
_SCENARIO_LINE = re.compile(
    r"""^[^\S\n]*+["']?(?:version\b(?!: )|\d[\d.]*+[\s,;|"'].{1,500}?(?:[\s,;|"']++[\d.-]++){4})""",
    re.MULTILINE | re.IGNORECASE,
)


def load(path: FilePath, *, map: FilePath | None = None, agents: int | None = None) -> Instance:
    """Read an instance in any known format.

    `map` replaces the map that a MovingAI scenario names. `agents` takes only the first so many.
    """
    if agents is not None and (not isinstance(agents, Integral) or agents < 0):
        raise InputError(f"the number of agents (-k) must be 0 or more, not {agents!r}")
    file = Path(path)
    text = read_text(file)
    with in_file(file):
        instance = _read_self_contained(text, agents)
        if instance is None:
            instance = _load_scenario(text, file, None if map is None else Path(map), agents)
        elif map is not None:
            raise InputError("it holds its own map; --map is only for a MovingAI scenario")
    return replace(instance, name=file.name)


def load_map(path: FilePath) -> Graph:
    with in_file(Path(path)):
        return movingai.read_map(read_text(Path(path)))


def save_instance(instance: Instance, path: FilePath, format: str | None = None) -> None:
    """A scenario's map is written beside it, under the same name with the suffix .map."""
    chosen = choose_format(INSTANCE_FORMATS, Path(path), format, instance)
    INSTANCE_FORMATS[chosen].write(instance, Path(path))


def _read_self_contained(text: str, count: int | None) -> Instance | None:
    """None for a scenario, whose map is in another file."""
    line, first = next(content_lines(text), (None, ""))
    if not first:
        raise InputError("the file is empty")
    if _MAP_START.match(first):
        raise InputError("a map has no agents; give the scenario, and this file with --map")
    if _COURSE_START.match(first):
        return course.read_instance(text, count)
    if pebbles.VERTICES_HEADING.search(text):
        return pebbles.read_instance(text, count)
    if re.match(r"\s*\d+\s+Grid:", text):
        raise InputError("reLOC's bgu format is not supported; have reLOC write a .cpf")
    if (document := read_document(text)) is not None:
        if "paths" in document or "schedule" in document:
            raise InputError("this is a plan, not an instance; the instance comes first")
        ours = document.keys() & {"format", "grid", "vertices", "edges"}
        if not ours and (first[0] != "{" or document.keys() & {"map", "roadmap"}):
            return libmrp.read_instance(document, count)
        return native.read_instance(document, count)
    if _SCENARIO_LINE.search(text, 0, 10_000):
        return None
    known = "a MovingAI scenario, a .cpf or .mpf graph, YAML, JSON or course text"
    raise InputError(f"{excerpt(first)} does not begin an instance; expected {known}", line=line)


def _load_scenario(text: str, file: Path, map_file: Path | None, count: int | None) -> Instance:
    rows = movingai.read_scenario(text, count)
    chosen = list(first_agents(rows, count))
    if map_file is None and rows:
        map_file = _find_map(file.parent, rows[0].map_name, rows[0].agent.line)
    elif map_file is None:  # with no agents there is no row to name the map
        map_file = _find_map(file.parent, f"{file.stem}.map", None)
    instance = movingai.place_scenario(load_map(map_file), chosen, map_file.name)
    return replace(instance, map_name=map_file.name)


def _find_map(folder: Path, name: str, line: int | None) -> Path:
    written = PurePosixPath(name.replace("\\", "/"))
    for candidate in (written, written.name, f"{written.name}.map"):
        if os.path.isfile(folder / candidate):
            return folder / candidate
    # A file system that ignores letter case would have found it.
    alike = [other for other in folder.glob("*") if other.name.lower() == written.name.lower()]
    if len(alike) == 1:
        return alike[0]
    cause = f"the map {name!r} is not beside the scenario; put it there, or give it with --map"
    raise InputError(cause, line=line)


def _save_map(instance: Instance, path: Path) -> None:
    """Other scenarios may depend on a map, so one that exists is never replaced."""
    if not os.path.isfile(path):
        write_text(path, movingai.write_map(instance.graph))
        return
    try:
        same = load_map(path) == instance.graph
    except InputError:
        same = False
    if not same:
        raise InputError(
            "it exists and is not this map; remove it or choose another name", str(path)
        )


def _save_scenario(instance: Instance, path: Path) -> None:
    if (path.exists() and not path.is_file()) or path.suffix.lower() == ".map":
        raise InputError("a scenario needs a file of its own, such as NAME.scen", str(path))
    map_file = path.with_suffix(".map")
    text = movingai.write_scenario(instance, map_file.name)
    _save_map(instance, map_file)
    write_text(path, text)


def _saver(write: Callable[[Instance], str]) -> _Saver:
    return lambda instance, path: write_text(path, write(instance))


INSTANCE_FORMATS: dict[str, Format[_Saver]] = {
    "json": Format(_saver(native.write_instance), (".json",), holds_graphs=True),
    "scen": Format(_save_scenario, (".scen",), ("movingai",)),
    "map": Format(_save_map, (".map",)),
    "cpf": Format(_saver(pebbles.write_cpf), (".cpf",), ("reloc",), holds_graphs=True),
    "mpf": Format(_saver(pebbles.write_mpf), (".mpf",), ("boox",), holds_graphs=True),
    "yaml": Format(_saver(libmrp.write_instance), (".yaml", ".yml"), ("libmrp",)),
    "course": Format(_saver(course.write_instance), (".txt",)),
}
