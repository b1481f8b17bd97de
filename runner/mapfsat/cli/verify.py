"""`mapfsat verify`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mapfsat.cli import parameters as p


def command(
    folder: Annotated[Path, Argument(metavar="DIR", help="The --workdir of 'solve --proof'.")],
    instance: Annotated[
        Path | None,
        Option(metavar="FILE", help="Also check that the certificate is about this instance."),
    ] = None,
    map: p.MapFile = None,
    agents: p.Agents = None,
    checker: Annotated[
        str | None,
        Option(
            metavar="COMMAND",
            help="Check the SAT solver's proof with this program, such as drat-trim, "
            "in place of dratify.",
        ),
    ] = None,
) -> None:
    """Check a certificate: that its plan is valid, and that no plan beats its lower bound."""
    from mapfcnf.errors import InputError
    from mapfsat.formats import load
    from mapfsat.proofs.certificate import CERTIFICATE
    from mapfsat.proofs.verification import verify

    if not (folder / CERTIFICATE).is_file():
        raise InputError(
            f"it holds no {CERTIFICATE}; run 'solve --proof --workdir DIR'", str(folder)
        )
    if instance is None and (map is not None or agents is not None):
        raise InputError("--map and --agents go with --instance")
    expected = None if instance is None else load(instance, map=map, agents=agents)
    for line in verify(folder, expected, checker):
        print(line, flush=True)
