"""Optimal multi-agent path finding through DIMACS files and a SAT solver."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mapfcnf import Fault, InputError, Instance, MapfError, SolverError, check_plan
    from mapfsat.api.floors import on_floor
    from mapfsat.api.formulas import encode
    from mapfsat.api.plans import orders
    from mapfsat.api.saving import save
    from mapfsat.api.solving import solve
    from mapfsat.formats import load
    from mapfsat.result import Result

__version__ = "0.3.0"
__all__ = [
    "Fault",
    "InputError",
    "Instance",
    "MapfError",
    "Result",
    "SolverError",
    "check_plan",
    "encode",
    "load",
    "on_floor",
    "orders",
    "save",
    "solve",
]

_HOMES = {
    "Result": "mapfsat.result",
    "encode": "mapfsat.api.formulas",
    "load": "mapfsat.formats",
    "on_floor": "mapfsat.api.floors",
    "orders": "mapfsat.api.plans",
    "save": "mapfsat.api.saving",
    "solve": "mapfsat.api.solving",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that each command loads only what it needs.
    if name not in __all__:
        raise AttributeError(f"module 'mapfsat' has no attribute {name!r}")
    import_module("mapfsat.api.display")
    return getattr(import_module(_HOMES.get(name, "mapfcnf")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
