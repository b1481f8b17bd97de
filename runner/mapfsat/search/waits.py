"""Long waits. Where two agents meet head-on in a corridor, one must wait for the other to pass.

That gives the same core again and again, each time with delays higher by one. A core with high
delays implies those with lower ones, so one question can stand for many.
"""

import sys
from collections.abc import Iterator

from mapfsat.search.draft import Draft
from mapfsat.solvers.incremental import Incremental

_GLANCE, _WITH_MUTEXES = 30, 500  # conflicts
_GROWTH = 3  # a jump adds at most a third to the layers, since they may turn out to be needless


def further_cores(
    draft: Draft, solver: Incremental, delays: dict[int, int]
) -> Iterator[dict[int, int]]:
    """From `delays` upwards by one, each set of delays that these agents provably cannot keep."""
    room = sys.maxsize  # between what is proved and the lowest try that failed
    while jump := min(min(delays.values()) // _GROWTH, room // 2):
        if not _is_core(draft, solver, _raised(delays, jump)):
            room = jump
            continue
        yield from (_raised(delays, step) for step in range(jump + 1))
        delays, room = _raised(delays, jump + 1), room - jump - 1


def _raised(delays: dict[int, int], steps: int) -> dict[int, int]:
    return {agent: delay + steps for agent, delay in delays.items()}


def _is_core(draft: Draft, solver: Incremental, delays: dict[int, int]) -> bool:
    for agent, delay in delays.items():
        draft.deepen(agent, delay)
    agents = sorted(delays)
    assumed = [-draft.layers.delayed(agent, delay + 1) for agent, delay in delays.items()]
    answer = solver.solve(assumed, agents, _GLANCE, model=False)
    if answer.verdict == "unknown":
        draft.add_mutexes(agents)
        answer = solver.solve(assumed, agents, _WITH_MUTEXES, model=False)
    return answer.verdict == "unsat"
