"""Random instances: the two kinds in section 5 of the paper, and agents anywhere on a map."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from mapfcnf.errors import InputError, counted
from mapfcnf.problem.graph import Graph
from mapfcnf.problem.instance import Instance, place_agents
from mapfcnf.problem.sizes import MAX_AGENTS, MAX_VERTICES, require_at_most
from mapfcnf.solvability.regions import Regions
from mapfcnf.states.distances import distances_from
from mapfcnf.vocabulary import Ints

DEFAULT_OBSTACLES = 0.1
DEFAULT_RADIUS, DEFAULT_SPEED = 0.3, 0.5  # of a robot on a floor
MAX_WALK_STEPS = 20_000_000
MAX_FAILED_STARTS = 2_000


def parse_size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([1-9][0-9]{0,8})x([1-9][0-9]{0,8})", text)
    if not match:
        raise InputError(f"the size {text!r} is not WIDTHxHEIGHT; write it like 16x16")
    return int(match[1]), int(match[2])


def random_grid(width: int, height: int, obstacles: float, agents: int, seed: int) -> Instance:
    """A grid with that share of walls. The goals end a random walk, so a plan exists."""
    require_at_most(width * height, MAX_VERTICES, "cells")
    if not 0 <= obstacles < 1:
        raise InputError(f"obstacles is a share from 0 to below 1, not {obstacles}; 10% is 0.1")
    walls = round(obstacles * width * height)
    _require_room(agents, width * height - walls)
    random = random_source(seed, width, height, walls, agents)
    graph = Graph.from_array((random.permutation(width * height) >= walls).reshape(height, width))
    starts = random.permutation(graph.size)[:agents].tolist()
    # A walker needs about side**2 steps to forget where it began.
    steps = min(agents * max(200, 2 * max(width, height) ** 2), MAX_WALK_STEPS)
    goals = _walk(graph, starts, _draws(random, steps, agents))
    return place_agents(graph, graph.positions(starts), graph.positions(goals))


def anywhere(graph: Graph, agents: int, seed: int) -> Instance:
    """Random starts, and for each a random goal in the same region of the map."""
    _require_room(agents, graph.size)
    random, region_of = random_source(seed, agents), Regions(graph).of
    starts = random.permutation(graph.size)[:agents].tolist()
    unused: defaultdict[int, list[int]] = defaultdict(list)
    for vertex in random.permutation(graph.size).tolist():
        unused[region_of[vertex]].append(vertex)
    goals = [unused[region_of[start]].pop() for start in starts]
    return place_agents(graph, graph.positions(starts), graph.positions(goals))


def at_distance(graph: Graph, agents: int, distance: int, seed: int) -> Instance:
    """Agents whose goals are each exactly `distance` steps from their starts."""
    _require_room(agents, graph.size)
    if not 0 <= distance < graph.size:
        raise InputError(f"the distance must be from 0 to {graph.size - 1} on this map")
    random = random_source(seed, agents, distance)
    goal_of: dict[int, int] = {}
    failures = 0
    # The order of starts depends on the seed alone, so a sweep over distances reuses their tables.
    for start in random_source(seed).permutation(graph.size).tolist():
        ring = np.flatnonzero(_distances(graph, start) == distance)
        open_goals = np.setdiff1d(ring, list(goal_of.values()))
        if len(open_goals):
            goal_of[start] = int(random.choice(open_goals))
        else:
            failures += 1
        if len(goal_of) == agents:
            goals = list(goal_of.values())
            return place_agents(graph, graph.positions(list(goal_of)), graph.positions(goals))
        if failures > MAX_FAILED_STARTS:
            break
    raise InputError(
        f"found room for only {len(goal_of)} of {agents} agents at distance {distance}; "
        "ask for a shorter distance or fewer agents"
    )


def _require_room(agents: int, free_cells: int) -> None:
    require_at_most(agents, MAX_AGENTS, "agents")
    if not 1 <= agents <= free_cells:
        raise InputError(
            f"cannot place {counted(agents, 'agent')} on {counted(free_cells, 'free cell')}"
        )


def random_source(seed: int, *parameters: int) -> np.random.RandomState:
    """numpy's legacy generator, whose stream is promised never to change."""
    if not 0 <= seed < 2**32:
        raise InputError(f"the seed must be from 0 to {2**32 - 1}, not {seed}")
    return np.random.RandomState([seed, *parameters])


@lru_cache(maxsize=256)
def _distances(graph: Graph, start: int) -> Ints:
    row: Ints = distances_from(graph, [start])[0]
    return row


def _draws(random: np.random.RandomState, steps: int, agents: int) -> Iterator[tuple[int, int]]:
    """(agent, direction) pairs."""
    for done in range(0, steps, 2**16):
        agent, side = np.divmod(random.randint(4 * agents, size=min(2**16, steps - done)), 4)
        yield from zip(agent.tolist(), side.tolist(), strict=True)


def _walk(graph: Graph, starts: list[int], draws: Iterator[tuple[int, int]]) -> list[int]:
    """One agent at a time steps into an empty cell, which is legal under both rules."""
    offsets, targets = graph.offsets.tolist(), graph.targets.tolist()
    places, taken = list(starts), set(starts)
    for agent, side in draws:
        here = places[agent]
        arc = offsets[here] + side
        if arc < offsets[here + 1] and targets[arc] not in taken:
            taken.remove(here)
            taken.add(targets[arc])
            places[agent] = targets[arc]
    return places
