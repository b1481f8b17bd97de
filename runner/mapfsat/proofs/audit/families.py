"""Why each clause of `layers` holds for every plan. A function takes all clauses of its family."""

import numpy as np

from mapfcnf.vocabulary import Bools, Ints
from mapfsat.proofs.audit.clauses import Clauses
from mapfsat.proofs.audit.meanings import Meanings


def support(clauses: Clauses, m: Meanings) -> None:
    """At v at step t > 0, an agent was at or next to v before, somewhere that it could reach."""
    a, v, t = m.of(clauses.heads)
    clauses.require(m.is_position(-clauses.heads) & (t > 0), "it must deny a position after step 0")
    clause, u = m.problem.around(v)
    too_far = m.from_start[a[clause], u] >= t[clause]
    named = _names(clauses, m, clause, u, -1)
    clauses.require(named | too_far, "it leaves out a way to get there", clause)


def onward(clauses: Clauses, m: Meanings) -> None:
    """An agent starts on its start. From v it goes on to some u, and from there needs its time."""
    a, v, t = m.of(clauses.heads)
    starts = m.is_position(clauses.heads) & (v == m.problem.starts[a]) & (t == 0)
    clauses.require(starts | m.is_position(-clauses.heads), "it must begin with a position")
    b, _, arrival = m.of(clauses.literals)
    escapes = m.is_delay(clauses.literals) & (b == a[clauses.owners])
    escape = np.full(len(a), np.iinfo(np.int64).max)
    escape[clauses.owners[escapes]] = arrival[escapes]
    clause, u = m.problem.around(v)
    resting = (u == v[clause]) & (u == m.problem.goals[a[clause]])
    late = ~resting & (t[clause] + 1 + m.problem.to_goal[a[clause], u] >= escape[clause])
    named = _names(clauses, m, clause, u, 1)
    clauses.require(starts[clause] | named | late, "it leaves out a way to go on", clause)


def arrival(clauses: Clauses, m: Meanings) -> None:
    """An agent that arrives before step T is on its goal at step T - 1 and after."""
    c, x = clauses.columns(2)
    (a, _, late), (b, v, t) = m.of(c), m.of(x)
    shape = m.is_delay(c) & m.is_position(x) & (a == b)
    clauses.require(
        shape & (v == m.problem.goals[a]) & (t >= late - 1), "the agent may be elsewhere"
    )


def delay(clauses: Clauses, m: Meanings) -> None:
    """An arrival at T or later is one at any earlier step or later."""
    c, d = clauses.columns(2)
    (a, _, late), (b, _, less) = m.of(c), m.of(d)
    shape = m.is_delay(-c) & m.is_delay(d) & (a == b)
    clauses.require(shape & (less <= late), "one delay does not imply the other")


def apart(clauses: Clauses, m: Meanings) -> None:
    """Two agents are not at one vertex at one step, nor under `vacant` one step apart."""
    x, y = clauses.columns(2)
    (a, u, s), (b, v, t) = m.of(x), m.of(y)
    shape = m.is_position(-x) & m.is_position(-y) & (a != b)
    clauses.require(shape & (u == v) & (abs(s - t) <= m.problem.vacant), "it is no collision")


def swap(clauses: Clauses, m: Meanings) -> None:
    """a does not go from u to v while b goes from v to u."""
    literals = clauses.columns(4)
    agent, vertex, time = m.of(literals)
    two = (agent[0] == agent[1]) & (agent[2] == agent[3]) & (agent[0] != agent[2])
    crossed = (vertex[0] == vertex[3]) & (vertex[1] == vertex[2])
    at_once = (time[0] == time[2]) & (time[1] == time[3]) & (time[1] == time[0] + 1)
    clauses.require(m.is_position(-literals).all(axis=0) & two & crossed & at_once, "it is no swap")


def parked(clauses: Clauses, m: Meanings) -> None:
    """If b is on a's goal at step t, a arrives at t + 1 or later; under `vacant`, at t + 2."""
    x, c = clauses.columns(2)
    (b, v, t), (a, _, late) = m.of(x), m.of(c)
    shape = m.is_position(-x) & m.is_delay(c) & (a != b) & (v == m.problem.goals[a])
    clauses.require(shape & (late <= t + 1 + m.problem.vacant), "the agent could arrive sooner")


def deadline(clauses: Clauses, m: Meanings, objective: str, bound: int) -> None:
    """For plans that cost less than the bound: this one agent's lateness would cost as much."""
    (c,) = clauses.columns(1)
    a, _, late = m.of(c)
    others = m.problem.shortest.sum() - m.problem.shortest[a] if objective == "soc" else 0
    clauses.require(m.is_delay(-c) & (late + others >= bound), "a cheaper plan may be that late")


def _names(clauses: Clauses, m: Meanings, clause: Ints, vertex: Ints, shift: int) -> Bools:
    """Whether clause[i] holds x(a, vertex[i], t + shift), where its head speaks of a and t."""
    (a, _, t), (b, u, s) = m.of(clauses.heads), m.of(clauses.literals)
    owners = clauses.owners
    fits = m.is_position(clauses.literals) & (b == a[owners]) & (s == t[owners] + shift)
    held = np.append(np.sort(owners[fits] * m.problem.size + u[fits]), np.iinfo(np.int64).max)
    wanted = clause * m.problem.size + vertex
    named: Bools = held[np.searchsorted(held, wanted)] == wanted
    return named
