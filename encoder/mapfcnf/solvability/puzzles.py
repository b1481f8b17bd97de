"""Regions so full, or so narrow, that the agents can only be cycled: rings and sliding puzzles."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mapfcnf.solvability.crowd import Crowd
from mapfcnf.solvability.tree import Tree


class Shape(NamedTuple):
    """Of a block or a room: how many independent cycles it has, and how many of them are odd."""

    cycles: int = 0
    odd: int = 0


def why_out_of_order(crowd: Crowd, starts: list[int], members: Sequence[int]) -> str | None:
    """These agents share a ring, which the tree numbers in the order of travel."""
    before = sorted(members, key=starts.__getitem__)
    after = sorted(members, key=crowd.goals.__getitem__)
    turn = after.index(before[0])
    for ahead, behind in zip(before, after[turn:] + after[:turn], strict=True):
        if ahead != behind:
            return (
                f"{crowd.name(before[0])}, {crowd.name(ahead)} and {crowd.name(behind)} must "
                f"change their order round the ring through {crowd.place(crowd.goals[ahead])}, "
                "where nobody can overtake"
            )
    return None


def why_no_rotation(crowd: Crowd) -> str | None:
    """No free vertex, under 'standard': every move turns whole cycles, each within its room."""
    tree, starts = crowd.tree, crowd.starts
    for member in crowd.members:
        if tree.room[starts[member]] != tree.room[crowd.goals[member]]:
            return crowd.cannot_arrive(member, "and rotating along cycles never takes it there")
    cycles: dict[int, int] = defaultdict(int)
    can_swap = set()
    for block, shape in _shapes(tree).items():
        cycles[tree.room[block]] += shape.cycles
        # Turning an even cycle is an odd permutation, and a block with two cycles has an even one.
        if shape != Shape(cycles=1, odd=1):
            can_swap.add(tree.room[block])
    for room, members in _grouped(crowd, tree.room).items():
        if cycles[room] == 1:
            if cause := why_out_of_order(crowd, starts, members):
                return cause
        elif room not in can_swap and (cause := _why_odd(crowd, starts, members)):
            return cause
    return None


def why_no_slide(crowd: Crowd) -> str | None:
    """One free vertex, under 'vacant': a sliding puzzle in each block (Wilson's theorem).

    The root must be the vertex that is free in the end.
    """
    tree, starts = crowd.tree, _slide_gap_to_root(crowd)
    for member in crowd.members:
        if tree.block[starts[member]] != tree.block[crowd.goals[member]]:
            return crowd.cannot_arrive(member, "too few to pass the agents on the way")
    shapes = _shapes(tree)
    for block, members in _grouped(crowd, tree.block).items():
        cause = None
        if shapes[block].cycles == 1:
            cause = why_out_of_order(crowd, starts, members)
        elif not shapes[block].odd:
            cause = _why_odd(crowd, starts, members)
        elif shapes[block].cycles == 2 and len(members) == 6:
            cause = _why_not_on_theta(crowd, starts, members)
        if cause:
            return cause
    return None


def _slide_gap_to_root(crowd: Crowd) -> list[int]:
    """The agents' nodes after that. Moves can be undone, so the answer stays the same."""
    starts = list(crowd.starts)
    member_at = {node: member for member, node in enumerate(starts)}
    gap = next(node for node in range(crowd.tree.size) if node not in member_at)
    while gap:
        starts[member_at[crowd.tree.parent[gap]]] = gap
        gap = crowd.tree.parent[gap]
    return starts


def _shapes(tree: Tree) -> dict[int, Shape]:
    shapes: dict[int, Shape] = defaultdict(Shape)
    for v, ancestor in tree.back_edges():
        cycles, odd = shapes[tree.block[v]]
        length = tree.depth[v] - tree.depth[ancestor] + 1
        shapes[tree.block[v]] = Shape(cycles + 1, odd + length % 2)
    return shapes


def _grouped(crowd: Crowd, piece_of: list[int]) -> dict[int, list[int]]:
    members = defaultdict(list)
    for member, goal in enumerate(crowd.goals):
        members[piece_of[goal]].append(member)
    return members


def _why_odd(crowd: Crowd, starts: list[int], members: list[int]) -> str | None:
    """These agents can be permuted in every even way, and in no odd one."""
    target = {starts[member]: crowd.goals[member] for member in members}
    swaps = 0
    while target:
        first, node = target.popitem()
        while node != first:
            node = target.pop(node)
            swaps += 1
    if swaps % 2 == 0:
        return None
    one, other = [member for member in members if starts[member] != crowd.goals[member]][:2]
    return (
        f"{_puzzle(crowd, members)} with the wrong parity: {crowd.space()}, and they can reach "
        f"the arrangement with the goals of {crowd.name(one)} and {crowd.name(other)} exchanged, "
        "but not this one"
    )


def _why_not_on_theta(crowd: Crowd, starts: list[int], members: list[int]) -> str | None:
    """Wilson's one exception has 7 vertices and 8 edges: try all 840 boards that it can reach."""
    tree = crowd.tree
    gap = tree.parent[tree.block[crowd.goals[members[0]]]]
    nodes = {gap, *(crowd.goals[member] for member in members)}
    around = {v: nodes.intersection(tree.around[v]) for v in nodes}
    one, other = (v for v in nodes if len(around[v]) == 3)
    if one in around[other] or len(around[one] & around[other]) != 1:
        return None
    boards = [(gap, *(starts[member] for member in members))]
    seen = set(boards)
    for board in boards:
        for moved in around[board[0]]:
            after = (moved, *(board[0] if v == moved else v for v in board[1:]))
            if after not in seen:
                seen.add(after)
                boards.append(after)
    if (gap, *(crowd.goals[member] for member in members)) in seen:
        return None
    return (
        f"{_puzzle(crowd, members)} in which only one arrangement in six can be reached, "
        f"and their goals are not such a one: {crowd.space()}"
    )


def _puzzle(crowd: Crowd, members: list[int]) -> str:
    first = members[0]
    return (
        f"{crowd.name(first)}, at {crowd.place(crowd.starts[first])}, and {len(members) - 1} "
        "other agents form a puzzle"
    )
