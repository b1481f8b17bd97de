"""A networkx graph as a roadmap."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np

from mapfcnf.errors import InputError
from mapfcnf.problem.names import plain_names
from mapfsat.floors.ground import Lane, Roadmap, Zone, as_number

_LENGTHS = "length", "distance"
_NOT_MODELLED = "weight", "cost", "travel_time", "capacity"


def roadmap_of_networkx(network: Any, warn: Callable[[str], None]) -> Roadmap:
    """Nodes have `pos`, or `x` and `y`; edges may have `length` and `speed_limit`; both, `zone`."""
    nodes, edges = dict(network.nodes(data=True)), list(network.edges(data=True))
    number = {node: index for index, node in enumerate(nodes)}
    points = [_point(node, data) for node, data in nodes.items()]
    unplaced = [node for node, point in zip(nodes, points, strict=True) if point is None]
    if 0 < len(unplaced) < len(nodes):
        raise InputError(f"the node {unplaced[0]!r} has no 'pos', though others have; give it one")
    # To networkx a weight is a length, but beside coordinates it may be any cost.
    keys = (*_LENGTHS, "weight") if unplaced else _LENGTHS
    lanes: list[Lane] = []
    zones: dict[Hashable, tuple[list[int], list[tuple[int, int]]]] = {}
    ignored = {key for data in nodes.values() for key in _NOT_MODELLED if key in data}
    for u, v, data in edges:
        what = f"the edge {(u, v)!r}"
        key = next((key for key in keys if data.get(key) is not None), None)
        if key is None and unplaced:
            raise InputError(
                f"{what} has no 'length', and its nodes no 'pos'; give either, in metres"
            )
        length = 0.0 if key is None else as_number(data[key], f"'{key}' of {what}", least=0)
        lane = Lane(number[u], number[v], length)
        if (limit := data.get("speed_limit")) is not None:
            lane = lane._replace(
                speed_limit=as_number(limit, f"'speed_limit' of {what}", least=1e-3)
            )
        lanes.append(lane)
        if not network.is_directed():
            lanes.append(lane._replace(start=lane.end, end=lane.start))
        if data.get("zone") is not None:
            zones.setdefault(str(data["zone"]), ([], []))[1].append((lane.start, lane.end))
        ignored |= {other for other in _NOT_MODELLED if other in data and other != key}
    for node, data in nodes.items():
        if data.get("zone") is not None:
            zones.setdefault(str(data["zone"]), ([], []))[0].append(number[node])
    for key in sorted(ignored):
        warn(f"'{key}' in the graph is ignored; a lane takes as long as its length")
    if unplaced:
        warn("without 'pos', robots are kept apart only along lanes, and get no trajectories")
    return Roadmap(
        plain_names(nodes),
        None if unplaced else np.array(points, dtype=float).reshape(-1, 2),
        tuple(lanes),
        tuple(Zone(tuple(members), tuple(ways)) for members, ways in zones.values()),
    )


def _point(node: Hashable, data: Mapping[str, Any]) -> list[float] | None:
    given = data.get("pos", (data["x"], data["y"]) if "x" in data and "y" in data else None)
    if given is None:
        return None
    what = f"'pos' of the node {node!r}"
    given = given.tolist() if isinstance(given, np.ndarray) else given
    if not isinstance(given, list | tuple) or len(given) not in (2, 3):
        raise InputError(f"{what} must be (x, y) in metres, not {given!r:.50}")
    return [as_number(part, f"each part of {what}") for part in given[:2]]
