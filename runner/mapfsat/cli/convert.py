"""`mapfsat convert`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from mapfsat.cli.parameters import Agents, InstanceFile, MapFile
from mapfsat.formats.instances import INSTANCE_FORMATS, load, load_layout, save_instance


def command(
    instance_file: InstanceFile,
    output: Annotated[
        Path, Option("-o", "--output", help="The file to write. A .scen gets its .map beside it.")
    ],
    format: Annotated[
        str | None,
        Option(
            "--format",
            metavar="NAME",
            help=f"One of {', '.join(INSTANCE_FORMATS)} (default: by the suffix).",
        ),
    ] = None,
    map_file: MapFile = None,
    agents: Agents = None,
) -> None:
    """Write an instance in another file format."""
    only_the_map = (format or output.suffix[1:]).lower() == "map"
    read = load_layout if only_the_map else load
    save_instance(read(instance_file, map=map_file, agents=agents), output, format)
