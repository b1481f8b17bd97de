"""SAT solvers as subprocesses: finding them, building Glucose, and reading their answers."""
