"""`mapfsat report`: tables and plots of an experiment's results."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def command(
    results: Annotated[Path, Argument(metavar="DIR", help="The folder that `bench` wrote.")],
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="DIR", help="For the report (default: the same folder)."),
    ] = None,
) -> None:
    """Write a self-contained HTML page, CSV files and plots from the results of `bench`."""
    from mapfsat.experiments.report import write_report

    print(f"wrote {write_report(results, output or results)}")
