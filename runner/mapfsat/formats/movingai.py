"""MovingAI maps and scenarios. Pairs are (x, y)."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from mapfcnf.errors import InputError, counted
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.sizes import MAX_AGENTS, require_at_most
from mapfcnf.problem.terrain import BLOCKED_TERRAIN, FREE_TERRAIN
from mapfsat.formats.parsing import (
    Agent,
    build_instance,
    content_lines,
    excerpt,
    file_name,
    require_grid_size,
    warn,
    whole_number,
)
from mapfsat.formats.patterns import lazy_pattern

_MAP_HEADER = lazy_pattern(r"(type|height|width|map)\b[\s:=]*(.*)", re.IGNORECASE)
_NOT_TERRAIN = lazy_pattern(f"[^{FREE_TERRAIN}{BLOCKED_TERRAIN}]")
_VERSION = lazy_pattern(r"""["']?version\b[\s"',;:=]*(\d*)""", re.IGNORECASE)
_NUMBER = lazy_pattern(r"[+-]?\d[\d.,]*")
_COLUMNS = ("width", "height", "start x", "start y", "goal x", "goal y")
_MAX_ROW_LENGTH = 10_000


class ScenarioRow(NamedTuple):
    agent: Agent
    map_name: str
    size: tuple[int, ...]  # (width, height); empty in the old form of 7 fields


def read_map(text: str) -> Graph:
    lines = content_lines(text)
    size: dict[str, int] = {}
    line = None
    for line, content in lines:
        header = _MAP_HEADER.match(content)
        if header is None:
            lines = chain([(line, content)], lines)
            break
        key = header[1].lower()
        if key in size:
            raise InputError(f"the {key} is given twice", line=line)
        if key == "type" and header[2].lower() not in ("octile", "none", "tile", ""):
            warn(f"the type {excerpt(header[2])} is ignored; a cell has 4 neighbours", line)
        if key in ("width", "height"):
            size[key] = whole_number(header[2], f"the {key}", line)
            require_grid_size(size.get("width", 1), size.get("height", 1), line)
    for key in ("height", "width"):
        if key not in size:
            raise InputError(f"a map needs a line '{key} N' above its rows", line=line)
    graph = read_grid(lines, size["width"], size["height"], line)
    for line, _ in lines:
        raise InputError(f"more rows follow, but the height is {size['height']}", line=line)
    return graph


def read_grid(lines: Iterator[tuple[int, str]], width: int, height: int, line: int | None) -> Graph:
    """Take `height` rows of terrain from the lines that follow the header on `line`."""
    rows: list[str] = []
    for line, content in islice(lines, height):
        row = content.replace(" ", "").replace("\t", "").replace("\xa0", "").upper()
        if unknown := _NOT_TERRAIN.search(row):
            cause = f"row {len(rows)} of the map holds {unknown[0]!r}"
            raise InputError(f"{cause}; use '.' for a free cell and '@' for a wall", line=line)
        if len(row) != width:
            cells = counted(len(row), "cell")
            cause = f"row {len(rows)} of the map has {cells}, but the width is {width}"
            raise InputError(cause, line=line)
        rows.append(row)
    if len(rows) < height:
        cause = f"the map ends after {counted(len(rows), 'row')}, but the height is {height}"
        raise InputError(cause, line=line)
    return Graph.from_rows(rows)


def write_map(graph: Graph) -> str:
    rows = graph.rows()
    header = ["type octile", f"height {len(rows)}", f"width {len(rows[0])}", "map"]
    return "\n".join([*header, *rows, ""])


def read_scenario(text: str, count: int | None) -> list[ScenarioRow]:
    """Stops after `count` rows, but not before the first, which names the map."""
    rows: list[ScenarioRow] = []
    may_be_old = True  # a row that merely lost two fields must not pass for the old form
    for line, content in content_lines(text):
        if version := _VERSION.match(content):
            if version[1] not in ("", "0", "1"):
                cause = f"scenario version {excerpt(version[1])} is unknown; only version 1 is read"
                raise InputError(cause, line=line)
            may_be_old = version[1] == "0"
            continue
        fields = _fields(content, line)
        if not fields:
            continue
        if not rows and not any(map(_NUMBER.fullmatch, fields)):
            _check_heading(fields, line)
            continue
        rows.append(_scenario_row(fields, line, may_be_old))
        may_be_old = not rows[0].size
        require_at_most(len(rows), MAX_AGENTS, "agents")
        if count is not None and len(rows) >= count:
            break
    return rows


def place_scenario(graph: Graph, rows: list[ScenarioRow], map_name: str, named: bool) -> Instance:
    """A wrong size in the rows is passed over only where the user `named` the map."""
    for row in rows:
        if row.map_name != rows[0].map_name and _bare(row.map_name) != _bare(rows[0].map_name):
            cause = f"this row is for the map {row.map_name!r}, the first for {rows[0].map_name!r}"
            raise InputError(f"{cause}; keep one map to a scenario", line=row.agent.line)
    assert graph.free is not None
    height, width = graph.free.shape
    if odd := next((row for row in rows if row.size and row.size != (width, height)), None):
        cause = (
            f"the scenario is for a map {odd.size[0]} wide and {odd.size[1]} high, "
            f"but {map_name} is {width} wide and {height} high"
        )
        fits = all(graph.vertex(cell) is not None for row in rows for cell in row.agent[:2])
        if not (fits and named):
            advice = "if it is the right map, name its file with --map" if fits else "check --map"
            order = "the width comes first; " if odd.size == (height, width) else ""
            raise InputError(f"{cause}; {order}{advice}", line=odd.agent.line)
        warn(f"{cause}; every position fits, and is taken as it stands", odd.agent.line)
    return build_instance(graph, [row.agent for row in rows])


def write_scenario(instance: Instance, map_name: str) -> str:
    """The bucket and the length, which no MAPF solver reads, are written as 0."""
    if not map_name.isprintable():
        raise InputError(f"a scenario cannot name the map {map_name!r}; choose a plainer name")
    cells = instance.graph.cells
    assert instance.graph.free is not None
    height, width = instance.graph.free.shape
    lines = ["version 1"]
    for start, goal in zip(instance.starts, instance.goals, strict=True):
        fields = 0, map_name, width, height, *cells[start], *cells[goal], 0
        lines.append("\t".join(map(str, fields)))
    return "\n".join([*lines, ""])


def _bare(map_name: str) -> str:
    return file_name(map_name).lower()


def _fields(content: str, line: int) -> list[str]:
    """Split a row at tabs, or else at whatever a spreadsheet or a typist put in their place."""
    if len(content) > _MAX_ROW_LENGTH:
        raise InputError(f"the row is over the limit of {_MAX_ROW_LENGTH:,} characters", line=line)
    for separator in "\t;,|":
        if content.count(separator) >= 6:
            cells = next(csv.reader([content], delimiter=separator, skipinitialspace=True))
            fields = [field for cell in cells if (field := cell.strip())]
            if separator != "\t" or len(fields) == 9:
                return fields
    words = [word.strip('"') for word in content.split()]
    if len(words) > 9 and not _NUMBER.fullmatch(words[-8]):  # the map's name has spaces
        return [words[0], " ".join(words[1:-7]), *words[-7:]]
    return words


def _check_heading(fields: list[str], line: int) -> None:
    """Columns go by position, so a heading that names them in another order is refused."""
    usual = [column.replace(" ", "") for column in _COLUMNS]
    names = [re.sub(r"^map|[^a-z]", "", field.lower()) for field in fields]
    named = [name for name in names if name in usual]
    if named != sorted(named, key=usual.index):
        cause = f"the columns must be in the order bucket, map, {', '.join(_COLUMNS)}, length"
        raise InputError(cause, line=line)


def _scenario_row(fields: list[str], line: int, may_be_old: bool) -> ScenarioRow:
    if len(fields) != 9 and not (len(fields) == 7 and may_be_old):
        wanted = f"bucket, map, {', '.join(_COLUMNS)}, length"
        found = counted(len(fields), "field")
        raise InputError(f"the row has {found}, but needs 9: {wanted}", line=line)
    *size, x, y, goal_x, goal_y = (
        whole_number(field, f"the {column}", line)
        for field, column in zip(fields[2:-1], _COLUMNS[9 - len(fields) :], strict=True)
    )
    return ScenarioRow(Agent((x, y), (goal_x, goal_y), line), fields[1], tuple(size))
