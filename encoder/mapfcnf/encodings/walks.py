"""Between routes and the position variables of `layers`."""

from mapfcnf.encodings.positions import Positions
from mapfcnf.problem.flat import Flat
from mapfcnf.vocabulary import Route


def walk_back(
    at: Positions, offsets: Flat, targets: Flat, holds: Flat, agent: int, goal: int, delay: int
) -> Route:
    """From the goal in layer `delay`, follow true variables back to step 0. Empty if none lead on.

    `holds[x]` is 1 for a true variable.
    """
    here, route = goal, [goal]
    for time in range(at.step(agent, goal) + delay - 1, -1, -1):
        arc, end = offsets[here], offsets[here + 1]
        while not (at.x(agent, here, time) < len(holds) and holds[at.x(agent, here, time)]):
            if arc == end:
                return []
            here, arc = targets[arc], arc + 1
        if here != goal or len(route) > 1:  # it arrived earlier than it paid for
            route.append(here)
    route.reverse()
    return route


def variables_on(at: Positions, agent: int, route: Route) -> list[int]:
    """Those of the route's positions that have one."""
    found = []
    for time in range(len(route)):
        x = at.x(agent, route[time], time)
        if x:
            found.append(x)
    return found
