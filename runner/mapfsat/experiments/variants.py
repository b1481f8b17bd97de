"""Variants of a classical instance: its agents get headings, stops or goal sets, by fixed recipes.

The stops and further goals are the goals of the scenario's other rows, so they lie on free cells.
"""

import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mapfcnf.errors import InputError, counted, suggestion
from mapfcnf.problem.features import HEADINGS, NO_GOAL, Stop
from mapfcnf.problem.instance import Instance

TEAM_SIZE = 5
SHARED_GOALS = 3

# Takes an instance, and the goals of all rows of its scenario.
Recipe = Callable[[Instance, Sequence[int]], Instance]


def make_variant(instance: Instance, all_goals: Sequence[int], variant: str) -> Instance:
    """`variant` names one recipe, or several joined by '+'."""
    words = variant.split("+")
    for word in words:
        if word not in _RECIPES:
            raise InputError(f"unknown variant {word!r}; {suggestion(word, _RECIPES)}")
    if len({"teams", "anyone", "spare"}.intersection(words)) > 1:
        raise InputError("teams, anyone and spare each set the goals; choose one of them")
    if instance.graph.free is None or instance.features or instance.floor is not None:
        raise InputError(f"a variant needs a grid with plain agents, which {instance.name} is not")
    for word in words:
        instance = _RECIPES[word](instance, all_goals)
    return instance


def _turns(instance: Instance, all_goals: Sequence[int]) -> Instance:
    """The seed is the map and the scenario's number, so more agents extend fewer."""
    draw = random.Random(Path(instance.name).stem.replace("-random-", "-")).choice
    tasks = (
        instance.task(agent)._replace(heading=draw(HEADINGS), goal_heading=draw(HEADINGS))
        for agent in range(instance.agent_count)
    )
    return replace(instance, tasks=tuple(tasks))


def _stops(instance: Instance, all_goals: Sequence[int]) -> Instance:
    _require_rows(instance, all_goals, 2 * instance.agent_count, "stops")
    unused = map(Stop, reversed(all_goals))
    tasks = (
        instance.task(agent)._replace(stops=(next(unused), next(unused)))
        for agent in range(instance.agent_count)
    )
    return replace(instance, tasks=tuple(tasks))


def _teams(instance: Instance, all_goals: Sequence[int]) -> Instance:
    firsts = (agent // TEAM_SIZE * TEAM_SIZE for agent in range(instance.agent_count))
    return _with_goal_sets(instance, [tuple(all_goals[at : at + TEAM_SIZE]) for at in firsts])


def _anyone(instance: Instance, all_goals: Sequence[int]) -> Instance:
    return _with_goal_sets(instance, [instance.goals] * instance.agent_count)


def _spare(instance: Instance, all_goals: Sequence[int]) -> Instance:
    _require_rows(instance, all_goals, instance.agent_count + SHARED_GOALS, "spare")
    shared, spares = all_goals[-SHARED_GOALS:], reversed(all_goals[:-SHARED_GOALS])
    return _with_goal_sets(instance, [(own, next(spares), *shared) for own in instance.goals])


def _aisles(instance: Instance, all_goals: Sequence[int]) -> Instance:
    """An aisle's cells have a wall above and below. Their rows run west and east in turn."""
    graph = instance.graph
    assert graph.free is not None
    walls = np.pad(~graph.free, ((1, 1), (0, 0)), constant_values=True)
    x, y = graph.cells.T
    in_aisle = (walls[:-2] & walls[2:])[y, x]
    moves = [sorted(edge) for edge in graph.edges().tolist() if in_aisle[edge].any()]
    if not moves:
        raise InputError(f"{instance.name} has no aisle, a row of cells between two walls")
    eastward = set(sorted({y[left] for left, _ in moves})[1::2])
    one_way = ((left, right) if y[left] in eastward else (right, left) for left, right in moves)
    return replace(instance, one_way=tuple(one_way))


def _with_goal_sets(instance: Instance, choices: list[tuple[int, ...]]) -> Instance:
    in_order = {goals: tuple(sorted(set(goals))) for goals in set(choices)}
    sets = [in_order[goals] for goals in choices]
    tasks = (
        instance.task(agent)._replace(goals=goals if len(goals) > 1 else ())
        for agent, goals in enumerate(sets)
    )
    single = (NO_GOAL if len(goals) > 1 else goals[0] for goals in sets)
    return replace(instance, goals=tuple(single), tasks=tuple(tasks))


def _require_rows(instance: Instance, all_goals: Sequence[int], rows: int, variant: str) -> None:
    if len(all_goals) < rows:
        need = f"'{variant}' for {counted(instance.agent_count, 'agent')} needs {rows} rows"
        raise InputError(f"{need}, but {instance.name} has {len(all_goals)}; ask for fewer agents")


_RECIPES: dict[str, Recipe] = {
    "turns": _turns,
    "stops": _stops,
    "teams": _teams,
    "anyone": _anyone,
    "spare": _spare,
    "aisles": _aisles,
}
