"""The MAPF tracker's CSV: a row per plan, with a cell that has a line of moves per agent."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import groupby, islice, pairwise
from pathlib import PurePath

from mapfcnf.errors import InputError, counted
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.sizes import MAX_AGENTS
from mapfcnf.vocabulary import Position
from mapfsat.formats.parsing import COMMENT, excerpt, require_within, whole_number
from mapfsat.formats.patterns import lazy_pattern
from mapfsat.formats.stored import StoredPlan, agreement, grid_paths, require_plan_size
from mapfsat.result import Result

MAX_ROWS = 200_000
PLAN_COLUMN = lazy_pattern(
    r"""(?:^|[,;\t|])[ "]*+(?:solution[_ ]plan|path)[ "]*+(?=[,;\t|]|$)""", re.I | re.M
)

# The tracker's upload takes u for y+1 unless flip_up_down is set, whatever its manual says.
_MOVES = {"u": (0, 1), "d": (0, -1), "l": (-1, 0), "r": (1, 0), "w": (0, 0)}
_RUN = lazy_pattern(r"([0-9]*+)([udlrw])|(\S)")
_BENCHMARK_NAME = lazy_pattern(r"(.+)-(even|random)-([0-9]+)")
_COLUMN_ALIASES = {"agent_count": "agents", "path": "solution_plan"}

_Row = dict[str, str]
_Runs = list[tuple[int, str]]


def read_tracker(text: str, instance: Instance) -> StoredPlan:
    rows = list(islice(_rows(text), MAX_ROWS + 1))
    require_within(len(rows), MAX_ROWS, "rows or more", None)
    line, row = _row_for(instance, rows)
    stated = whole_number(row["agents"], "'agents'", line) if row.get("agents") else None
    moves = _moves(row["solution_plan"], stated, line)
    flipped = row.get("flip_up_down", "").strip().lower() in ("true", "1")
    # Exports do not say truly which way is up, so both are tried; the flag settles a tie.
    ways = (_replay(instance, moves, up) for up in ((-1, 1) if flipped else (1, -1)))
    paths = max(ways, key=lambda way: agreement(instance, way))
    if not row.get("solution_cost", "").strip():
        return StoredPlan(paths)
    cost = whole_number(row["solution_cost"], "'solution_cost'", line)
    # The tracker itself counts every letter, and at least one for each agent.
    letters = sum(max(len(path) - 1, 1) for path in paths)
    return StoredPlan(paths, sum_of_costs=None if cost == letters else cost)


def write_tracker(instance: Instance, result: Result) -> str:
    paths = grid_paths(result)
    map_name, scen_type, type_id = _identity(instance)
    # A bound under another rule or objective is no bound on the tracker's problem.
    comparable = result.rule == "standard" and result.objective == "soc"
    row = {
        "map_name": f"'{map_name}" if re.match(r"\s*[=+@-]", map_name) else map_name,
        "scen_type": scen_type,
        "type_id": type_id,
        "agents": len(paths),
        "lower_cost": result.lower_bound if comparable else None,
        # The tracker charges 1 for an agent that never moves, and fills a blank in by itself.
        "solution_cost": result.sum_of_costs if all(len(path) > 1 for path in paths) else None,
        "solution_plan": "\n".join(map(_letters, paths)),
        "flip_up_down": "FALSE",
    }
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([row, row.values()])
    return stream.getvalue()


def _identity(instance: Instance) -> tuple[str, ...]:
    """The map's name, and the scenario's type and number where it is named like a benchmark."""
    stem = PurePath(instance.name).stem
    match = _BENCHMARK_NAME.fullmatch(stem)
    name, *rest = match.groups() if match else (PurePath(instance.map_name).stem or stem, "", "")
    return re.sub(r"[^\S ]|;", "_", name), *rest  # these would end the cell in some spreadsheets


def _letters(path: list[tuple[int, int]]) -> str:
    letter_of = {move: letter for letter, move in _MOVES.items()}
    letters = (letter_of[b[0] - a[0], b[1] - a[1]] for a, b in pairwise(path))
    runs = ((len(list(run)), letter) for letter, run in groupby(letters))
    return "".join(f"{count}{letter}" if count > 1 else letter for count, letter in runs) or "w"


def _rows(text: str) -> Iterator[tuple[int, _Row]]:
    column = PLAN_COLUMN.search(text)
    assert column is not None
    start = text.rfind("\n", 0, column.start()) + 1
    above = text.count("\n", 0, start)
    stream = io.StringIO(text[start:])
    separator = max(",;\t|", key=stream.readline().count)
    stream.seek(0)
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    usual_limit = csv.field_size_limit(len(text))  # one cell holds a whole plan
    try:
        names = ["_".join(name.lower().split()) for name in next(reader)]
        names = [_COLUMN_ALIASES.get(name, name) for name in names]
        line = above + reader.line_num + 1
        for cells in reader:
            row = dict(zip(names, cells, strict=False))
            if any(map(str.strip, cells)) and not COMMENT.match(cells[0]):
                if "solution_plan" not in row:
                    raise InputError("the row has no cell for 'solution_plan'", line=line)
                yield line, row
            line = above + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"this is not valid CSV: {error}", line=above + reader.line_num) from None
    finally:
        csv.field_size_limit(usual_limit)


def _row_for(instance: Instance, rows: list[tuple[int, _Row]]) -> tuple[int, _Row]:
    """A submission may hold plans for many scenarios and numbers of agents."""
    total = len(rows)
    if not total:
        raise InputError("it holds no plan: no row follows the header")
    wanted = dict(zip(("map_name", "scen_type", "type_id"), _identity(instance), strict=True))
    for column, value in {"agents": str(instance.agent_count), **wanted}.items():
        if total > 1 and (column == "agents" or wanted["type_id"]):
            rows = [(line, row) for line, row in rows if row.get(column, value).strip() == value]
    if len(rows) != 1:
        cause = f"{len(rows)} of its {total} plans are for this scenario and number of agents"
        raise InputError(f"{cause} ({instance.agent_count}); choose one with -k, or keep one row")
    return rows[0]


def _moves(cell: str, stated: int | None, line: int) -> list[_Runs]:
    require_within(cell.count("\n"), MAX_AGENTS, "agents", line)
    lines = cell.lower().split("\n")
    if stated is not None and stated != len(lines):
        lines = [content for content in lines if content.strip()]
        if stated != len(lines):
            raise InputError(
                f"'agents' is {stated}, but the plan has {counted(len(lines), 'line')}", line=line
            )
    moves: list[_Runs] = []
    total = 0
    for at, content in enumerate(lines, line):
        moves.append([])
        for run in _RUN.finditer(content):
            if run[3]:
                cause = f"{excerpt(content[run.start() :])} is no move; use u, d, l, r and w"
                raise InputError(f"{cause}, each after its count", line=at)
            count = whole_number(run[1], "a count of moves", at) if run[1] else 1
            require_plan_size(total := total + max(count, 1), at)
            moves[-1].append((count, run[2]))
    return moves


def _replay(instance: Instance, moves: list[_Runs], up: int) -> list[list[Position]]:
    paths: list[list[Position]] = [[] for _ in moves]  # a surplus agent has no start to go from
    starts = instance.graph.cells[list(instance.starts)].tolist()
    for path, runs, (x, y) in zip(paths, moves, starts, strict=False):
        path.append((x, y))
        for count, letter in runs:
            dx, dy = _MOVES[letter]
            for _ in range(count):
                x, y = x + dx, y + dy * up
                path.append((x, y))
    return paths
