"""`ladder`: the paper's Algorithms 1 and 2. Ask for each bound in turn until the answer is yes."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from mapfcnf.decode import decode
from mapfcnf.encode import ask_layers, counting_order, encode
from mapfcnf.encodings.question import (
    Question,
    loose_question,
    makespan_question,
    sum_of_costs_question,
)
from mapfcnf.vocabulary import Encoding, Ints
from mapfsat.search.bounds import Bounds
from mapfsat.search.draft import Draft
from mapfsat.search.improve import Improver
from mapfsat.search.run import Run
from mapfsat.solvers.incremental import Incremental, incremental_solver
from mapfsat.solvers.oneshot import ask


class Rung(NamedTuple):
    question: Question
    bound_if_no: int
    label: str


def ladder(run: Run, bounds: Bounds) -> None:
    if run.options.encoding != "layers":
        return _climb(run, bounds)
    improver = Improver(run, bounds)
    improver.take_turn()
    if bounds.closed:
        return None
    draft = Draft(run, bounds.distances)
    if run.options.search == "ladder":
        return _climb_lazily(bounds, draft, improver, partial(_ask_afresh, draft))
    with incremental_solver(run, draft.layers, bounds.objective) as solver:
        return _climb_lazily(bounds, draft, improver, partial(_ask_by_assumptions, solver, draft))


def _climb(run: Run, bounds: Bounds) -> None:
    """As printed: one whole formula and one solver process per bound."""
    encoding, rule, cardinality = run.options.encoding, run.options.rule, run.options.cardinality
    while not bounds.closed:
        rung = _next_rung(bounds, encoding)
        with run.timed("encode"):
            encoded = encode(bounds.distances, rung.question, encoding, rule, cardinality)
        true = ask(run, encoded, rung.label)
        if true is None:
            bounds.raise_to(rung.bound_if_no)
        else:
            bounds.offer(decode(encoded.varmap, true))


def _climb_lazily(
    bounds: Bounds, draft: Draft, improver: Improver, oracle: Callable[[Rung], Ints | None]
) -> None:
    """The same on a relaxation: no is no, and after a yes that is not a plan, it grows."""
    must_grow = True
    while not bounds.closed:
        rung = _next_rung(bounds, "layers")
        if _repair(draft, rung.question):
            bounds.offer(draft.traffic.routes)
            break
        if must_grow:
            _grow(draft, rung.question)
        true = oracle(rung)
        if true is None:
            bounds.raise_to(rung.bound_if_no)
        else:
            draft.adopt(draft.agents, true)
        must_grow = true is not None
        improver.take_turn()
    bounds.witness = list(draft.layers.diagrams.depth), counting_order(draft.layers)


def _next_rung(bounds: Bounds, encoding: Encoding) -> Rung:
    shortest, lower, allowed = bounds.distances.shortest, bounds.lower, bounds.allowed
    delta = lower - bounds.trivial
    if bounds.objective == "makespan":
        makespan = lower if allowed is None else allowed
        return Rung(makespan_question(shortest, makespan), makespan + 1, f"makespan{makespan}")
    if allowed == lower:
        question = sum_of_costs_question(shortest, delta)
    elif allowed is None and encoding == "layers":  # any plan will do; no, by Proposition 1
        question = makespan_question(shortest, max(shortest, default=0) + delta)
    else:
        question = loose_question(shortest, delta, allowed)
    return Rung(question, lower + 1, f"delta{delta}")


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
    """Deepen escaped agents by half, and link those that collide."""
    depth = draft.layers.diagrams.depth
    for agent in sorted(draft.escaped):
        if depth[agent] >= 0 and (draft.clashes[agent] or question.total is not None):
            draft.deepen(agent, min(question.delays[agent], depth[agent] * 3 // 2 + 1))
    for pair in draft.collisions():
        draft.link(*pair)
    if draft.run.options.proof:  # a proof may lean on no clause that it does not derive
        return
    jammed = (question.total or 0) > sum(draft.layers.distances.shortest)
    if question.objective == "makespan" or jammed:
        draft.look_ahead(draft.agents)
    else:
        draft.add_mutexes(draft.agents)


def _ask_afresh(draft: Draft, rung: Rung) -> Ints | None:
    run, layers = draft.run, draft.layers
    with run.timed("encode"):
        encoded = ask_layers(layers, rung.question, run.options.cardinality, counting_order(layers))
    run.work += encoded.formula.literals
    return ask(run, encoded, rung.label)


def _ask_by_assumptions(solver: Incremental, draft: Draft, rung: Rung) -> Ints | None:
    """A makespan needs no counter, so one solver process can take every bound as assumptions."""
    limits = zip(draft.layers.delays, rung.question.delays, strict=True)
    for agent, partners in enumerate(draft.layers.partners):
        if partners:
            solver.prefer(agent, draft.literals(agent))
    answer = solver.solve([-chain[n] for chain, n in limits if n < len(chain)], draft.agents)
    return None if answer.verdict == "unsat" else answer.literals
