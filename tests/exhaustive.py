"""The oracle: optimal costs by searching every joint state. It uses none of the solver."""

import heapq


def joint_moves(around, state, rule, frozen=0):
    """Every state one step after `state`. The agents in the bit set `frozen` stay put."""
    holder = {vertex: agent for agent, vertex in enumerate(state)}
    partial = [()]
    for agent, here in enumerate(state):
        targets = [here] if frozen >> agent & 1 else [here, *around[here]]
        if rule == "vacant":
            targets = [v for v in targets if v == here or v not in holder]
        partial = [
            (*moved, v)
            for moved in partial
            for v in targets
            if v not in moved and not (holder.get(v, agent) < agent and moved[holder[v]] == here)
        ]
    return partial


def adjacency(instance):
    return [instance.graph.neighbours_of(v) for v in range(instance.graph.size)]


def optimal_makespan(instance, rule):
    """None where no plan exists."""
    around = adjacency(instance)
    seen, level, steps = {instance.starts}, {instance.starts}, 0
    while level and instance.goals not in level:
        level = {after for state in level for after in joint_moves(around, state, rule)} - seen
        seen |= level
        steps += 1
    return steps if level else None


def optimal_sum_of_costs(instance, rule):
    """None where no plan exists. An agent on its goal may retire, and then pays no more."""
    around, agents = adjacency(instance), instance.agent_count
    queue, settled = [(0, instance.starts, 0)], set()
    while queue:
        cost, state, retired = heapq.heappop(queue)
        if state == instance.goals:
            return cost
        if (state, retired) in settled:
            continue
        settled.add((state, retired))
        for agent in range(agents):
            if state[agent] == instance.goals[agent] and not retired >> agent & 1:
                heapq.heappush(queue, (cost, state, retired | 1 << agent))
        for after in joint_moves(around, state, rule, retired):
            if (after, retired) not in settled:
                heapq.heappush(queue, (cost + agents - retired.bit_count(), after, retired))
    return None


def optimum(instance, rule, objective):
    search = optimal_sum_of_costs if objective == "soc" else optimal_makespan
    return search(instance, rule)
