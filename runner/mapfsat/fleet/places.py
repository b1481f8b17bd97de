"""Vertices and steps as a user knows them: on a floor, in metres and seconds."""

from typing import Any

from mapfcnf.problem.instance import Instance, place_label


def places_for_json(instance: Instance) -> list[Any]:
    """By vertex. A roadmap that has only lengths has no metres, and keeps its names."""
    graph, floor = instance.graph, instance.floor
    if floor is not None and floor.points is not None:
        return list(floor.points.round(6).tolist())
    return list(graph.plain_names or graph.positions(range(graph.size)))


def place_in_words(instance: Instance, vertex: int) -> str:
    return place_label(instance, instance.graph.position(vertex))


def duration(instance: Instance, steps: int) -> float:
    return steps if instance.floor is None else round(steps * instance.floor.seconds_per_step, 6)
