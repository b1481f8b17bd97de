"""From a point in metres, or a node's name, to a place of the floor."""

import math
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from mapfcnf.errors import InputError, nearest
from mapfcnf.problem.names import hashable, plain
from mapfcnf.vocabulary import Floats
from mapfsat.floors.entries import as_point
from mapfsat.floors.floor import Floor, Pair
from mapfsat.floors.ground import Pixels, Roadmap, show_point
from mapfsat.floors.nearby import PlaceIndex

ADVICE_ON_CELLS = "try another 'step' for the cells, or a roadmap"
_OFF_THE_LINE = 0.01  # metres


class PlaceFinder:
    """`what` is, say, 'the start of robot 0'. Errors cite `line`."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._places = PlaceIndex(floor)

    def place(self, given: Any, what: str, line: int | None) -> tuple[int, float]:
        """The vertex, and how many metres away it is."""
        nodes = self.named(given)
        if len(nodes) > 1:
            names = ", ".join(map(repr, self._floor.graph.positions(nodes)))
            cause = f"{what}, {given!r}, has several nodes; name one of {names}"
            raise InputError(cause, line=line)
        if nodes:
            return nodes[0], 0.0
        point, points = as_point(given), self._floor.points
        if point is None or points is None:
            raise InputError(f"{what}, {given!r:.50}, {self._why_unknown(given)}", line=line)
        vertex = self._places.nearest(point)
        if vertex is None:
            cause = self._why_unplaced(point, points)
            raise InputError(f"{what}, {show_point(point)}, {cause}", line=line)
        return vertex, math.dist(point, points[vertex])

    def named(self, given: Any) -> tuple[int, ...]:
        """A node may be called (2, 0). The point at those metres is then (2.0, 0.0)."""
        ground = self._floor.ground
        name = plain(hashable(given))
        if isinstance(ground, Pixels):
            return ()
        vertex = self._floor.graph.vertex(name)
        if vertex is not None and repr(self._floor.graph.position(vertex)) == repr(name):
            return (vertex,)
        if isinstance(name, tuple):
            return ()
        return ground.stations.get(str(name)) or self._by_text.get(str(name), ())

    def covered(self, given: Any, radius: float, what: str, line: int | None) -> list[int]:
        """The nearest place, and enough others that no robot's body reaches into the disc."""
        floor = self._floor
        vertex, _ = self.place(given, what, line)
        if floor.points is None:
            if radius:
                raise InputError("a closure's 'radius' needs nodes with coordinates", line=line)
            return [vertex]
        point = None if self.named(given) else as_point(given)
        centre, reach = floor.points[vertex] if point is None else point, radius + floor.radius
        covered = dict.fromkeys([vertex, *self._places.within(centre, reach)])
        for place in self._places.within(centre, reach + floor.step):
            for other in floor.graph.neighbours_of(place):
                way = floor.points[place], floor.points[other]
                if other not in covered and _distance_to_way(centre, *way) < reach:
                    covered[place] = None
        return list(covered)

    def straight_run(self, start: int, end: int, line: int | None) -> list[Pair]:
        """The moves along the straight line from one place to another."""
        points, run = self._floor.points, [start]
        if points is None:
            raise InputError("'one_way' needs coordinates; give a directed graph", line=line)
        while run[-1] != end:
            onward = [
                place
                for place in self._floor.graph.neighbours_of(run[-1])
                if _distance_to_way(points[place], points[run[-1]], points[end]) < _OFF_THE_LINE
                and place not in run
            ]
            if not onward:
                ends = f"from {show_point(points[start])} to {show_point(points[end])}"
                raise InputError(f"'one_way' {ends} follows no straight row of places", line=line)
            run.append(onward[0])
        return list(pairwise(run))

    @cached_property
    def _by_text(self) -> dict[str, tuple[int, ...]]:
        """Nav2's node 7 may be written '7'."""
        return {str(name): (vertex,) for vertex, name in enumerate(self._floor.graph.names or ())}

    def _why_unknown(self, given: Any) -> str:
        ground = self._floor.ground
        if not isinstance(ground, Roadmap):
            is_pose = isinstance(given, list | tuple) and len(given) == 3
            return "must be [x, y] in metres" + "; give a yaw as 'heading': N, E, S or W" * is_pose
        words = (n for n in (*ground.names[:10_000], *ground.stations) if isinstance(n, str))
        if isinstance(given, str) and (close := nearest(given[:100], words)):
            return f"is no node of the roadmap; did you mean {close!r}?"
        if ground.points is None:
            return "is no node of the roadmap, which has no coordinates"
        return "is neither a node of the roadmap nor [x, y] in metres"

    def _why_unplaced(self, point: Floats, points: Floats) -> str:
        ground, advice = self._floor.ground, ""
        if isinstance(ground, Pixels):
            height, width = ground.free.shape
            column, row = map(math.floor, ground.to_image(point))
            if not (0 <= column < width and 0 <= row < height):
                low, high = map(show_point, ground.to_metres([(0, height), (width, 0)]))
                return f"is outside the map, whose corners are {low} and {high}"
            if not ground.free[row, column]:
                return "is in a wall" if ground.occupied[row, column] else "is in unknown space"
            advice = f"; if the robot fits there, {ADVICE_ON_CELLS}"
        distances = np.hypot(*(points - point).T)
        far = f"further than a step of {self._floor.step:.2f} m"
        why = far if distances.min() > self._floor.step else "behind a wall"
        place = show_point(points[distances.argmin()])
        return f"is {distances.min():.2f} m from the nearest place, {place}, which is {why}{advice}"


def _distance_to_way(point: Floats, start: Floats, end: Floats) -> float:
    way = end - start
    share = min(max(float((point - start) @ way) / max(float(way @ way), 1e-18), 0), 1)
    return math.dist(point, start + share * way)
