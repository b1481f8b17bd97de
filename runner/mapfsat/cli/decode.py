"""`mapfsat decode`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from mapfsat.cli import parameters as p


def command(
    cnf: p.FormulaFile,
    model: Annotated[Path, Argument(metavar="MODEL", help="What any SAT solver wrote for it.")],
    json: p.JsonFlag = False,
    output: p.PlanOutput = None,
    format: p.PlanFormat = None,
) -> None:
    """Turn a solver's model back into a checked plan."""
    from mapfsat.api.models import decode_model
    from mapfsat.cli.output import Delivery
    from mapfsat.storage.formula_files import read_formula, variable_map_path

    text, varmap = read_formula(cnf)
    inputs = [cnf, variable_map_path(cnf), model]
    delivery = Delivery(varmap.instance, json, output, format, draw=False, inputs=inputs)
    delivery.finish(decode_model(text, varmap, model))
