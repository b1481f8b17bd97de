"""`mapfsat generate`: a seeded random instance."""

from pathlib import Path
from typing import Annotated

from typer import Option

from mapfcnf.errors import InputError

_ONE_KIND = (
    "give either --size WxH [--obstacles SHARE], or --map FILE [--distance N], "
    "or --floor FILE [--stops N] [--radius METRES] ..."
)


def command(
    output: Annotated[
        Path,
        Option("-o", "--output", help="The file to write; a .scen gets its .map beside it."),
    ],
    agents: Annotated[int, Option("-k", "--agents", metavar="N", help="The number of agents.")],
    size: Annotated[
        str | None, Option(metavar="WxH", help="Make a random grid of this size, such as 16x16.")
    ] = None,
    obstacles: Annotated[
        float | None, Option(metavar="SHARE", help="With --size: the share of walls (default 0.1).")
    ] = None,
    map_file: Annotated[
        Path | None, Option("--map", help="Place agents on this MovingAI or ROS map.")
    ] = None,
    distance: Annotated[
        int | None,
        Option(metavar="STEPS", help="With --map: from start to goal (default any)."),
    ] = None,
    floor: Annotated[
        Path | None, Option(help="Write a task file for robots on this map or roadmap.")
    ] = None,
    stops: Annotated[
        int | None, Option(metavar="N", help="With --floor: stops of 5 s per robot (default 0).")
    ] = None,
    radius: Annotated[
        float | None, Option(metavar="METRES", help="With --floor: a robot's (default 0.3).")
    ] = None,
    speed: Annotated[
        float | None, Option(metavar="M/S", help="With --floor: a robot's (default 0.5).")
    ] = None,
    step: Annotated[
        float | None,
        Option(metavar="METRES", help="With --floor: a cell's side, or the longest step."),
    ] = None,
    resolution: Annotated[
        float | None, Option(metavar="METRES", help="With --floor: a pixel's side, for a picture.")
    ] = None,
    level: Annotated[
        str | None, Option(metavar="NAME", help="With --floor: a level of an Open-RMF graph.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same instance.")] = 1,
) -> None:
    """Make a random grid with solvable goals, or random agents on a map or a floor."""
    from mapfsat.experiments.generate import (
        DEFAULT_OBSTACLES,
        DEFAULT_RADIUS,
        DEFAULT_SPEED,
        anywhere,
        at_distance,
        parse_size,
        random_grid,
    )
    from mapfsat.formats import load_map, save_instance

    kinds = (
        (size, obstacles),
        (map_file, distance),
        (floor, stops, radius, speed, step, resolution, level),
    )
    if sum(any(value is not None for value in kind) for kind in kinds) > 1:
        raise InputError(_ONE_KIND)
    if size is not None:
        share = DEFAULT_OBSTACLES if obstacles is None else obstacles
        save_instance(random_grid(*parse_size(size), share, agents, seed), output)
    elif map_file is not None and distance is None:
        save_instance(anywhere(load_map(map_file), agents, seed), output)
    elif map_file is not None and distance is not None:
        save_instance(at_distance(load_map(map_file), agents, distance, seed), output)
    elif floor is not None:
        from mapfsat.experiments.floor_tasks import Site, random_robots

        radius = DEFAULT_RADIUS if radius is None else radius
        speed = DEFAULT_SPEED if speed is None else speed
        site = Site(floor, radius, speed, step, resolution, level)
        site.save(random_robots(site, agents, stops or 0, seed), output)
    else:
        raise InputError(_ONE_KIND)
    print(f"wrote {output}")
