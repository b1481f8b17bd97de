import pytest

from mapfsat import InputError, Instance, check_plan

CORRIDOR = Instance.from_rows(["...", "@.@"], [(0, 0), (2, 0)], [(2, 0), (0, 0)])
ASIDE = [(0, 0), (1, 0), (1, 1), (1, 0), (2, 0)]
THROUGH = [(2, 0), (2, 0), (1, 0), (0, 0)]


def first_fault(instance, paths, rule="standard"):
    fault = check_plan(instance, paths, rule)[0]
    return fault.kind, fault.agents, fault.time, fault.position


def test_following_is_a_fault_only_under_vacant():
    assert check_plan(CORRIDOR, [ASIDE, THROUGH], "standard") == []
    assert first_fault(CORRIDOR, [ASIDE, THROUGH], "vacant") == ("follow", (1, 0), 2, (1, 0))


@pytest.mark.parametrize(
    ("paths", "fault"),
    [
        ([ASIDE], ("count", (), 0, None)),
        ([[], THROUGH], ("start", (0,), 0, None)),
        ([ASIDE[1:], THROUGH], ("start", (0,), 0, (1, 0))),
        ([ASIDE[:-1], THROUGH], ("goal", (0,), 3, (1, 0))),
        ([[(0, 0), (1, 1), *ASIDE[2:]], THROUGH], ("jump", (0,), 1, (1, 1))),
        ([[(0, 0), (0, 1), *ASIDE[2:]], THROUGH], ("wall", (0,), 1, (0, 1))),
        ([[(0, 0), (-1, 0), *ASIDE[2:]], THROUGH], ("wall", (0,), 1, (-1, 0))),
        ([ASIDE, THROUGH[1:]], ("vertex", (0, 1), 1, (1, 0))),
        ([[(0, 0), (1, 0), (2, 0)], THROUGH], ("swap", (0, 1), 2, (2, 0))),
    ],
)
def test_each_kind_of_fault(paths, fault):
    assert first_fault(CORRIDOR, paths) == fault


def test_an_agent_blocks_its_goal_after_its_path_ends():
    instance = Instance.from_edges(4, [(0, 1), (1, 2), (2, 3)], [0, 2], [3, 2])
    assert first_fault(instance, [[0, 1, 2, 3], [2]]) == ("vertex", (1, 0), 2, 2)
    assert first_fault(instance, [[0, 3], [2]]) == ("jump", (0,), 1, 3)


def test_rotation_is_allowed_only_under_standard():
    triangle = Instance.from_edges(3, [(0, 1), (1, 2), (2, 0)], [0, 1, 2], [1, 2, 0])
    paths = [[0, 1], [1, 2], [2, 0]]
    assert check_plan(triangle, paths, "standard") == []
    assert [fault.kind for fault in check_plan(triangle, paths, "vacant")] == ["follow"] * 3


def test_an_unknown_rule_is_not_taken_for_the_laxer_one():
    with pytest.raises(InputError, match="unknown rule"):
        check_plan(CORRIDOR, [ASIDE, THROUGH], "Vacant")
