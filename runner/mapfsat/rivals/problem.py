"""A solvable instance as plain lists, which Python indexes faster than arrays."""

from itertools import pairwise

from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Rule


class Problem:
    """`steps[v]` is v and its neighbours; `distances[a][v]` is how far v is from a's goal."""

    def __init__(self, instance: Instance, rule: Rule) -> None:
        targets, offsets = instance.graph.targets.tolist(), instance.graph.offsets.tolist()
        self.steps: list[tuple[int, ...]] = [
            (vertex, *targets[first:last]) for vertex, (first, last) in enumerate(pairwise(offsets))
        ]
        self.vacant = rule == "vacant"
        self.agents = range(instance.agent_count)
        self.starts = instance.starts
        self.goals = instance.goals
        self.distances = [self._distances_to(goal) for goal in self.goals]

    def _distances_to(self, goal: int) -> list[int]:
        distance = [-1] * len(self.steps)
        distance[goal] = 0
        queue = [goal]
        for here in queue:
            for there in self.steps[here]:
                if distance[there] < 0:
                    distance[there] = distance[here] + 1
                    queue.append(there)
        return distance
