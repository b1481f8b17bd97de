"""`mapfsat decode`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mapfsat.cli import parameters as p


def command(
    cnf: p.FormulaFile,
    model: Annotated[
        Path, Argument(metavar="MODEL", help="What any SAT or MaxSAT solver wrote for it.")
    ],
    json: p.JsonFlag = False,
    output: p.PlanOutput = None,
    format: p.PlanFormat = None,
    show: Annotated[
        bool, Option("--show", help="Draw a small grid's plan in the terminal.")
    ] = False,
) -> None:
    """Turn a solver's model back into a checked plan. Clauses may have been appended to X.cnf."""
    from mapfcnf.errors import InputError
    from mapfsat.api.models import decode_file
    from mapfsat.api.written import open_formula
    from mapfsat.cli.output import Delivery
    from mapfsat.storage.formula_files import variable_map_path

    if model.suffix.lower() in (".cnf", ".wcnf") and not variable_map_path(cnf).exists():
        raise InputError("this is the formula; it comes first, and the model second", str(model))
    _, asked = open_formula(cnf)
    inputs = [cnf, variable_map_path(cnf), model]
    delivery = Delivery(asked.varmap.instance, json, output, format, draw=show, inputs=inputs)
    delivery.finish(decode_file(asked, model))
