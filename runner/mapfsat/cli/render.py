"""`mapfsat render`"""

import sys
from pathlib import Path
from typing import Annotated, cast

from typer import Argument, Option

from mapfcnf.errors import InputError
from mapfcnf.vocabulary import Rule
from mapfsat.cli.parameters import Agents, InstanceFile, MapFile, RuleName
from mapfsat.formats import load
from mapfsat.formats.plans import load_plan
from mapfsat.pictures import PICTURE_FORMATS, save_picture


def command(
    instance_file: InstanceFile,
    plan_file: Annotated[
        Path, Argument(metavar="PLAN", help="A plan in any format that validate reads.")
    ],
    output: Annotated[
        Path | None,
        Option(
            "-o",
            "--output",
            metavar="FILE",
            help="A .html player, a .svg or a .gif. Without it, a small grid is shown here.",
        ),
    ] = None,
    map_file: MapFile = None,
    agents: Agents = None,
    rule: RuleName = None,
) -> None:
    """Draw a plan, with any faults marked. Without --rule, the plan file's own rule is used."""
    from mapfsat.pictures.scene import faults_of, printable
    from mapfsat.pictures.terminal import show_plan

    format = output.suffix[1:].lower() if output else None
    if output and format not in PICTURE_FORMATS:
        suffixes = ", ".join(f".{name}" for name in PICTURE_FORMATS)
        raise InputError(f"the name of a picture must end in one of {suffixes}", str(output))
    instance = load(instance_file, map=map_file, agents=agents)
    plan = load_plan(plan_file, instance)
    applied = cast(Rule, rule or plan.rule or "vacant")
    faults = faults_of(instance, plan.paths, applied)
    if output and format:
        save_picture(output, format, instance, plan.paths, applied)
        print(f"wrote {printable(str(output))}")
    else:
        show_plan(instance, plan.paths)
    if faults:
        print(f"note: the plan is invalid under the rule '{applied}':", file=sys.stderr)
        for fault in faults[:5]:
            print(f"  {printable(fault.message)}", file=sys.stderr)
        if len(faults) > 5:
            print("  and more, which the .html player lists", file=sys.stderr)
