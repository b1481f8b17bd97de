"""ITA-CBS's files. They look like libMultiRobotPlanning's, but every pair is [row, column]."""

from collections.abc import Callable
from dataclasses import replace

from mapfcnf.errors import InputError
from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Position
from mapfsat.formats import libmrp
from mapfsat.formats.maps import LoadedMap
from mapfsat.formats.parsing import warn
from mapfsat.formats.stored import StoredPlan, agreement
from mapfsat.formats.tables import Locator, PositionReader, Table, as_pair

_ORDER = "as 'map' names a file, pairs are read as ITA-CBS's [row, column]"
_REMEDY = "if they are [x, y], exchange them, or list the obstacles under 'map'"


def names_a_map(document: Table) -> bool:
    return isinstance(document.get("map"), str) and "\n" not in document["map"]


def read_instance(document: Table, found: LoadedMap, count: int | None) -> Instance:
    def place(read: PositionReader, count: int | None) -> Instance:
        return libmrp.place_entries(Locator(found.graph, read), document, count)

    libmrp.vet_top_keys(document)
    try:
        instance = place(_row_first, count)
    except InputError as error:
        if "of agent" not in error.cause:
            raise
        remedy = f"; {_REMEDY}" if _if_it_fits(lambda: place(as_pair, count)) else ""
        shown = f" (cells are shown as (x,y); {_ORDER}{remedy})"
        raise InputError(error.cause + shown, line=error.line) from None
    if _if_it_fits(lambda: place(as_pair, None)) and place(as_pair, count) != instance:
        warn(f"{_ORDER}, though they fit either way; {_REMEDY}", document.line_of("map"))
    return instance


def is_schedule(document: Table) -> bool:
    """Only its solvers give the time spent on task assignment."""
    return (
        isinstance(statistics := document.get("statistics"), Table) and "TA_runtime" in statistics
    )


def read_schedule(document: Table, instance: Instance) -> StoredPlan:
    """Its `x` is the first of a pair in its input: the row, or x where that was read as [x, y]."""
    plan = libmrp.read_schedule(document, instance)
    mirrored = [[step[::-1] for step in path] for path in plan.paths]
    ways = (mirrored, plan.paths) if instance.map_name else (plan.paths, mirrored)
    return replace(plan, paths=max(ways, key=lambda paths: agreement(instance, paths)))


def _row_first(value: object, what: str, line: int | None = None) -> Position:
    return as_pair(value, what, line)[::-1]


def _if_it_fits(place: Callable[[], Instance]) -> Instance | None:
    try:
        return place()
    except InputError:
        return None
