"""A depth-first tree of one connected region, with its bridges, blocks and rooms."""

from collections.abc import Iterable

from mapfcnf.problem.graph import Graph


class Tree:
    """The region around `root`. A *node* is a vertex's place in depth-first order; the root is 0.

    A node other than the root also stands for the edge to its parent. A *block* is a bridge or a
    largest piece that no one vertex cuts; a *room* is a largest piece that no one edge cuts.
    `block[v]` names the block of edge v by its first edge, `room[v]` a room by its first node.
    """

    def __init__(self, graph: Graph, root: int) -> None:
        self.vertices: list[int] = []
        self.node: dict[int, int] = {}
        self.parent: list[int] = []
        self.around: list[list[int]] = []
        self._explore(graph, root)
        self.size = len(self.vertices)

        # The highest node that each subtree touches, not counting the edge that leads into it.
        reach = [
            min([v, *(u for u in around if u != self.parent[v])])
            for v, around in enumerate(self.around)
        ]
        for v in range(self.size - 1, 0, -1):
            reach[self.parent[v]] = min(reach[self.parent[v]], reach[v])
        self.is_bridge = [0 < v == reach[v] for v in range(self.size)]
        self.depth = [0] * self.size
        self.block = list(range(self.size))
        self.room = list(range(self.size))
        for v, above in enumerate(self.parent[1:], 1):
            self.depth[v] = self.depth[above] + 1
            if reach[v] < above:
                self.block[v] = self.block[above]
            if not self.is_bridge[v]:
                self.room[v] = self.room[above]

    def count_below(self, nodes: Iterable[int]) -> list[int]:
        """How many of these nodes lie in each node's subtree."""
        count = [0] * self.size
        for v in nodes:
            count[v] = 1
        for v in range(self.size - 1, 0, -1):
            count[self.parent[v]] += count[v]
        return count

    def back_edges(self) -> list[tuple[int, int]]:
        """The edges outside the tree, as (node, ancestor). Each closes a cycle in block[node]."""
        return [
            (v, u) for v, around in enumerate(self.around) for u in around if u < self.parent[v]
        ]

    def _explore(self, graph: Graph, root: int) -> None:
        stack = [(root, 0)]
        while stack:
            vertex, above = stack.pop()
            if vertex not in self.node:
                here = self.node[vertex] = len(self.vertices)
                around = graph.neighbours_of(vertex)
                self.vertices.append(vertex)
                self.parent.append(above)
                self.around.append(around)
                stack += [(other, here) for other in around if other not in self.node]
        self.around = [[self.node[other] for other in around] for around in self.around]
