"""An instance's map in the plane: all of a picture that no plan changes.

One unit is a cell of a grid, a step on a floor, or about an edge of any other graph. y points down.
"""

from dataclasses import dataclass, field, replace
from math import atan2, ceil, dist, log10
from statistics import fmean
from typing import NamedTuple, TypeAlias

import numpy as np

from mapfcnf.problem.graph import Graph, show
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.names import is_cell, plain
from mapfcnf.vocabulary import Bools, Position
from mapfsat.floors.floor import Floor
from mapfsat.floors.ground import Pixels, Roadmap
from mapfsat.pictures.labels import Label, place_labels, printable
from mapfsat.pictures.layout import lay_out

MOST_PIXELS = 2000  # along a side of a floor's map; a finer one is coarsened
STEPS_PER_ARROW = 5  # along the lane of a roadmap

Point: TypeAlias = tuple[float, float]


class Raster(NamedTuple):
    """Squares of one `side`, by row and column from (left, top): cells, or a floor's pixels."""

    walls: Bools
    unknown: Bools | None = None
    left: float = 0
    top: float = 0
    side: float = 1


class Arrow(NamedTuple):
    point: Point
    angle: float  # in radians, clockwise from the right


class ClosedPlace(NamedTuple):
    point: Point
    first: int
    last: int | None


