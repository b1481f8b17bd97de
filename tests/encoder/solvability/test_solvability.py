"""Verdicts and reasons of the solvability test on known cases."""

import random
from itertools import pairwise, permutations

import pytest

from mapfcnf import Instance
from mapfcnf.problem.graph import Graph
from mapfcnf.solvability import why_unsolvable
from mapfsat.formats import load
from support import RULES, shared, tiny_cases


def with_first_two_exchanged(places):
    return [places[1], places[0], *places[2:]]


def ring(*vertices):
    return list(pairwise([*vertices, vertices[0]]))


@pytest.mark.parametrize("rule", RULES)
def test_agrees_with_the_reference_cases(rule):
    for instance, record in tiny_cases():
        assert (why_unsolvable(instance, rule) is None) == (record[rule] is not None), record


@pytest.mark.parametrize("rule", RULES)
def test_nothing_to_do_is_solvable(rule):
    assert why_unsolvable(Instance.from_edges(0, [], [], []), rule) is None
    assert why_unsolvable(Instance.from_rows([".@."], [], []), rule) is None
    full = [(0, 0), (1, 0)]
    assert why_unsolvable(Instance.from_rows([".."], full, full), rule) is None


@pytest.mark.parametrize("rule", RULES)
def test_an_unreachable_goal_comes_first_and_names_its_agent(rule):
    starts, goals = [(0, 0), (1, 0), (3, 0)], [(1, 0), (0, 0), (5, 0)]
    reason = why_unsolvable(Instance.from_rows(["..@.@."], starts, goals, ["a", "b", "c"]), rule)
    assert reason.startswith("agent 2 ('c') cannot reach its goal, (5,0), from (3,0)")


@pytest.mark.parametrize("rule", RULES)
def test_two_agents_cannot_pass_in_a_walled_off_corridor(rule):
    crowd = [(x, 9) for x in range(200)]
    starts, goals = [*crowd, (0, 0), (255, 0)], [*crowd[::-1], (255, 0), (0, 0)]

    def reason(wall):
        rows = ["." * 256, wall] + ["." * 256] * 254
        return why_unsolvable(Instance.from_rows(rows, starts, goals), rule)

    assert reason("@" * 256).startswith(
        "agent 200 and agent 201 must pass each other in the corridor from (0,0) to (255,0)"
    )
    assert reason("@" * 255 + ".") is None


def test_the_fifteen_puzzle_keeps_its_parity_unless_tiles_may_rotate():
    tiles = [(x, y) for y in range(4) for x in range(4)][:15]
    odd = Instance.from_rows(["...."] * 4, tiles, with_first_two_exchanged(tiles))
    even = Instance.from_rows(["...."] * 4, tiles, [*tiles[1:], tiles[0]])
    reason = why_unsolvable(odd, "vacant")
    assert "wrong parity" in reason and "agent 0 and agent 1 exchanged" in reason
    assert "under the rule 'standard'" in reason
    assert why_unsolvable(odd, "standard") is None
    assert why_unsolvable(even, "vacant") is None


@pytest.mark.parametrize(
    ("edges", "free", "vacant", "standard"),
    [
        pytest.param(
            [*ring(0, 1, 2, 3, 4, 5), (0, 6), (6, 3)],
            1,
            120,
            720,
            id="theta-0",
            marks=pytest.mark.sweep,
        ),
        pytest.param([*ring(0, 1, 2, 3, 4, 5, 6), (0, 3)], 1, 720, 720, id="other theta"),
        pytest.param(ring(0, 1, 2, 3, 4), 0, 1, 5, id="full ring"),
        pytest.param(ring(0, 1, 2, 3, 4, 5), 2, 4, 4, id="ring"),
        pytest.param(ring(0, 1, 2) + ring(2, 3, 4), 0, 1, 60, id="two odd rings"),
        pytest.param(ring(0, 1, 2) + ring(2, 3, 4, 5), 0, 1, 720, id="odd and even ring"),
        pytest.param([*ring(0, 1, 2), (2, 3), *ring(3, 4, 5)], 0, 1, 9, id="bridged rings"),
    ],
)
def test_counts_the_permutations_that_can_be_reached(edges, free, vacant, standard):
    size = max(map(max, edges)) + 1
    starts = range(size - free)
    instances = [Instance.from_edges(size, edges, starts, goals) for goals in permutations(starts)]
    for rule, count in ("vacant", vacant), ("standard", standard):
        assert sum(why_unsolvable(instance, rule) is None for instance in instances) == count


@pytest.mark.parametrize(("rule", "needed"), [("vacant", 6), ("standard", 4)])
def test_says_how_many_free_cells_a_corridor_takes(rule, needed):
    rows = ["...@@@...", ".........", "...@@@..."]
    left, right = (0, 0), (8, 0)
    others = [cell for cell in Graph.from_rows(rows).positions(range(21)) if cell[0] not in (0, 8)]
    others += [(0, 1), (0, 2), (8, 1), (8, 2)]

    def reason(free):
        starts = [left, right, *others[free:]]
        goals = with_first_two_exchanged(starts)
        return why_unsolvable(Instance.from_rows(rows, starts, goals), rule)

    assert reason(needed) is None
    assert f"takes {needed} to get through the corridor from (2,1) to (6,1)" in reason(needed - 1)


def test_a_long_corridor_needs_no_recursion():
    names = random.Random(0).sample(range(20_000), 20_000)
    ends = [names[0], names[-1]]
    instance = Instance.from_edges(len(names), list(pairwise(names)), ends, ends[::-1])
    assert "must pass each other" in why_unsolvable(instance, "standard")


def test_the_benchmark_maps_are_passed_without_the_exact_test(monkeypatch):
    def refuse(*_):
        pytest.fail("a roomy map was explored vertex by vertex")

    monkeypatch.setattr(Graph, "neighbours_of", refuse)
    for scenario in sorted(shared("benchmarks").glob("*-random-1.scen")):
        instance = load(scenario)
        assert [why_unsolvable(instance, rule) for rule in RULES] == [None, None]
