"""`ladder`: the paper's Algorithms 1 and 2. Ask for each bound in turn until the answer is yes."""

from collections.abc import Callable
from functools import partial

from mapfcnf.decode import decode
from mapfcnf.encode import ask_layers, encode
from mapfcnf.question import Question, loose_question, makespan_question, sum_of_costs_question
from mapfcnf.vocabulary import Ints
from mapfsat.run import Run
from mapfsat.search.bounds import Bounds
from mapfsat.search.draft import Draft, is_crowded
from mapfsat.search.improve import Improver
from mapfsat.search.tune import T
from mapfsat.solvers.incremental import Incremental, incremental_solver
from mapfsat.solvers.oneshot import ask

Oracle = Callable[[Question], Ints | None]


def ladder(run: Run, bounds: Bounds) -> None:
    if run.options.encoding != "layers":
        return _climb(run, bounds)
    draft = Draft(run, bounds.distances, is_crowded(bounds.distances))
    if run.options.search == "ladder":
        return _climb_lazily(run, bounds, draft, partial(_ask_afresh, run, bounds, draft))
    with incremental_solver(run, draft.layers) as solver:
        return _climb_lazily(run, bounds, draft, partial(_ask_by_assumptions, solver, draft))


def _climb(run: Run, bounds: Bounds) -> None:
    """As printed: one whole formula and one solver process per bound."""
    options = run.options
    while not bounds.closed:
        question, bound_if_no = _rung(bounds)
        with run.timed("encode"):
            encoded = encode(
                bounds.distances, question, options.encoding, options.rule, options.cardinality
            )
        true = ask(run, encoded, _label(bounds))
        if true is None:
            bounds.raise_to(bound_if_no)
        else:
            bounds.offer(decode(encoded.varmap, true))


def _climb_lazily(run: Run, bounds: Bounds, draft: Draft, oracle: Oracle) -> None:
    """The same on a relaxation: no is no, and after a yes that is not a plan, it grows."""
    improver = Improver(run, bounds)
    drafted = all(draft.traffic.routes)
    improver.take_turn()
    while not bounds.closed:
        question, bound_if_no = _rung(bounds)
        if drafted and _repair(draft, question):
            bounds.offer(draft.traffic.routes)
            break
        if drafted:
            _grow(draft, question)
        true = oracle(question)
        drafted = true is not None
        if true is None:
            bounds.raise_to(bound_if_no)
        else:
            _adopt(draft, true)
        improver.take_turn()
    bounds.witness = list(draft.layers.diagrams.depth), list(draft.agents)


def _rung(bounds: Bounds) -> tuple[Question, int]:
    """The next question, and the lower bound that a no proves."""
    shortest, allowed = bounds.distances.shortest, bounds.allowed
    if bounds.objective == "makespan":
        makespan = 2 * bounds.lower if allowed is None else allowed  # with no bound, any will do
        return makespan_question(shortest, makespan), makespan + 1
    delta = bounds.lower - bounds.trivial
    if allowed == bounds.lower:
        return sum_of_costs_question(shortest, delta), bounds.lower + 1
    return loose_question(shortest, delta, allowed), bounds.lower + 1


def _label(bounds: Bounds) -> str:
    if bounds.objective == "makespan":
        return f"makespan{bounds.lower}"
    return f"delta{bounds.lower - bounds.trivial}"


def _adopt(draft: Draft, true: Ints) -> None:
    depth = draft.layers.diagrams.depth
    found = draft.read(draft.agents, true)
    # The counter sees an escaped agent pay one step more than its depth, whatever else is true.
    draft.adopt({a: (min(delay, depth[a] + 1), route) for a, (delay, route) in found.items()})


def _repair(draft: Draft, question: Question) -> bool:
    """Reroute colliding agents within the question's bounds. True if no collision is left."""
    traffic, improved = draft.traffic, True
    while improved:
        improved = False
        for agent in draft.agents:
            if draft.clashes[agent]:
                delay = question.delays[agent]
                if question.total is not None:
                    spare = question.total - sum(map(traffic.delay, draft.agents))
                    delay = min(delay, traffic.delay(agent) + spare)
                improved |= draft.reroute(agent, delay)
    return not any(draft.clashes)


def _grow(draft: Draft, question: Question) -> None:
    depth = draft.layers.diagrams.depth
    for agent in sorted(draft.escaped):
        if depth[agent] >= 0 and (
            draft.clashes[agent] or (question.total is not None and T("growall", 1))
        ):
            draft.deepen(agent, min(question.delays[agent], depth[agent] * 3 // 2 + 1))
    for pair in draft.collisions():
        draft.link(*pair)


def _ask_afresh(run: Run, bounds: Bounds, draft: Draft, question: Question) -> Ints | None:
    with run.timed("encode"):
        encoded = ask_layers(draft.layers, question, run.options.cardinality)
    run.work += encoded.formula.literals
    return ask(run, encoded, _label(bounds))


def _ask_by_assumptions(solver: Incremental, draft: Draft, question: Question) -> Ints | None:
    """A makespan needs no counter, so one solver process can take every bound as assumptions."""
    limits = zip(draft.layers.delays, question.delays, strict=True)
    answer = solver.solve([-chain[n] for chain, n in limits if n < len(chain)], draft.agents, 0)
    if answer.verdict == "unknown":
        return _ask_by_assumptions(solver, draft, question)
    return answer.literals if answer.verdict == "sat" else None
