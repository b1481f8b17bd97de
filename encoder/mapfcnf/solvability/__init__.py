"""Whether an instance has any plan at all (line 2 of the paper's Algorithm 2)."""

from mapfcnf.graph import show
from mapfcnf.instance import Instance, agent_label
from mapfcnf.solvability.regions import Regions
from mapfcnf.vocabulary import Rule


def why_unsolvable(instance: Instance, rule: Rule) -> str | None:
    """Why no plan exists, if a goal is out of reach."""
    regions = Regions(instance.graph)
    for agent, ends in enumerate(zip(instance.starts, instance.goals, strict=True)):
        if regions.of[ends[0]] != regions.of[ends[1]]:
            start, goal = map(show, instance.graph.positions(ends))
            return (
                f"{agent_label(instance, agent)} cannot reach its goal {goal} from {start}: "
                "no path joins them. Connect the two, or move one of them"
            )
    return None
