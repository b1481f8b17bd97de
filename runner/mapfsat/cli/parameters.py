"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

InstanceFile = Annotated[
    Path,
    Argument(metavar="INSTANCE", help="A .scen, .cpf, .mpf, YAML, JSON, PIBT or course file."),
]
MapFile = Annotated[
    Path | None, Option("--map", help="A scenario's map (MovingAI or ROS), or the folder with it.")
]
Agents = Annotated[
    int | None, Option("-k", "--agents", metavar="N", help="Take the first N agents (default all).")
]
RuleName = Annotated[
    str | None,
    Option(
        "--rule",
        metavar="vacant|standard",
        help="vacant (default): enter only a vertex that was empty. standard: may also follow.",
    ),
]
JsonFlag = Annotated[bool, Option("--json", help="Print one JSON object on stdout.")]
ObjectiveName = Annotated[
    str | None,
    Option("--objective", metavar="soc|makespan", help="Sum of costs (default), or makespan."),
]
EncodingName = Annotated[
    str | None,
    Option(
        "--encoding",
        metavar="layers|mdd|basic",
        help="layers (default), or the paper's MDD-SAT or BASIC-SAT.",
    ),
]
CardinalityName = Annotated[
    str | None,
    Option(
        "--cardinality",
        metavar="NAME",
        help="seqcounter (default), totalizer, mtotalizer, kmtotalizer, sortnetwrk or cardnetwrk.",
    ),
]
ConfigName = Annotated[
    str | None,
    Option("--config", metavar="NAME|FILE", help="paper, standard, or a TOML file. Flags win."),
]
PlanOutput = Annotated[
    Path | None,
    Option("-o", "--output", help="Write the plan here; .html, .svg and .gif give a picture."),
]
PlanFormat = Annotated[
    str | None,
    Option(
        "--format", metavar="NAME", help="The plan's format, if the file's ending does not say."
    ),
]
FormulaFile = Annotated[
    Path, Argument(metavar="X.cnf", help="A formula of ours, with X.vars.json beside it.")
]
SolverName = Annotated[
    str | None,
    Option(
        "--solver",
        metavar="NAME|COMMAND",
        help="A profile (default glucose), a path, or a command with {cnf} in it.",
    ),
]
