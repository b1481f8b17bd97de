"""The audit of a stored formula: that each of its clauses holds for every plan.

A plan gives each variable a value. x(a, v, t) is true if agent a is at v at step t; it stays on its
goal after its arrival. c(a, j) is true if it arrives at step D(a) + j or later. If every clause is
then true and the formula has no model, there is no such plan.

This code shares nothing with the encodings or the search. Read `meanings`, `families`, `meetings`
and `ledger`, in that order.
"""
