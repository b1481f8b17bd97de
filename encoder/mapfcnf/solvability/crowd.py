"""The agents of one connected region, and the words for what stops them."""

from mapfcnf.problem.graph import show
from mapfcnf.problem.instance import Instance, agent_label
from mapfcnf.solvability.tree import Tree


class Crowd:
    """Its members are numbered from 0; `starts` and `goals` hold nodes of `tree`."""

    def __init__(self, instance: Instance, agents: list[int], root: int) -> None:
        self._instance = instance
        self._agents = agents
        self.tree = Tree(instance.graph, root)
        self.members = range(len(agents))
        self.starts = [self.tree.node[instance.starts[agent]] for agent in agents]
        self.goals = [self.tree.node[instance.goals[agent]] for agent in agents]
        self.free = self.tree.size - len(agents)

    def name(self, member: int) -> str:
        return agent_label(self._instance, self._agents[member])

    def place(self, node: int) -> str:
        return show(self._instance.graph.position(self.tree.vertices[node]))

    def space(self) -> str:
        """'this part of the map has 2 free cells'."""
        words = ("graph", "vertex", "vertices")
        if self._instance.graph.free is not None:
            words = ("map", "cell", "cells")
        whole, one, many = words
        count = f"{self.free} free {many}" if self.free > 1 else f"one free {one}"
        return f"this part of the {whole} has {count if self.free else f'no free {one}'}"

    def cannot_arrive(self, member: int, because: str) -> str:
        start, goal = self.place(self.starts[member]), self.place(self.goals[member])
        trouble = f"cannot get from {start} to {goal}"
        if start == goal:
            trouble = f"cannot let the others by and return to {goal}"
        return f"{self.name(member)} {trouble}: {self.space()}, {because}"
