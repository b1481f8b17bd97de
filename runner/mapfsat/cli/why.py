"""`mapfsat why`"""

import json
from pathlib import Path
from typing import Annotated, cast

from typer import Argument, Option

from mapfcnf.errors import InputError
from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Rule
from mapfsat.api.plans import valid_plan
from mapfsat.cli.parameters import Agents, InstanceFile, JsonFlag, MapFile
from mapfsat.fleet.account import Account
from mapfsat.fleet.unavoidable import Proved, claims_in
from mapfsat.fleet.wording import account_lines
from mapfsat.formats import load


def command(
    instance_file: InstanceFile,
    plan_file: Annotated[Path, Argument(metavar="PLAN", help="Any tool's plan file.")],
    certificate: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="The --workdir of 'solve --proof'. Verify it, and say what no plan can avoid.",
        ),
    ] = None,
    map_file: MapFile = None,
    agents: Agents = None,
    rule: Annotated[
        str | None,
        Option(
            metavar="vacant|standard",
            help="Default: the one that the plan states, or else the stricter one that it keeps.",
        ),
    ] = None,
    top: Annotated[
        int, Option(metavar="N", min=1, help="Print the N worst of each list; --json has all.")
    ] = 10,
    as_json: JsonFlag = False,
) -> None:
    """Say who is late in a plan, whom they wait for and where, worst first."""
    instance = load(instance_file, map=map_file, agents=agents)
    table, kept = valid_plan(instance, plan_file, cast(Rule | None, rule))
    proved = None if certificate is None else _proved_in(certificate, instance, kept)
    account = Account(instance, table, kept)
    if as_json:
        print(json.dumps(account.to_dict(proved)))
    else:
        print(*account_lines(account, proved, top), sep="\n")


def _proved_in(folder: Path, instance: Instance, rule: Rule) -> Proved:
    from mapfsat.proofs import certificate as c
    from mapfsat.proofs.verification import verify

    if not (folder / c.CERTIFICATE).is_file():
        cause = f"it holds no {c.CERTIFICATE}; run 'solve --proof --workdir DIR'"
        raise InputError(cause, str(folder))
    claim = c.read_certificate(folder / c.CERTIFICATE, instance.agent_count)
    if (claim.rule, rule) == ("vacant", "standard"):
        cause = "it speaks of plans under the rule 'vacant', and this one is under 'standard'"
        raise InputError(f"{cause}; make one with --rule standard", str(folder))
    checks = {line.partition(":")[0] for line in verify(folder, instance)}
    claims = []
    if claim.ledger and "ledger" in checks:  # a ledger that the bound does not need is not checked
        records = json.loads(c.as_written(folder / c.VARIABLES))["agents"]
        choosers = [a for a, task in enumerate(instance.tasks) if task.chooses]
        delays, priced = [r["delays"] for r in records], choosers if claim.goal_prices else []
        claims = claims_in(claim.ledger, delays, claim.objective == "soc", priced)
    return Proved(claim.rule, claim.objective, claim.lower_bound, claims)
