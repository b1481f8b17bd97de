"""A plan as points in the plane, which is all that the pictures need to know.

One unit is a cell of a grid, or about an edge of any other graph. y points down.
"""

from dataclasses import dataclass
from itertools import groupby
from typing import TypeAlias

from mapfcnf.errors import counted
from mapfcnf.problem.checker import Fault, check_plan, plan_costs, trimmed
from mapfcnf.problem.graph import Graph, show
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.names import hashable, is_cell, plain
from mapfcnf.vocabulary import Plan, Position, Rule
from mapfsat.pictures.colours import agent_colour
from mapfsat.pictures.labels import Label, place_labels
from mapfsat.pictures.layout import lay_out
from mapfsat.pictures.outcome import Outcome

MOST_FAULTS = 200
FEW_AGENTS = 16  # up to here the routes can be told apart, and the names listed
FEW_VERTICES = 100  # up to here a still picture names those of a graph
LONGEST_NAME = 24
_LETTER = 6.2  # about the pixels that one takes in a caption

Point: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class Actor:
    """`track` has one point per step. `route` has just its corners, in a lane of its own."""

    name: str
    colour: str
    goal: Point
    positions: list[Position]
    track: list[Point]
    route: list[Point]


@dataclass(frozen=True)
class Mark:
    """A fault. One that concerns the whole plan has no point."""

    message: str
    time: int
    agents: tuple[int, ...]
    point: Point | None


@dataclass(frozen=True)
class Scene:
    """`vertices` and `labels` are empty on a grid. `margin` is the room needed around the map.

    Unless it is `planned`, the agents stand on their starts.
    """

    title: str
    rule: Rule
    graph: Graph
    vertices: list[Point]
    width: float
    height: float
    margin: float
    actors: list[Actor]
    marks: list[Mark]
    sum_of_costs: int
    makespan: int
    planned: bool
    outcome: Outcome | None
    labels: list[Label]

    @property
    def verdict(self) -> str:
        if not self.planned:
            return f"no plan: {self.outcome.status}" if self.outcome else ""
        if not self.marks:
            return "valid"
        more = " or more" if len(self.marks) == MOST_FAULTS else ""
        return f"invalid: {counted(len(self.marks), 'fault')}{more}"

    @property
    def proved(self) -> str:
        """That the plan is optimal, or its gap. Empty where nothing is known."""
        if self.outcome is None or self.marks or not self.planned:
            return ""
        return self.outcome.of_plan(self.sum_of_costs, self.makespan)

    @property
    def facts(self) -> list[str]:
        agents, rule = counted(len(self.actors), "agent"), f"rule {self.rule}"
        if not self.planned:
            return [agents, repr(self.graph), *([rule] if self.outcome else [])]
        return [agents, f"sum of costs {self.sum_of_costs}", f"makespan {self.makespan}", rule]

    @property
    def is_crowded(self) -> bool:
        return len(self.actors) > FEW_AGENTS

    @property
    def legend(self) -> list[tuple[str, str]]:
        """Each agent's name and colour, where they are few."""
        return [] if self.is_crowded else [(_short(a.name), a.colour) for a in self.actors]

    def captions(self, unit: float) -> list[tuple[Point, str]]:
        """The middle and the text of what a small still picture writes on its map.

        That is the names of a graph's vertices, or the numbers of a grid's columns and rows.
        """
        if self.graph.free is None:
            if len(self.vertices) > FEW_VERTICES or unit < 24:
                return []
            texts = [(label, _short(label.text)) for label in self.labels]
            return [(label.centre(unit, _LETTER * len(text)), text) for label, text in texts]
        if unit < 14:
            return []
        outside = round(-self.margin - 9 / unit, 3)
        columns = [((x + 0.5, outside), str(x)) for x in range(int(self.width))]
        return columns + [((outside, y + 0.5), str(y)) for y in range(int(self.height))]

    def overhang(self, unit: float) -> float:
        """How many pixels the captions stick out at the left or the right."""
        half = self.width / 2 + self.margin
        beyond = (
            (abs(x - self.width / 2) - half) * unit + _LETTER * len(text) / 2
            for (x, _), text in self.captions(unit)
        )
        return max([0, *beyond])

    def pixels_per_unit(self, longest_side: int) -> float:
        largest = 84 if self.vertices else 56  # names need room
        unit = min(longest_side / (max(self.width, self.height) + 2 * self.margin), largest)
        return int(unit) if unit >= 2 else unit  # whole pixels keep the walls sharp


