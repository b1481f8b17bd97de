"""Instance files: told apart by content when read, chosen by name or suffix when written."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from numbers import Integral
from pathlib import Path

from mapfcnf.errors import InputError
from mapfcnf.problem.arguments import wrong_type
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance
from mapfsat.formats import course, itacbs, libmrp, movingai, native, pebbles, pibt
from mapfsat.formats.choice import Format, choose_format, features_but
from mapfsat.formats.documents import read_document
from mapfsat.formats.foreign import ON_A_FLOOR, naming_foreign
from mapfsat.formats.maps import LoadedMap, find_map, open_map, read_if_map
from mapfsat.formats.parsing import (
    build_instance,
    content_lines,
    excerpt,
    first_agents,
    in_file,
    warn,
)
from mapfsat.formats.patterns import lazy_pattern
from mapfsat.formats.tables import Table
from mapfsat.storage.files import read_text, write_text

FilePath = str | os.PathLike[str]
_Saver = Callable[[Instance, Path], None]

_COURSE_START = lazy_pattern(r"[+-]?\d+\s+[+-]?\d+$")
# A version line, or a row: a bucket, a name, and at least four numbers.
_SCENARIO_LINE = lazy_pattern(
    r"""^[^\S\n]*+["']?(?:(?:version|rotation)\b(?!: )"""
    r"""|\d[\d.]*+[\s,;|"'].{1,500}?(?:[\s,;|"']++[\d.-]++){4})""",
    re.MULTILINE | re.IGNORECASE,
)


def load(path: FilePath, *, map: FilePath | None = None, agents: int | None = None) -> Instance:
    """Read an instance in any known format.

    `map` replaces the map that a scenario names, or is the folder that holds it. `agents` takes
    only the first so many. What is passed over in the file is reported through `warnings`.
    """
    return _load(path, map, agents, needs_agents=True)


def load_layout(
    path: FilePath, *, map: FilePath | None = None, agents: int | None = None
) -> Instance:
    """As `load`, but a bare map is taken too, as an instance without agents."""
    return _load(path, map, agents, needs_agents=False)


def load_map(path: FilePath) -> Graph:
    return open_map(Path(path)).graph


def is_bare_map(instance: Instance) -> bool:
    """Whether `load_layout` was given a map alone."""
    return not instance.agent_count and instance.name == instance.map_name != ""


def save_instance(instance: Instance, path: FilePath, format: str | None = None) -> None:
    """A scenario's map is written beside it, under the same name with the suffix .map."""
    chosen = choose_format(INSTANCE_FORMATS, Path(path), format, instance)
    with in_file(Path(path)):
        INSTANCE_FORMATS[chosen].write(instance, Path(path))
        if instance.floor is not None:
            warn(
                "it is written in steps, without the floor, so its plans will have no trajectories"
            )
        if instance.graph.names is not None and chosen in ("cpf", "mpf"):
            warn(f"{chosen} has no names for vertices, so they are numbered in their order")


def _load(path: FilePath, map: FilePath | None, count: int | None, needs_agents: bool) -> Instance:
    file, map_path = _as_path(path, "path"), None if map is None else _as_path(map, "map")
    if count is not None and (not isinstance(count, Integral) or count < 0):
        raise InputError(f"the number of agents (-k) must be 0 or more, not {count!r}")
    text = read_text(file)
    with in_file(file), naming_foreign(text):
        if bare := read_if_map(text, file):
            if needs_agents or map is not None:
                cause = "a map has no agents; give the scenario, and this file with --map"
                raise InputError(f"{cause}; or, in metres, {ON_A_FLOOR}" if bare.image else cause)
            instance = _on_map(build_instance(bare.graph, []), bare)
        elif pibt.MAP_LINE.search(text, 0, 10_000):
            instance = _load_listing(text, file, map_path, count)
        elif (document := _document(text)) is not None and itacbs.names_a_map(document):
            instance = _load_assignment(document, file, map_path, count)
        elif self_contained := _read_self_contained(text, document, file, count):
            if map is not None:
                raise InputError("it holds its own map; --map is only for a scenario")
            instance = self_contained
        else:
            instance = _load_scenario(text, file, map_path, count)
    return replace(instance, name=file.name, sources=(str(file), *instance.sources))


def _as_path(value: FilePath, what: str) -> Path:
    try:
        return Path(value)
    except TypeError:
        raise wrong_type(what, "the path of a file, as a str or a Path", value) from None


def _document(text: str) -> Table | None:
    first = next(content_lines(text), (None, ""))[1]
    is_text = _COURSE_START.match(first) or pebbles.VERTICES_HEADING.search(text)
    return None if is_text else read_document(text)


