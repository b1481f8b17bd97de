"""A small grid's plan in the terminal: one board per step, side by side."""

from collections import Counter

from rich.console import Console
from rich.text import Text

from mapfcnf.errors import InputError
from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Plan, Position
from mapfsat.pictures.colours import FAULT, agent_colour
from mapfsat.pictures.scene import walks_of

LONGEST_SIDE = 32
_GAP = "   "


def require_showable(instance: Instance) -> None:
    free = instance.graph.free
    if free is None or max(free.shape) > LONGEST_SIDE:
        this = "not a grid" if free is None else f"{free.shape[1]}x{free.shape[0]}"
        raise InputError(
            f"the terminal shows grids of up to {LONGEST_SIDE}x{LONGEST_SIDE}, and this map is "
            f"{this}; write a picture instead, with -o plan.html"
        )


def show_plan(instance: Instance, paths: Plan) -> None:
    require_showable(instance)
    console = Console(highlight=False, soft_wrap=True)
    walks = walks_of(instance, paths)
    steps = max(map(len, walks), default=1)
    board_width = max(line.cell_len for line in _board(instance, walks, steps - 1))
    abreast = max((console.width + len(_GAP)) // (board_width + len(_GAP)), 1)
    for first in range(0, steps, abreast):
        boards = [_board(instance, walks, time) for time in range(steps)[first : first + abreast]]
        for parts in zip(*boards, strict=True):
            for part in parts[:-1]:
                part.align("left", board_width)
            console.print(Text(_GAP).join(parts))
        console.print()
    console.print("a number is an agent, + a goal, @ a wall, ! a collision", style="dim")


def _board(instance: Instance, walks: list[list[Position]], time: int) -> list[Text]:
    graph, cell_width = instance.graph, len(str(max(len(walks) - 1, 0))) + 1
    goals = graph.positions(instance.goals)
    now = [walk[min(time, len(walk) - 1)] for walk in walks]
    crowd = Counter(now)
    signs = {goal: ("+", agent_colour(agent)) for agent, goal in enumerate(goals)}
    for agent, here in enumerate(now):
        crashed = crowd[here] > 1 or graph.vertex(here) is None
        sign, colour = ("!", FAULT) if crashed else (str(agent), agent_colour(agent))
        signs[here] = sign, f"bold #ffffff on {colour}"
    lines = [Text(f"step {time}", "bold")]
    for y, row in enumerate(graph.rows()):
        lines.append(Text())
        for x, terrain in enumerate(row):
            sign, style = signs.get((x, y), (terrain, "dim" if terrain == "." else "dim reverse"))
            lines[-1].append(sign.rjust(cell_width), style)
    return lines
