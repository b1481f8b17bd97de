"""Map files, which hold no agents: reading one, and finding the one that a scenario names."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph
from mapfsat.formats import movingai, pogema, ros
from mapfsat.formats.documents import read_document
from mapfsat.formats.foreign import naming_foreign
from mapfsat.formats.parsing import content_lines, file_name, in_file, warn
from mapfsat.formats.patterns import lazy_pattern
from mapfsat.storage.files import read_bytes, read_text

_MOVINGAI_START = lazy_pattern(r"(?:type|height|width)\s+\w+$|map$", re.IGNORECASE)
_ROS_KEY = lazy_pattern(r"""(?:^|[{,])[ \t]*+["']?image["']? *+:""", re.MULTILINE)
_MAP_FOLDER = lazy_pattern(r"(?:.*[-_ ])?maps?", re.IGNORECASE)
_SCENARIO_FOLDER = lazy_pattern(
    r"scen.*|(?:.*[-_ ])?(?:scens?|scenarios?|instances)", re.IGNORECASE
)


class LoadedMap(NamedTuple):
    graph: Graph
    path: Path
    image: Path | None = None  # of a ROS map

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(str(path) for path in (self.path, self.image) if path)


def open_map(path: Path, name: str | None = None) -> LoadedMap:
    """`name` chooses among the maps of a file that holds several."""
    if os.path.isdir(path):
        raise InputError("it is a folder; name the map in it", str(path))
    text = read_text(path)
    with in_file(path), naming_foreign(text):
        return read_if_map(text, path, name) or LoadedMap(movingai.read_map(text), path)


def read_if_map(text: str, path: Path, name: str | None = None) -> LoadedMap | None:
    if _MOVINGAI_START.match(next(content_lines(text), (0, ""))[1]):
        return LoadedMap(movingai.read_map(text), path)
    if (grid := pogema.read_if_map(text, name)) is not None:
        return LoadedMap(grid, path)
    document = read_document(text) if _ROS_KEY.search(text, 0, 10_000) else None
    if document is None or "image" not in document or "agents" in document:
        return None
    graph, image = ros.read_map(document, path.parent)
    return LoadedMap(graph, path, image)


def find_map(scenario: Path, name: str, line: int | None, given: Path | None) -> Path:
    """`given` is the map itself, or a folder to look in."""
    if given is not None:
        if not os.path.isdir(given):
            return given
        if found := _look_in(given, name):
            return found
        raise InputError(f"the map {name!r} is not in the folder {given}", line=line)
    if found := _look_in(scenario.parent, name):
        return found
    folder = Path(os.path.abspath(scenario.parent))
    around = [*_entries(folder), *_entries(folder.parent), *_entries(folder.parent.parent)]
    usual = [other for other in around if _MAP_FOLDER.fullmatch(other.name)]
    if found := _only_one(usual, name, line):
        return found
    # Beside any other folder than one of scenarios lie files that have nothing to do with it.
    beside = [folder.parent, *_entries(folder.parent)]
    if _SCENARIO_FOLDER.fullmatch(folder.name) and (found := _only_one(beside, name, line)):
        warn(f"the map {name!r} is not beside the scenario, so {found} is taken", line)
        return found
    cause = f"the map {name!r} is not beside the scenario, nor in a folder 'maps' near it"
    raise InputError(f"{cause}; put it there, or give it or its folder with --map", line=line)


def _only_one(folders: list[Path], name: str, line: int | None) -> Path | None:
    found = [path for folder in folders if (path := _look_in(folder, name))]
    for other in found[1:]:
        if read_bytes(other) != read_bytes(found[0]):
            cause = f"the map {name!r} may be {found[0]} or {other}, which differ"
            raise InputError(f"{cause}; give the right one with --map", line=line)
    return found[0] if found else None


def _look_in(folder: Path, name: str) -> Path | None:
    bare = file_name(name)
    for candidate in (name.replace("\\", "/"), bare, f"{bare}.map"):
        if os.path.isfile(folder / candidate):
            return folder / candidate
    # A file system that ignores letter case would have found it.
    alike = [other for other in _entries(folder) if other.name.lower() == bare.lower()]
    return alike[0] if len(alike) == 1 and os.path.isfile(alike[0]) else None


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []
