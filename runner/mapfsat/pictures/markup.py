"""The two pictures that are text, filled in from the autoescaped files in templates/."""

from base64 import b64encode
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from mapfcnf.problem.graph import show
from mapfcnf.vocabulary import Bools
from mapfsat.pictures import colours
from mapfsat.pictures.scene import Scene

_TEMPLATES = Environment(
    loader=PackageLoader("mapfsat.pictures"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
_TEMPLATES.globals["colours"] = colours


def player(scene: Scene, embedded: bool = False) -> str:
    """One that is `embedded` in another page leaves the wheel to that page."""
    free = scene.graph.free
    data: dict[str, Any] = {
        "width": scene.width,
        "height": scene.height,
        "margin": scene.margin,
        "makespan": scene.makespan,
        "freeBits": None if free is None else b64encode(np.packbits(free).tobytes()).decode(),
        "embedded": embedded,
        "routes": not scene.is_crowded,
        "vertices": scene.vertices,
        "labels": scene.labels,
        "edges": scene.graph.edges().tolist() if free is None else [],
        "actors": [
            {**vars(actor), "positions": [show(position) for position in actor.positions]}
            for actor in scene.actors
        ],
        "marks": [vars(mark) for mark in scene.marks],
    }
    return _TEMPLATES.get_template("player.html").render(scene=scene, data=data)


def drawing(scene: Scene, longest_side: int = 960) -> str:
    free = scene.graph.free
    return _TEMPLATES.get_template("plan.svg").render(
        scene=scene,
        unit=scene.pixels_per_unit(longest_side),
        goals={actor.goal for actor in scene.actors},
        walls=None if free is None else _wall_runs(free),
        edges=scene.graph.edges().tolist() if free is None else [],
    )


def _wall_runs(free: Bools) -> list[tuple[int, int, int]]:
    """(x, y, length) of each horizontal run of walls."""
    ends = np.argwhere(np.diff(free, axis=1, prepend=True, append=True)).reshape(-1, 4)
    return [(first, y, last - first) for y, first, _, last in ends.tolist()]
