"""The paper's search-based rivals for the sum of costs, as reference solvers in pure Python.

They share no logic with the SAT pipeline, which never imports them. Each is the function `solve`
in the module of its name. To run one: `python -m mapfsat.rivals icbs INSTANCE`.
"""

RIVALS = {"icts": "ICTS", "epea": "EPEA*", "icbs": "ICBS"}
