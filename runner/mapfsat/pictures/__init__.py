"""Plans to look at: an HTML player, a static SVG, a GIF, and a view for the terminal."""

from pathlib import Path
from typing import TYPE_CHECKING

from mapfcnf.errors import InputError, suggestion
from mapfcnf.problem.instance import Instance
from mapfcnf.problem.timetable import Headings
from mapfcnf.vocabulary import Plan, Rule
from mapfsat.pictures.outcome import Outcome
from mapfsat.storage.files import atomic_write

if TYPE_CHECKING:
    from mapfsat.pictures.scene import Faults

PICTURE_FORMATS = ("html", "svg", "gif")


def save_picture(
    path: Path,
    format: str,
    instance: Instance,
    paths: Plan | None,
    rule: Rule,
    outcome: Outcome | None = None,
    headings: Headings | None = None,
    faults: "Faults | None" = None,
) -> None:
    """Draw the plan, valid or not, with its faults under `rule` marked; or the instance alone."""
    if format not in PICTURE_FORMATS:
        cause = f"unknown picture format {format!r}; {suggestion(format, PICTURE_FORMATS)}"
        raise InputError(cause, str(path))
    # Imported here, so that naming the formats does not load jinja2 or pillow.
    from mapfsat.pictures.scene import stage

    scene = stage(instance, paths, rule, outcome, headings, faults)
    if format == "gif":
        from mapfsat.pictures.gif import animation

        content = animation(scene)
    else:
        from mapfsat.pictures.markup import drawing, player

        content = (player(scene) if format == "html" else drawing(scene)).encode()
    with atomic_write(path) as stream:
        stream.write(content)
