"""The pure half of mapfsat: instances in, DIMACS out, models back to checked paths.

Nothing here starts a process, reads a clock, opens a path or prints.
"""

from mapfcnf.errors import InputError, MapfError, SolverError
from mapfcnf.problem.checker import Fault, check_plan
from mapfcnf.problem.instance import Instance

__all__ = ["Fault", "InputError", "Instance", "MapfError", "SolverError", "check_plan"]
