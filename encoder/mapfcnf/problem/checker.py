"""The plan checker. It replays a plan step by step, and shares no logic with the encodings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Literal, TypeVar

from mapfcnf.errors import InputError
from mapfcnf.problem.graph import Graph, show
from mapfcnf.problem.instance import Instance, agent_label
from mapfcnf.vocabulary import Plan, Position, Rule

Step = TypeVar("Step")


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a plan. `position` is where `agents[0]` is at step `time`."""

    kind: Literal["count", "start", "goal", "wall", "jump", "vertex", "swap", "follow"]
    agents: tuple[int, ...]
    time: int
    position: Position | None
    message: str


def check_plan(
    instance: Instance, paths: Plan, rule: Rule = "vacant", *, limit: int = 10
) -> list[Fault]:
    """The plan's first faults in order of time, at most `limit`. A valid plan has none."""
    if rule not in ("vacant", "standard"):
        raise InputError(f"unknown rule {rule!r}; choose from vacant, standard")
    if len(paths) != instance.agent_count:
        message = f"the plan has {len(paths)} paths for {instance.agent_count} agents"
        return [Fault("count", (), 0, None, message)]
    walks = [[(p[0], p[1]) if isinstance(p, list) else p for p in path] for path in paths]
    limit = max(limit, 1)
    sources = [_path_faults(instance, agent, walk) for agent, walk in enumerate(walks)]
    sources.append(_collisions(instance, walks, rule))
    faults = chain.from_iterable(islice(source, limit) for source in sources)
    return sorted(faults, key=lambda fault: fault.time)[:limit]


def trimmed(path: Sequence[Step]) -> list[Step]:
    """The path up to its last arrival."""
    end = len(path)
    while end > 1 and path[end - 1] == path[end - 2]:
        end -= 1
    return list(path[:end])


def plan_costs(paths: Sequence[Sequence[Step]]) -> tuple[int, int]:
    """The sum of costs and the makespan."""
    costs = [len(trimmed(path)) - 1 for path in paths]
    return sum(costs), max(costs, default=0)


def _path_faults(instance: Instance, agent: int, path: list[Position]) -> Iterator[Fault]:
    graph, who = instance.graph, agent_label(instance, agent)
    start, goal = graph.positions([instance.starts[agent], instance.goals[agent]])
    if not path:
        yield Fault("start", (agent,), 0, None, f"{who} has an empty path")
        return
    if path[0] != start:
        message = f"{who} is at {show(path[0])} at step 0, but its start is {show(start)}"
        yield Fault("start", (agent,), 0, path[0], message)
    for time, here in enumerate(path):
        if graph.vertex(here) is None:
            message = f"{who} is at {show(here)} at step {time}, which is a wall or off the map"
            yield Fault("wall", (agent,), time, here, message)
        elif time and not _one_step(graph, path[time - 1], here):
            message = f"{who} jumps from {show(path[time - 1])} to {show(here)} at step {time}"
            yield Fault("jump", (agent,), time, here, message)
    if path[-1] != goal:
        last = len(path) - 1
        message = f"{who} ends at {show(path[-1])} at step {last}, but its goal is {show(goal)}"
        yield Fault("goal", (agent,), last, path[-1], message)


def _one_step(graph: Graph, before: Position, here: Position) -> bool:
    if isinstance(before, tuple) and isinstance(here, tuple):
        return abs(before[0] - here[0]) + abs(before[1] - here[1]) <= 1
    return before == here or (isinstance(here, int) and before in graph.neighbours_of(here))


def _collisions(instance: Instance, paths: list[list[Position]], rule: Rule) -> Iterator[Fault]:
    def both(first: int, second: int) -> str:
        return f"{agent_label(instance, first)} and {agent_label(instance, second)}"

    parked: dict[Position, int] = {}
    before: dict[Position, int] = {}
    moving = [agent for agent, path in enumerate(paths) if path]
    time = 0
    while moving:
        now: dict[Position, int] = {}
        for agent in moving:
            here = paths[agent][time]
            other = parked.get(here, now.get(here))
            if other is not None:
                message = f"{both(other, agent)} are both at {show(here)} at step {time}"
                yield Fault("vertex", (other, agent), time, here, message)
            now[here] = agent
            left = before.get(here, agent)
            if left == agent or time >= len(paths[left]) or paths[left][time] == here:
                continue
            origin = paths[agent][time - 1]
            if paths[left][time] == origin:
                if agent < left:
                    edge = f"{show(origin)} and {show(here)}"
                    message = f"{both(agent, left)} swap {edge} at step {time}"
                    yield Fault("swap", (agent, left), time, here, message)
            elif rule == "vacant":
                message = (
                    f"{agent_label(instance, agent)} enters {show(here)} at step {time} while "
                    f"{agent_label(instance, left)} leaves it, which the rule 'vacant' forbids"
                )
                yield Fault("follow", (agent, left), time, here, message)
        time += 1
        parked.update((paths[agent][-1], agent) for agent in moving if len(paths[agent]) == time)
        moving = [agent for agent in moving if len(paths[agent]) > time]
        before = now
