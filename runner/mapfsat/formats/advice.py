"""What a user may have forgotten, where a plan from a file does not fit its instance."""

from mapfcnf.problem.checker import check_plan
from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Plan


def plan_advice(instance: Instance, paths: Plan, kinds: set[str]) -> str | None:
    """`kinds` are those of the faults that were found."""
    count = len(paths)
    if 0 < count < instance.agent_count:
        return f"If the plan is for the first {count} of the agents only, give -k {count}."
    if kinds == {"follow"} and not check_plan(instance, paths, "standard"):
        return "The moves are legal under --rule standard, which most other solvers use."
    return None
