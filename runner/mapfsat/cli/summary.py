"""A result in a few lines of words."""

from mapfcnf.errors import counted
from mapfsat.pictures.outcome import gap_words
from mapfsat.result import Result

_OBJECTIVES = {"soc": "sum of costs", "makespan": "makespan"}
_STOPS = {
    "timeout": "the time limit was reached",
    "memout": "the limit on memory or size was reached",
    "interrupted": "stopped on request",
    "unsat": "the solver says that the formula has no model",
}
_LARGER_BOUNDS = {
    "soc": "a larger --delta (with make, a larger DELTA)",
    "makespan": "a larger --makespan",
}


def summary(result: Result) -> str:
    stats, objective = result.stats, _OBJECTIVES[result.objective]
    costs = f"sum of costs {result.sum_of_costs}, makespan {result.makespan}"
    if result.status in ("optimal", "bounded"):
        lines = [f"{result.status}: {costs} (plan checked)"]
    else:
        limit = stats.get("limit") if result.status == "memout" else None
        lines = [f"{result.status}: {result.reason or limit or _STOPS[result.status]}"]
        if result.paths is not None:
            lines.append(f"  best plan so far: {costs} (plan checked)")
    if result.status == "unsat":
        larger = _LARGER_BOUNDS[result.objective]
        lines.append(f"  no plan fits its bound; encode again with {larger}")
    if result.status != "optimal" and result.lower_bound is not None:
        gap = _gap(result.cost, result.lower_bound)
        lines.append(f"  proved: {objective} is at least {result.lower_bound}{gap}")
    agents = counted(stats["agents"], "agent")
    lines.append(f"  {agents}, rule {result.rule}, objective {objective}")
    if result.shortest is not None:
        lines.append(f"  with no agent in another's way: {objective} {result.shortest}")
    if "kept_routes" in stats and result.status != "unsolvable":
        lines.append(f"  {_earlier_plan(result)}")
    if "floor" in stats:
        from mapfsat.floors.trajectories import floor_summary

        lines += [f"  {line}" for line in floor_summary(stats["floor"], result.makespan)]
    if "limit" in stats and result.status != "memout":
        lines.append(f"  {stats['limit']}")
    if "groups" in stats:
        groups = counted(len(stats["groups"]), "independent group")
        largest = counted(max(map(len, stats["groups"]), default=0), "agent")
        lines.append(f"  {groups}, the largest of {largest}")
    if "search" in stats and result.status != "unsolvable":
        lines += [f"  {line}" for line in _effort(result)]
    return "\n".join(lines)


def _gap(cost: int | None, lower_bound: int | None) -> str:
    return f" ({gap_words(cost, lower_bound)})" if cost is not None and lower_bound else ""


def _earlier_plan(result: Result) -> str:
    kept = f"{counted(result.stats['kept_routes'], 'route')} kept from the earlier plan"
    if (cost := result.stats.get("start_cost")) is None:
        return f"{kept}, which as a whole does not solve this instance"
    return (
        f"{kept}, whose {_OBJECTIVES[result.objective]} is {cost}{_gap(cost, result.lower_bound)}"
    )


def _effort(result: Result) -> list[str]:
    """`search` is the one that was chosen, and `searches` are those that ran."""
    stats = result.stats
    seconds = f"{stats['seconds']:.2f} s"
    if not (searches := stats.get("searches", [stats["search"]])):
        return [f"no SAT search ran, {seconds}"]
    tools = "encoding {encoding}, solver {solver}".format_map(stats)
    size = "{variables:,} variables, {clauses:,} clauses".format_map(stats)
    calls = f"{stats['sat_calls']:,} SAT call{'' if stats['sat_calls'] == 1 else 's'}"
    return [f"search {' and '.join(searches)}, {tools}", f"{size}, {calls}, {seconds}"]