def _read_self_contained(
    text: str, document: Table | None, file: Path, count: int | None
) -> Instance | None:
    """None for a scenario, whose map is in another file."""
    line, first = next(content_lines(text), (None, ""))
    if not first:
        raise InputError("the file is empty")
    if _COURSE_START.match(first):
        return course.read_instance(text, count)
    if pebbles.VERTICES_HEADING.search(text):
        return pebbles.read_instance(text, count)
    if document is not None:
        if "paths" in document or "schedule" in document:
            raise InputError("this is a plan, not an instance; the instance comes first")
        if "floor" in document and not document.keys() & {"map", "roadmap"}:
            return native.read_on_floor(document, file.parent, count)
        ours = document.keys() & {"format", "grid", "vertices", "edges"}
        theirs = "grid" not in document and document.keys() & {"map", "roadmap"}
        if theirs or not (ours or first[0] == "{"):
            return libmrp.read_instance(document, count)
        return native.read_instance(document, count)
    if _SCENARIO_LINE.search(text, 0, 10_000):
        return None
    known = "a MovingAI scenario, a .cpf or .mpf graph, YAML, JSON, PIBT or course text"
    raise InputError(f"{excerpt(first)} does not begin an instance; expected {known}", line=line)


def _load_scenario(text: str, file: Path, given: Path | None, count: int | None) -> Instance:
    rows = movingai.read_scenario(text, count)
    chosen = list(first_agents(rows, count))
    # With no agents there is no row to name the map.
    name, line = (rows[0].map_name, rows[0].agent.line) if rows else (f"{file.stem}.map", None)
    found = open_map(find_map(file, name, line, given), name)
    with _minding_the_y_axis(found):
        instance = movingai.place_scenario(
            found.graph, chosen, found.path.name, found.path == given
        )
    return _on_map(instance, found)


def _load_listing(text: str, file: Path, given: Path | None, count: int | None) -> Instance:
    listing = pibt.read_listing(text)
    found = open_map(find_map(file, listing.map_name, listing.map_line, given), listing.map_name)
    chosen = first_agents(listing.agents, count)
    with _minding_the_y_axis(found):
        return _on_map(build_instance(found.graph, chosen), found)


def _load_assignment(
    document: Table, file: Path, given: Path | None, count: int | None
) -> Instance:
    name = document["map"]
    if isinstance(robot := document.get("robot"), dict) and "radius" in robot:
        cause = "a task file, in metres, names its map as 'floor', not as 'map'"
        raise InputError(cause, line=document.line_of("map"))
    found = open_map(find_map(file, name, document.line_of("map"), given), name)
    with _minding_the_y_axis(found):
        return _on_map(itacbs.read_instance(document, found, count), found)


def _on_map(instance: Instance, found: LoadedMap) -> Instance:
    return replace(instance, map_name=found.path.name, sources=found.sources)


@contextmanager
def _minding_the_y_axis(found: LoadedMap) -> Iterator[None]:
    """Agents whose cells were read off ROS would be mirrored."""
    height = 0 if found.image is None or found.graph.free is None else len(found.graph.free)
    note = (
        f"y counts down from the top of the image of {found.path.name}, "
        f"so ROS's cell (x, y) is (x, {height - 1} - y) here"
    )
    try:
        yield
    except InputError as error:
        raise InputError(
            f"{error.cause}; {note}" if height > 1 else error.cause, error.file, error.line
        ) from None
    if height > 1:
        warn(note)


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


def _save_scenario(instance: Instance, path: Path, turning: bool = False) -> None:
    if (path.exists() and not path.is_file()) or path.suffix.lower() == ".map":
        raise InputError("a scenario needs a file of its own, such as NAME.scen", str(path))
    map_file = path.with_suffix(".map")
    text = movingai.write_scenario(instance, map_file.name, turning)
    _save_map(instance, map_file)
    write_text(path, text)


def _saver(write: Callable[[Instance], str]) -> _Saver:
    return lambda instance, path: write_text(path, write(instance))


INSTANCE_FORMATS: dict[str, Format[_Saver]] = {
    "json": Format(
        _saver(native.write_instance), (".json",), holds_graphs=True, features=features_but()
    ),
    "scen": Format(_save_scenario, (".scen",), ("movingai",)),
    "mapf-t": Format(
        partial(_save_scenario, turning=True), (), ("mapf_t",), features=("heading", "goal_heading")
    ),
    "map": Format(_save_map, (".map",), features=features_but("one_way", "closed", "too_close")),
    "cpf": Format(_saver(pebbles.write_cpf), (".cpf",), ("reloc",), holds_graphs=True),
    "mpf": Format(_saver(pebbles.write_mpf), (".mpf",), ("boox",), holds_graphs=True),
    "yaml": Format(
        _saver(libmrp.write_instance),
        (".yaml", ".yml"),
        ("libmrp",),
        holds_roadmaps=True,
        features=("goals",),
        roadmap_features=("one_way",),
    ),
    "course": Format(_saver(course.write_instance), (".txt",)),
}