def stage(
    instance: Instance, paths: Plan | None, rule: Rule, outcome: Outcome | None = None
) -> Scene:
    graph = instance.graph
    vertices = lay_out(graph) if graph.free is None else []
    if graph.free is None:
        width = max((x for x, _ in vertices), default=0.5) + 0.5
        height = max((y for _, y in vertices), default=0.5) + 0.5
    else:
        height, width = graph.free.shape

    def point(position: Position) -> Point:
        """Whatever lies outside the map is drawn just beyond its border."""
        if graph.free is None:
            vertex = graph.vertex(position)
            return (-0.5, -0.5) if vertex is None else vertices[vertex]
        if not is_cell(position):
            return -0.5, -0.5
        x, y = position
        return min(max(x, -1), width) + 0.5, min(max(y, -1), height) + 0.5

    walks, actors = walks_of(instance, paths or []), []
    for agent, walk in enumerate(walks):
        track = [point(position) for position in walk]
        goal = point(graph.position(instance.goals[agent]))
        lane = 0.07 * ((agent % 6) - (min(len(walks), 6) - 1) / 2) if not vertices else 0
        name = printable(instance.names[agent])
        actors.append(Actor(name, agent_colour(agent), goal, walk, track, _route(track, lane)))

    def mark(fault: Fault) -> Mark:
        track = actors[fault.agents[0]].track if fault.agents else None
        where = track[min(fault.time, len(track) - 1)] if track else None
        return Mark(printable(fault.message), fault.time, fault.agents, where)

    marks = [] if paths is None else [mark(fault) for fault in faults_of(instance, paths, rule)]
    inside = all(0 < x < width and 0 < y < height for actor in actors for x, y in actor.track)
    title = printable(instance.name) or ("instance" if paths is None else "plan")
    margin, (total, makespan) = 0 if inside else 1, plan_costs(walks)
    drawn = title, rule, graph, vertices, width, height, margin, actors, marks
    return Scene(*drawn, total, makespan, paths is not None, outcome, _labels(instance, vertices))


def _labels(instance: Instance, vertices: list[Point]) -> list[Label]:
    if not vertices:
        return []
    names = map(plain, instance.graph.positions(range(len(vertices))))
    texts = [printable(show(name) if is_cell(name) else str(name)) for name in names]
    return place_labels(instance.graph, vertices, texts, {*instance.starts, *instance.goals})


def walks_of(instance: Instance, paths: Plan) -> list[list[Position]]:
    """One path per agent, up to its last move. An agent without one stands on its start."""
    return [
        trimmed(list(map(hashable, path))) or [instance.graph.position(start)]
        for path, start in zip(_one_each(instance, paths), instance.starts, strict=True)
    ]


def faults_of(instance: Instance, paths: Plan, rule: Rule) -> list[Fault]:
    faults = check_plan(instance, paths, rule, limit=MOST_FAULTS)
    if len(paths) != instance.agent_count:  # the checker stops there, but more can be shown
        faults += check_plan(instance, _one_each(instance, paths), rule, limit=MOST_FAULTS - 1)
    return faults


def printable(text: str) -> str:
    """Control characters are spelled out: XML cannot hold them, and terminals obey them."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _short(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 3]}..."


def _one_each(instance: Instance, paths: Plan) -> Plan:
    return [paths[agent] if agent < len(paths) else [] for agent in range(instance.agent_count)]


def _route(track: list[Point], lane: float) -> list[Point]:
    points = [point for point, _ in groupby(track)]
    turns = [
        (x, y)
        for (x0, y0), (x, y), (x1, y1) in zip(points, points[1:], points[2:], strict=False)
        if (x - x0, y - y0) != (x1 - x, y1 - y)
    ]
    return [(round(x + lane, 2), round(y + lane, 2)) for x, y in (points[0], *turns, points[-1])]
