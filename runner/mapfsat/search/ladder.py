"""`ladder`: the paper's Algorithms 1 and 2. Ask for each bound in turn until the answer is yes."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mapfcnf.decode import decode
from mapfcnf.encode import ask_layers, counting_order, encode
from mapfcnf.encodings.question import (
    Question,
    loose_question,
    makespan_question,
    sum_of_costs_question,
)
from mapfcnf.vocabulary import Encoding
from mapfsat.search.bounds import Bounds
from mapfsat.search.draft import Draft
from mapfsat.search.evidence import Entry, Evidence, evidence_of
from mapfsat.search.run import Run
from mapfsat.search.sharing import RouterTurns
from mapfsat.solvers.incremental import Answer, Incremental, incremental_solver
from mapfsat.solvers.oneshot import ask

_SLICE = 10_000  # conflicts between two turns of the router
Reply = tuple[Answer, Evidence | None]


class Rung(NamedTuple):
    question: Question
    bound_if_no: int
    label: str


def ladder(run: Run, bounds: Bounds, turns: RouterTurns) -> None:
    if run.options.encoding != "layers" or run.options.search == "ladder":
        turns.run_ahead()
    if bounds.closed or run.options.encoding != "layers":
        return _climb(run, bounds, turns)
    draft = Draft(run, bounds.distances, turns)
    if run.options.search == "ladder":
        return _climb_lazily(bounds, draft, turns, partial(_ask_afresh, draft))
    with incremental_solver(run, draft.layers, bounds.objective) as solver:
        return _climb_lazily(bounds, draft, turns, partial(_ask_by_assumptions, solver, draft))


def _climb(run: Run, bounds: Bounds, turns: RouterTurns) -> None:
    """As printed: one whole formula and one solver process per bound."""
    encoding, rule, cardinality = run.options.encoding, run.options.rule, run.options.cardinality
    while not bounds.closed:
        rung = _next_rung(bounds, encoding)
        with run.timed("encode"):
            encoded = encode(bounds.distances, rung.question, encoding, rule, cardinality)
        true, cnf = ask(run, encoded, rung.label)
        if true is None:
            bounds.raise_to(rung.bound_if_no, Evidence(cnf) if run.proving else None)
        else:
            bounds.offer(decode(encoded.varmap, true, bounds.distances))
        turns.take_turn()


def _climb_lazily(
    bounds: Bounds, draft: Draft, turns: RouterTurns, oracle: Callable[[Rung], Reply]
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
        answer, evidence = oracle(rung)
        if answer.verdict == "unsat":
            bounds.raise_to(rung.bound_if_no, evidence)
        elif answer.verdict == "sat":
            draft.adopt(draft.agents, (), answer.literals, counted=True)
        must_grow = answer.verdict == "sat"
        turns.take_turn(draft.is_crowded)


def _next_rung(bounds: Bounds, encoding: Encoding) -> Rung:
    shortest, lower, allowed = bounds.distances.shortest, bounds.lower, bounds.allowed
    delta, prices = lower - bounds.least, bounds.distances.all_prices
    if bounds.objective == "makespan":
        makespan = lower if allowed is None else allowed
        return Rung(makespan_question(shortest, makespan), makespan + 1, f"makespan{makespan}")
    if allowed == lower:
        question = sum_of_costs_question(shortest, delta, prices)
    elif allowed is None and encoding == "layers":  # any plan will do; no, by Proposition 1
        question = makespan_question(shortest, max(shortest, default=0) + delta)
    else:
        question = loose_question(shortest, delta, allowed, prices)
    return Rung(question, lower + 1, f"delta{delta}")


def _repair(draft: Draft, question: Question) -> bool:
    """Reroute colliding agents within the question's bounds. True if that makes a plan."""
    traffic, improved = draft.traffic, True
    while improved:
        improved = False
        for agent in draft.agents:
            if draft.clashes[agent]:
                delay = question.delays[agent]
                if question.total is not None:
                    spare = question.total - draft.total_delay
                    delay = min(delay, traffic.delay(agent) + spare)
                improved |= draft.reroute(agent, delay)
    return not any(draft.clashes) and (
        question.total is None or draft.total_delay <= question.total
    )


def _grow(draft: Draft, question: Question) -> None:
    """Deepen escaped agents by half, and link those that collide."""
    depth = draft.layers.diagrams.depth
    for agent in sorted(draft.escaped):
        if depth[agent] >= 0 and (draft.clashes[agent] or question.total is not None):
            draft.deepen(agent, min(question.delays[agent], depth[agent] * 3 // 2 + 1))
    for pair in draft.collisions():
        draft.link(*pair)
    for goal in sorted(draft.goals.unpaid) if question.total is not None else ():
        draft.charge_if_idle(goal)
    if question.objective == "makespan" or draft.is_jam(draft.agents, question.total or 0):
        draft.look_ahead(draft.agents)
    else:
        draft.add_mutexes(draft.agents)


def _ask_afresh(draft: Draft, rung: Rung) -> Reply:
    run, layers = draft.run, draft.layers
    with run.timed("encode"):
        order = counting_order(layers)
        encoded = ask_layers(layers, rung.question, run.options.cardinality, order)
    true, cnf = ask(run, encoded, rung.label)
    if true is not None:
        return Answer("sat", true), None
    evidence = Evidence(cnf, layers.meetings, order) if run.proving else None
    return Answer("unsat", np.zeros(0, dtype=int)), evidence


def _ask_by_assumptions(solver: Incremental, draft: Draft, rung: Rung) -> Reply:
    """A makespan needs no counter, so one solver process can take every bound as assumptions."""
    limits = zip(draft.layers.delays, rung.question.delays, strict=True)
    if not solver.undecided:
        for agent, partners in enumerate(draft.layers.partners):
            if partners:
                solver.prefer(agent, draft.literals(agent))
    assumed = {-chain[n]: chain for chain, n in limits if n < len(chain)}
    answer = solver.solve(list(assumed), draft.agents, _SLICE)
    if answer.verdict != "unsat" or not draft.run.proving:
        return answer, None
    cores = [(-answer.literals).tolist()]
    if draft.run.options.objective == "soc":  # one of these agents is delayed by 1, by 2, ...
        delta = rung.bound_if_no - draft.layers.distances.least
        cores = [[assumed[late][j] for late in answer.literals.tolist()] for j in range(delta)]
    return answer, evidence_of(solver, [], [Entry(0, True, core) for core in cores])