@dataclass(frozen=True)
class Board:
    """A grid has a `raster`, and any other graph `vertices`. `radius` is an agent's.

    The vertices that have `labels` come first, about `spacing` apart; the rest lie along lanes.
    """

    graph: Graph
    width: float
    height: float
    radius: float
    margin: float = 0
    raster: Raster | None = None
    vertices: list[Point] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    spacing: float = 1
    arrows: list[Arrow] = field(default_factory=list)
    closed: list[ClosedPlace] = field(default_factory=list)
    too_close: list[tuple[Point, Point]] = field(default_factory=list)
    floor: Floor | None = None  # only if the board is to its scale

    def point(self, position: Position) -> Point:
        """Whatever lies outside the map is drawn just beyond its border."""
        if self.raster is None:
            vertex = self.graph.vertex(position)
            return (-0.5, -0.5) if vertex is None else self.vertices[vertex]
        if not is_cell(position):
            return -0.5, -0.5
        x, y = position
        return min(max(x, -1), self.width) + 0.5, min(max(y, -1), self.height) + 0.5

    def point_of(self, vertex: int) -> Point:
        return self.point(self.graph.position(vertex))

    def name(self, position: Position) -> str:
        return printable(self.floor.label(position) if self.floor else show(position))

    @property
    def edges(self) -> list[list[int]]:
        return [] if self.raster else self.graph.edges().tolist()

    @property
    def closed_steps(self) -> dict[Point, str]:
        """For each place that is closed only for a while, when: "3-7, 20-"."""
        spans: dict[Point, list[str]] = {}
        for point, first, last in self.closed:
            if first or last is not None:
                spans.setdefault(point, []).append(f"{first}-{'' if last is None else last}")
        return {point: ", ".join(words) for point, words in spans.items()}

    def radius_at(self, unit: float) -> float:
        """An agent grows to be seen on a large map; a robot only if it would all but vanish."""
        return max(self.radius, (1.5 if self.floor else 3) / unit)

    def arrow_size(self, unit: float) -> float:
        """Half the length of an arrow, or 0 where cells are too small to hold one."""
        if self.raster:
            return max(0.13, 1.7 / unit) if unit >= 3 else 0
        return max(0.11, 4 / unit)

    def ruler(self, unit: float) -> tuple[float, str] | None:
        """On a floor, a round length of at most 80 pixels: those pixels, and its words."""
        if self.floor is None:
            return None
        most = 80 / unit * self.floor.step
        power = 10.0 ** (log10(most) // 1)
        metres = power * max(factor for factor in (1, 2, 5) if factor == 1 or factor * power < most)
        return round(metres / self.floor.step * unit, 1), f"{metres:g} m"


def board_of(instance: Instance) -> Board:
    board = _floor_board(instance) or _plain_board(instance)
    at = board.point_of
    return replace(
        board,
        arrows=[_arrow(at(u), at(v)) for u, v in _marked_moves(instance, board)],
        closed=[ClosedPlace(at(vertex), first, last) for vertex, first, last in instance.closed],
        # On a floor the robots' size shows it, and there are too many pairs.
        too_close=[] if board.floor else [(at(u), at(v)) for u, v in instance.too_close],
    )


def _plain_board(instance: Instance) -> Board:
    graph = instance.graph
    if graph.free is None:
        floor = instance.floor  # with lengths but no points, it too has names only at its nodes
        named = len(floor.ground.names) if floor and floor.graph == graph else graph.size
        return _graph_board(instance, lay_out(graph), named, 0.3)
    height, width = graph.free.shape
    return Board(graph, width, height, 0.37, raster=Raster(~graph.free))


def _graph_board(instance: Instance, vertices: list[Point], named: int, radius: float) -> Board:
    graph = instance.graph
    width, height = (max((point[axis] for point in vertices), default=0.5) + 0.5 for axis in (0, 1))
    names = map(plain, graph.positions(range(named)))
    texts = [printable(show(name) if is_cell(name) else str(name)) for name in names]
    taken = {*instance.starts, *instance.goals}.union(*{task.goals for task in instance.tasks})
    labels = place_labels(graph, vertices, texts, taken, radius) if vertices else []
    return Board(graph, width, height, radius, vertices=vertices, labels=labels)


def _floor_board(instance: Instance) -> Board | None:
    floor: Floor | None = instance.floor
    if floor is None or floor.points is None or not len(floor.points):
        return None
    radius, ground = floor.radius / floor.step, floor.ground
    if isinstance(ground, Pixels) and instance.graph.free is not None:
        board = _plain_board(instance)
        raster = _real_map(floor, ground, board)
        return replace(board, radius=radius, margin=1, raster=raster, floor=floor)
    if not isinstance(ground, Roadmap) or instance.graph != floor.graph:
        return None
    points = floor.points * (1, -1) / floor.step
    vertices = [(x, y) for x, y in (points - points.min(axis=0) + 0.5).round(3).tolist()]
    lanes = [dist(vertices[lane.start], vertices[lane.end]) for lane in ground.lanes]
    board = _graph_board(instance, vertices, len(ground.names), radius)
    return replace(board, margin=0.5, spacing=max(fmean(lanes or [1]), 1), floor=floor)


def _real_map(floor: Floor, pixels: Pixels, board: Board) -> Raster:
    """The pixels under the cells and one cell around them, as a SLAM map has wide empty borders."""
    cell, per_cell = floor.graph.position(0), floor.step / pixels.resolution
    origin = pixels.to_image(floor.points_of([cell]))[0] - (np.array(cell) + 0.5) * per_cell
    left, top = np.maximum(np.ceil(origin - per_cell), 0).astype(int).tolist()
    beyond = origin + (np.array([board.width, board.height]) + 1) * per_cell
    right, bottom = np.floor(beyond).astype(int).tolist()
    walls, free = pixels.occupied[top:bottom, left:right], pixels.free[top:bottom, left:right]
    merged = ceil(max(walls.shape) / MOST_PIXELS)
    x, y = (((left, top) - origin) / per_cell).round(4).tolist()
    return Raster(
        _coarser(walls, merged), _coarser(~free & ~walls, merged), x, y, merged / per_cell
    )


def _coarser(mask: Bools, factor: int) -> Bools:
    """A square is set if any of its pixels is, so that a thin post stays in the picture."""
    for axis in 0, 1:
        mask = np.logical_or.reduceat(mask, np.arange(0, mask.shape[axis], factor), axis)
    return mask


def _marked_moves(instance: Instance, board: Board) -> list[tuple[int, int]]:
    """The one-way moves that get an arrow: all, or on a roadmap a few along each lane."""
    if board.raster:
        return list(instance.one_way)
    onward = {u: v for u, v in instance.one_way if u >= len(board.labels)}
    marked = []
    for first in instance.one_way:
        if first[0] < len(board.labels):
            lane = [first]
            while (place := lane[-1][1]) in onward:
                lane.append((place, onward.pop(place)))
            count = ceil(len(lane) / STEPS_PER_ARROW)
            marked += [lane[int((index + 0.5) * len(lane) / count)] for index in range(count)]
    return [*marked, *onward.items()]


def _arrow(start: Point, end: Point) -> Arrow:
    (x0, y0), (x1, y1) = start, end
    middle = round((x0 + x1) / 2, 3), round((y0 + y1) / 2, 3)
    return Arrow(middle, round(atan2(y1 - y0, x1 - x0), 4))
