"""A plan on its board, with its faults and its words: all that the pictures need to know."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from mapfcnf.errors import counted
from mapfcnf.problem.checker import Fault, check_plan
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.timetable import Headings, Timetable
from mapfcnf.vocabulary import Plan, Rule
from mapfsat.floors.trajectories import Unsafe, trajectory_faults
from mapfsat.pictures.actors import FEW_AGENTS, Actor, actors_of, one_each, timetable_of
from mapfsat.pictures.board import Board, Point, board_of
from mapfsat.pictures.labels import LETTER, printable, short, uncluttered
from mapfsat.pictures.outcome import Outcome

MOST_FAULTS = 200
FEW_VERTICES = 100  # up to here a still picture names those of a graph

Faults = Sequence[Fault | Unsafe]


@dataclass(frozen=True)
class Mark:
    """A fault. One that concerns the whole plan has no point, and one of two places a `cause`."""

    message: str
    time: int
    agents: tuple[int, ...]
    point: Point | None
    cause: Point | None = None


@dataclass(frozen=True)
class Scene:
    """Unless it is `planned`, the agents stand on their starts."""

    instance: Instance
    rule: Rule
    board: Board
    table: Timetable
    actors: list[Actor]
    marks: list[Mark]
    planned: bool
    outcome: Outcome | None

    @property
    def title(self) -> str:
        return printable(self.instance.name) or ("plan" if self.planned else "instance")

    @cached_property
    def makespan(self) -> int:
        return self.table.makespan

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
        return self.outcome.of_plan(self.table.sum_of_costs, self.makespan)

    @property
    def facts(self) -> list[str]:
        agents, rule = counted(len(self.actors), "agent"), f"rule {self.rule}"
        makespan = f"makespan {self.makespan}"
        if floor := self.instance.floor:
            agents = f"{counted(len(self.actors), 'robot')} of radius {floor.radius:g} m"
            makespan += f" ({self.clock(self.makespan)})"
        if not self.planned:
            return [agents, repr(self.board.graph), *([rule] if self.outcome else [])]
        return [agents, f"sum of costs {self.table.sum_of_costs}", makespan, rule]

    @property
    def seconds_per_step(self) -> float | None:
        return self.instance.floor.seconds_per_step if self.instance.floor else None

    def clock(self, time: float) -> str:
        """A step as the user counts it: in seconds on a floor."""
        seconds = self.seconds_per_step
        return f"{time * seconds:.1f} s" if seconds else f"step {round(time)}"

    @property
    def is_crowded(self) -> bool:
        return len(self.actors) > FEW_AGENTS

    @property
    def legend(self) -> list[tuple[str, str]]:
        """Each agent's name and colour, where they are few."""
        return [] if self.is_crowded else [(short(a.name), a.colour) for a in self.actors]

    @cached_property
    def shared_goals(self) -> set[Point]:
        """The goals of several agents, which can bear no one agent's colour or number."""
        takers = Counter(actor.goal for actor in self.actors)
        return {goal for goal, count in takers.items() if goal and count > 1}

    @cached_property
    def spare_goals(self) -> list[Point]:
        """The goals of sets that no agent has taken."""
        offered = set[int]().union(*{task.goals for task in self.instance.tasks})
        return sorted({*map(self.board.point_of, offered)} - {a.goal for a in self.actors})

    def captions(self, unit: float) -> list[tuple[Point, str]]:
        """The middle and the text of what a small still picture writes on its map.

        That is the names of a graph's vertices, or the numbers of a grid's columns and rows.
        """
        board = self.board
        if board.raster is None:
            if len(board.labels) > FEW_VERTICES or unit * board.spacing < 24:
                return []
            texts = [(label, short(label.text)) for label in board.labels]
            placed = [(label.centre(unit, LETTER * len(text)), text) for label, text in texts]
            return uncluttered(placed, unit, board.spacing) if board.floor else placed
        if unit < 14 or board.floor:
            return []
        outside = round(-board.margin - 9 / unit, 3)
        columns = [((x + 0.5, outside), str(x)) for x in range(int(board.width))]
        return columns + [((outside, y + 0.5), str(y)) for y in range(int(board.height))]

    def overhang(self, unit: float) -> float:
        """How many pixels the captions stick out at the left or the right."""
        middle = self.board.width / 2
        beyond = (
            (abs(x - middle) - middle - self.board.margin) * unit + LETTER * len(text) / 2
            for (x, _), text in self.captions(unit)
        )
        return max([0, *beyond])

    def pixels_per_unit(self, longest_side: int) -> float:
        board = self.board
        largest = 56 if board.raster else 84  # names need room
        unit = min(longest_side / (max(board.width, board.height) + 2 * board.margin), largest)
        is_ruled = unit >= 2 and not board.floor
        return int(unit) if is_ruled else round(unit, 6)  # whole pixels keep the walls sharp


def stage(
    instance: Instance,
    paths: Plan | None,
    rule: Rule,
    outcome: Outcome | None = None,
    headings: Headings | None = None,
    faults: Faults | None = None,
) -> Scene:
    """A caller that has the plan's `faults_of` already saves a second check."""
    if faults is None:
        faults = [] if paths is None else faults_of(instance, paths, rule, headings)
    board, table = board_of(instance), timetable_of(instance, paths or [], headings)
    actors = actors_of(instance, board, table, paths is not None)
    points = set[Point]().union(*(actor.track for actor in actors))
    if not all(0 < x < board.width and 0 < y < board.height for x, y in points):
        board = replace(board, margin=1)
    marks = [_mark(fault, actors) for fault in faults]
    return Scene(instance, rule, board, table, actors, marks, paths is not None, outcome)


def faults_of(
    instance: Instance, paths: Plan, rule: Rule, headings: Headings | None = None
) -> Faults:
    faults = check_plan(instance, paths, rule, limit=MOST_FAULTS, headings=headings)
    if instance.floor and not faults:  # robots may still meet between two steps
        return trajectory_faults(instance, timetable_of(instance, paths, headings).paths, None)
    if len(paths) != instance.agent_count:  # the checker stops there, but more can be shown
        faults += check_plan(instance, one_each(instance, paths), rule, limit=MOST_FAULTS - 1)
    return faults


def _mark(fault: Fault | Unsafe, actors: list[Actor]) -> Mark:
    def point(agent: int, time: int) -> Point:
        track = actors[agent].track
        return track[min(time, len(track) - 1)]

    cause = None
    if fault.kind == "too_close":
        cause = point(fault.agents[1], fault.time)
    elif fault.kind == "one_way":
        cause = point(fault.agents[0], fault.time - 1)
    elif fault.kind == "stop":
        cause = next(stop.point for stop in actors[fault.agents[0]].stops if stop.step is None)
    where = point(fault.agents[0], fault.time) if fault.agents else None
    return Mark(printable(fault.message), fault.time, fault.agents, where, cause)
