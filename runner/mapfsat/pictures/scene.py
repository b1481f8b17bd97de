"""A plan as points in the plane, which is all that the pictures need to know.

One unit is a cell of a grid, or about an edge of any other graph. y points down.
"""

from dataclasses import dataclass
from itertools import groupby
from typing import TypeAlias

from mapfcnf.problem.checker import Fault, check_plan, plan_costs, trimmed
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Plan, Position, Rule
from mapfsat.pictures.colours import agent_colour
from mapfsat.pictures.layout import lay_out

MOST_FAULTS = 200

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
    """`vertices` is empty on a grid. `margin` is the room needed around the map."""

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

    @property
    def verdict(self) -> str:
        if not self.marks:
            return "valid"
        more = " or more" if len(self.marks) == MOST_FAULTS else ""
        return f"invalid: {counted(len(self.marks), 'fault')}{more}"

    @property
    def facts(self) -> list[str]:
        costs = [f"sum of costs {self.sum_of_costs}", f"makespan {self.makespan}"]
        return [counted(len(self.actors), "agent"), *costs, f"rule {self.rule}"]

    def pixels_per_unit(self, longest_side: int) -> float:
        unit = min(longest_side / (max(self.width, self.height) + 2 * self.margin), 56)
        return int(unit) if unit >= 2 else unit  # whole pixels keep the walls sharp


def stage(instance: Instance, paths: Plan, rule: Rule) -> Scene:
    graph = instance.graph
    vertices = lay_out(graph) if graph.free is None else []
    if graph.free is None:
        width = max((x for x, _ in vertices), default=0.5) + 0.5
        height = max((y for _, y in vertices), default=0.5) + 0.5
    else:
        height, width = graph.free.shape

    def point(position: Position) -> Point:
        """Whatever lies outside the map is drawn just beyond its border."""
        if isinstance(position, int):
            return vertices[position] if 0 <= position < len(vertices) else (-0.5, -0.5)
        if graph.free is None:
            return -0.5, -0.5
        x, y = position
        return min(max(x, -1), width) + 0.5, min(max(y, -1), height) + 0.5

    walks, actors = walks_of(instance, paths), []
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

    marks = [mark(fault) for fault in faults_of(instance, paths, rule)]
    inside = all(0 < x < width and 0 < y < height for actor in actors for x, y in actor.track)
    title, margin = printable(instance.name) or "plan", 0 if inside else 1
    return Scene(
        title, rule, graph, vertices, width, height, margin, actors, marks, *plan_costs(walks)
    )


def walks_of(instance: Instance, paths: Plan) -> list[list[Position]]:
    """One path per agent, up to its last move. An agent without one stands on its start."""
    return [
        trimmed([(p[0], p[1]) if isinstance(p, list) else p for p in path])
        or [instance.graph.position(start)]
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


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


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
