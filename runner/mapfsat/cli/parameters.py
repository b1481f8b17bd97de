"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

InstanceFile = Annotated[
    Path,
    Argument(metavar="INSTANCE", help="A .scen, .cpf, .mpf, YAML, JSON or course text file."),
]
MapFile = Annotated[
    Path | None, Option("--map", help="The map of a .scen, if not the one named in it.")
]
Agents = Annotated[
    int | None, Option("-k", "--agents", metavar="N", help="Take the first N agents (default all).")
]
RuleName = Annotated[
    str | None,
    Option(
        "--rule",
        metavar="vacant|standard",
        help="vacant (default): enter only a vertex that was empty. standard: following is allowed.",
    ),
]
JsonFlag = Annotated[bool, Option("--json", help="Print one JSON object on stdout.")]
