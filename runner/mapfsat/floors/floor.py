"""A floor cut into places for robots of one size and speed. `Instance.floor` holds one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph, show
from mapfcnf.vocabulary import Floats, Position
from mapfsat.floors.ground import Ground, Roadmap, show_point

MARGIN = 1e-4  # metres kept beyond the promise, so that rounding cannot break it

Pair = tuple[int, int]


class Passage(NamedTuple):
    """A robot would fit through at `point`, between two vertices that the cells keep far apart."""

    point: tuple[float, float]
    ends: Pair


@dataclass(frozen=True, eq=False, repr=False)
class Floor:
    """Vertex v of `graph` is a place, whose centre is `points[v]`.

    `step` is the longest move in metres. `points` is None on a roadmap that has only lengths.
    """

    ground: Ground
    radius: float
    speed: float
    step: float
    graph: Graph
    points: Floats | None
    one_way: tuple[Pair, ...] = ()
    too_close: tuple[Pair, ...] = ()
    passages: tuple[Passage, ...] = ()
    # Why the rule 'standard' would break the promise here, or None if it would not.
    against_standard: str | None = None
    # The metres from a position that was given to its place, by robot, role and place.
    moved: Mapping[tuple[str, str, Position], float] = field(default_factory=dict)

    @property
    def seconds_per_step(self) -> float:
        return max(math.ceil(round(self.step / self.speed * 1e6, 3)), 1) / 1e6

    def steps(self, seconds: float) -> int:
        """The fewest steps that last so long."""
        return math.ceil(round(seconds / self.seconds_per_step, 9))

    def points_of(self, positions: Sequence[Position]) -> Floats:
        """Where the positions of a path lie, in metres."""
        vertices = [self.graph.vertex(position) for position in positions]
        if self.points is None or None in vertices:
            raise InputError("the instance has a position whose point on the floor is not known")
        return self.points[[vertex for vertex in vertices if vertex is not None]]

    def label(self, position: Position) -> str:
        """'node dock', or '(1.20, 3.40) m' for a place that the user has not named."""
        vertex = self.graph.vertex(position)
        if vertex is None:
            return show(position) if self.graph.free is None else f"cell {show(position)}"
        if isinstance(self.ground, Roadmap) and vertex < len(self.ground.names):
            return f"node {show(position).removeprefix('vertex ')}"
        return show(position) if self.points is None else f"{show_point(self.points[vertex])} m"

    def require_rule(self, rule: str) -> None:
        if rule == "standard" and self.against_standard:
            raise InputError(
                f"the rule 'standard' is not safe on this floor: {self.against_standard}"
            )

    def __repr__(self) -> str:
        robot = f"radius={self.radius:g}, speed={self.speed:g}"
        return f"Floor({self.graph!r}, {robot}, seconds_per_step={self.seconds_per_step:g})"
