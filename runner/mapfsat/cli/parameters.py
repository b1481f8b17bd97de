"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

METHOD = "How it is solved"  # the heading in --help of the flags that most users never need

InstanceFile = Annotated[
    Path,
    Argument(
        metavar="INSTANCE",
        help="A map with its agents: a MovingAI .scen, a task file that names a real floor, or "
        "JSON, YAML, .cpf, .mpf, PIBT or course text.",
    ),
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
        help="vacant (default): an agent enters only a vertex that was empty a step before. "
        "standard: it may also enter one that another is just leaving, but not swap with it.",
    ),
]
JsonFlag = Annotated[bool, Option("--json", help="Print one JSON object on stdout.")]
ObjectiveName = Annotated[
    str | None,
    Option(
        "--objective",
        metavar="soc|makespan",
        help="soc (default): the sum of costs, which adds up the agents' arrival times. "
        "makespan: the last arrival.",
    ),
]
EncodingName = Annotated[
    str | None,
    Option(
        "--encoding",
        metavar="layers|mdd|basic",
        help="How plans become clauses. layers (default): one layer of variables for each step "
        "that an agent is late. mdd, basic: the larger formulas of Surynek's paper.",
        rich_help_panel=METHOD,
    ),
]
CardinalityName = Annotated[
    str | None,
    Option(
        "--cardinality",
        metavar="NAME",
        help="The clauses that add up delays, in encode and --search ladder: seqcounter (default), "
        "totalizer, mtotalizer, kmtotalizer, sortnetwrk or cardnetwrk.",
        rich_help_panel=METHOD,
    ),
]
ConfigName = Annotated[
    str | None,
    Option(
        "--config",
        metavar="NAME|FILE",
        help="A set of options: paper, standard, or a TOML file. Flags override it.",
    ),
]
PlanOutput = Annotated[
    Path | None,
    Option("-o", "--output", help="Write the plan here; .html, .svg and .gif give a picture."),
]
PlanFormat = Annotated[
    str | None,
    Option(
        "--format",
        metavar="NAME",
        help="json, paths, lacam, schedule, tracker or orders (default: by the suffix of -o).",
    ),
]
FormulaFile = Annotated[
    Path, Argument(metavar="X.cnf", help="A formula from mapfsat, with X.vars.json beside it.")
]
SolverName = Annotated[
    str | None,
    Option(
        "--solver",
        metavar="NAME|COMMAND",
        help="The SAT solver: a name from 'mapfsat solvers' (default glucose), a path, "
        "or a command with {cnf} in it.",
    ),
]
