"""From a map's pixels to square cells.

Under 'vacant' two moves of one step share no cell. Two such edges of a grid are a cell's side
apart everywhere, so a side of just over twice the radius is enough. Under 'standard' a robot may
follow another round a corner: half way, they are side / sqrt(2) apart. No other pair is nearer.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mapfcnf.problem.graph import Graph
from mapfcnf.vocabulary import Floats
from mapfsat.floors.clearance import fits_nowhere, lattice_of
from mapfsat.floors.floor import MARGIN, Floor
from mapfsat.floors.grids import Grids
from mapfsat.floors.ground import Pixels
from mapfsat.floors.nearby import PlaceIndex
from mapfsat.floors.passages import closed_passages, regions

_MOST_OFFSETS = 12
_POINTS_FOR_ALL_OFFSETS = 20_000_000  # a large map gets fewer tries
_SIZES, _WIDEST = 8, 1.35  # so many cell sizes, up to so many times the least


class _Attempt(NamedTuple):
    floor: Floor
    stranded: int  # tours that these cells spoil
    troubles: list[Floats]  # points at which other cells might do better


def cut_into_cells(
    pixels: Pixels, radius: float, speed: float, step: float | None, tours: Sequence[Floats]
) -> Floor:
    """`tours` holds the points that each robot must reach, its start first.

    Of the offsets tried, the one is taken that serves most tours, and then closes fewest passages.
    If each spoils a tour, and no `step` is given, slightly wider cells are tried too.
    """
    width = 2 * radius + MARGIN
    tours = [tour for tour in tours if not _is_off(pixels, tour)]  # no cells would help those
    # A coarse map was drawn in cells, and its corridors stay open only if ours line up with them.
    per_pixel = int(pixels.resolution / max(step or 0, width))
    lattice = lattice_of(pixels, radius, max(per_pixel, 1))
    least = max(step or pixels.resolution / (per_pixel or math.inf), width)
    side = math.ceil(round(least / lattice.pitch, 9))
    wider = () if step else np.linspace(side, _WIDEST * side, _SIZES).astype(int).tolist()
    tries = max(2, min(_MOST_OFFSETS, _POINTS_FOR_ALL_OFFSETS // lattice.clear.size))
    tried: list[_Attempt] = []
    for size in sorted({side, *wider})[:tries]:
        grids = Grids(lattice, size)
        grids.favour([point for attempt in tried[:1] for point in attempt.troubles])
        for _ in range(tries if size == side else max(tries // 4, 1)):
            if (floor := _floor(grids, radius, speed)) is None:
                continue
            tried.append(attempt := _judged(floor, tours))
            if not attempt.stranded and not attempt.troubles:
                break
            grids.favour(attempt.troubles)
        if not tried:
            raise fits_nowhere(radius)
        best = min(tried, key=lambda a: (a.stranded, a.floor.step, len(a.troubles)))
        if not best.stranded:
            break
    return replace(best.floor, against_standard=_against_standard(best.floor.step, width))


def _floor(grids: Grids, radius: float, speed: float) -> Floor | None:
    """At the next offset. None if no cell is free."""
    lattice, offset = grids.lattice, grids.next_offset()
    graph = Graph.from_array(grids.cells(offset))
    if not graph.size:
        return None
    centres = graph.cells * grids.side + offset
    return Floor(
        lattice.pixels,
        radius,
        speed,
        step=round(grids.side * lattice.pitch, 12),
        graph=graph,
        points=lattice.to_metres(centres),
        passages=closed_passages(lattice, graph, centres, grids.side),
    )


def _judged(floor: Floor, tours: Sequence[Floats]) -> _Attempt:
    places = PlaceIndex(floor)
    region, real_region = regions(floor.graph), regions(floor.graph, floor.passages)
    points, stranded, starts = [], 0, set()
    for tour in tours:
        found = [places.nearest(point) for point in tour]
        points += [point for point, place in zip(tour, found, strict=True) if place is None]
        start, *rest = found
        stranded += (
            start is None
            or start in starts
            or any(
                place is None
                or (region[place] != region[start] and real_region[place] == real_region[start])
                for place in rest
            )
        )
        starts.add(start)
    in_use = {real_region[start] for start in starts if start is not None}
    points += [
        np.array(p.point) for p in floor.passages if real_region[p.ends[0]] in in_use or not tours
    ]
    return _Attempt(floor, stranded, points)


def _is_off(pixels: Pixels, tour: Floats) -> bool:
    rows_and_columns = np.floor(pixels.to_image(tour)).astype(int)[:, ::-1]
    inside = ((rows_and_columns >= 0) & (rows_and_columns < pixels.free.shape)).all()
    return not (inside and pixels.free[tuple(rows_and_columns.T)].all())


def _against_standard(side: float, width: float) -> str | None:
    if side >= width * math.sqrt(2):
        return None
    return (
        f"a robot that follows another round a corner comes within {side / math.sqrt(2):.2f} m "
        f"of it; use the rule 'vacant', or give the floor a 'step' of "
        f"{math.ceil(width * math.sqrt(2) * 100) / 100:g} m"
    )
