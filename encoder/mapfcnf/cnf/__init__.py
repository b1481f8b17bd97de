"""Clauses, counters and DIMACS text. Nothing here knows of agents."""
