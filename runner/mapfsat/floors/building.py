"""A floor, robots and their tasks, all in metres, become an instance."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from mapfcnf.errors import InputError
from mapfcnf.problem.described import instance_of
from mapfcnf.problem.instance import Instance
from mapfsat.floors.cells import cut_into_cells
from mapfsat.floors.entries import tour_of
from mapfsat.floors.floor import Floor
from mapfsat.floors.ground import Ground, Pixels, show_point
from mapfsat.floors.lanes import cut_into_steps
from mapfsat.floors.passages import regions
from mapfsat.floors.placing import Placer
from mapfsat.floors.trajectories import with_metres

SMALLEST = 0.001  # radius, speed, step or resolution
_PASSAGES_NAMED = 5


def cut(
    ground: Ground, radius: float, speed: float, step: float | None, robots: Sequence[Any]
) -> Floor:
    if not isinstance(ground, Pixels):
        return cut_into_steps(ground, radius, speed, step)
    if step is not None and step < 2 * radius:
        cause = f"cells of {step:g} m are narrower than a robot"
        raise InputError(f"{cause}; give a 'step' of at least {2 * radius:g}, or none")
    tours = [tour for tour in map(tour_of, robots) if len(tour)]
    return cut_into_cells(ground, radius, speed, step, tours)


def instance_on(
    floor: Floor,
    robots: Sequence[Any],
    warn: Callable[[str], None],
    *,
    closed: Any = (),
    one_way: Any = (),
    too_close: Any = (),
) -> Instance:
    placer, graph = Placer(floor), floor.graph
    agents = [placer.agent(entry, index) for index, entry in enumerate(robots)]
    lines = [entry.line for entry in robots if hasattr(entry, "line")]
    features: dict[str, Any] = {
        "one_way": [graph.positions(pair) for pair in placer.one_way(one_way)],
        "closed": placer.closures(closed),
        "too_close": [graph.positions(pair) for pair in placer.too_close(too_close)],
    }
    cited = lines if len(lines) == len(agents) else None
    try:
        instance = instance_of(graph, agents, lines=cited, **features)
    except InputError as error:
        if (cause := with_metres(floor, error.cause)) == error.cause:
            raise
        raise InputError(cause, line=error.line) from None
    if note := _closed_passages(floor, instance.starts):
        warn(note)
    return replace(instance, floor=placer.floor)


def _closed_passages(floor: Floor, starts: Sequence[int]) -> str | None:
    """Only those that a robot could get to."""
    if not floor.passages:
        return None
    real_region = regions(floor.graph, floor.passages)
    in_use = {real_region[start] for start in starts}
    points = [show_point(p.point) for p in floor.passages if real_region[p.ends[0]] in in_use]
    if not points:
        return None
    if more := points[_PASSAGES_NAMED + 1 :]:
        points[_PASSAGES_NAMED:] = [f"{len(more) + 1} more points"]
    where = ", ".join(points)
    return (
        f"a robot would fit through at {where}, but cells of {floor.step:g} m close the way there"
    )
