"""Random walks towards an agent's goal that ignore the others, and show who is in its way."""

from mapfcnf.vocabulary import Route
from mapfsat.routing.dice import Dice
from mapfsat.routing.traffic import Traffic


def shortest_route(traffic: Traffic, dice: Dice, agent: int) -> Route:
    here = traffic.starts[agent]
    route = [here]
    for remaining in range(traffic.shortest[agent] - 1, -1, -1):
        here = _step(traffic, dice, agent, here, remaining)
        route.append(here)
    return route


def in_the_way(traffic: Traffic, dice: Dice, agent: int, wanted: int) -> set[int]:
    """About `wanted` agents that it meets if it leaves its route somewhere to arrive earlier."""
    route, goal = traffic.routes[agent], traffic.goals[agent]
    left = dice.below(len(route) - 1) if dice.below(2) else 0
    here, time, hit = route[left], left, {agent}
    spare = len(route) - 2 - left - traffic.to_goal[agent, here]
    deadline = len(route) - 2 - dice.below(max(spare, 0) + 1)
    while spare >= 0 and time < deadline and len(hit) <= wanted:
        time += 1
        origin, here = here, _step(traffic, dice, agent, here, deadline - time)
        traffic.add_hits(hit, origin, here, time)
    slot = traffic.end(goal) - 1
    while slot >= traffic.first[goal] and traffic.times[slot] >= time and len(hit) <= wanted:
        hit.add(traffic.agents[slot])
        slot -= 1
    traffic.work += 20 + time - left
    hit.discard(agent)
    return hit


def _step(traffic: Traffic, dice: Dice, agent: int, here: int, within: int) -> int:
    """This vertex or a neighbour, at random among those `within` so many steps of the goal."""
    chosen, options = here, 1 if traffic.to_goal[agent, here] <= within else 0
    for arc in range(traffic.offsets[here], traffic.offsets[here + 1]):
        if traffic.to_goal[agent, traffic.targets[arc]] <= within:
            options += 1
            if dice.below(options) == 0:
                chosen = traffic.targets[arc]
    return chosen
