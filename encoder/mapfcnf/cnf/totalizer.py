"""A counter whose bound can rise without a rebuild.

It is the totalizer of Bailleux and Boufkhad 2003, made incremental as by Martins et al. 2014.
"""

from typing import NamedTuple

from mapfcnf.cnf.formula import Formula, clauses_from


class Node(NamedTuple):
    """`at_least[m - 1]` is true if m of the leaves below are. A child is a variable or a node."""

    left: int  # above 0 a variable, else node number -left
    right: int
    at_least: list[int]


class Totalizer:
    """Its nodes go into `nodes`, which all counters of a formula share. The root is the last."""

    def __init__(
        self, formula: Formula, nodes: list[Node], variables: list[int], part: int
    ) -> None:
        self.formula, self.part, self.size, self._nodes = formula, part, len(variables), nodes
        self._leaves: dict[int, int] = {}
        self.root = self._tree(variables)

    def more_than(self, count: int) -> int:
        """A variable that is true if more than `count` of the variables are."""
        rows: list[list[int]] = []
        variable = self._count_up_to(self.root, count + 1, rows)[count]
        self.formula.add("counter", clauses_from(rows))
        return variable

    def _tree(self, variables: list[int]) -> int:
        if len(variables) == 1:
            return variables[0]
        half = len(variables) // 2
        self._nodes.append(Node(self._tree(variables[:half]), self._tree(variables[half:]), []))
        self._leaves[1 - len(self._nodes)] = len(variables)
        return 1 - len(self._nodes)

    def _count_up_to(self, child: int, most: int, rows: list[list[int]]) -> list[int]:
        """At least i on the left, and at least j on the right -> at least i + j."""
        if child > 0:
            return [child]
        node, most = self._nodes[-child], min(most, self._leaves[child])
        if len(node.at_least) < most:
            left, right = (self._count_up_to(side, most, rows) for side in (node.left, node.right))
            for total in range(len(node.at_least) + 1, most + 1):
                node.at_least.append(self.formula.new_variables(1, self.part))
                for i in range(max(0, total - len(right)), min(total, len(left)) + 1):
                    premises = left[:i][-1:] + right[: total - i][-1:]
                    rows.append([*(-variable for variable in premises), node.at_least[-1]])
        return node.at_least
