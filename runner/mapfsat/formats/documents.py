"""Telling JSON from YAML, and reading either into tables."""

import json
import re
from collections.abc import Iterable

from mapfcnf.errors import InputError
from mapfcnf.problem.sizes import require_at_most
from mapfsat.formats.jsontext import object_places
from mapfsat.formats.parsing import content_lines
from mapfsat.formats.patterns import lazy_pattern
from mapfsat.formats.tables import MAX_VALUES, Table, as_table

_YAML_FLOW = lazy_pattern(r"(?:\s|#.*+)*+\{\s*[A-Za-z]")
_YAML_KEY = lazy_pattern(
    r"""^[ \t{]*+["']?(?:map|roadmap|agents|schedule|statistics|image)["']? *+:""",
    re.MULTILINE | re.IGNORECASE,
)


def read_document(text: str) -> Table | None:
    """The text as JSON or YAML, or None where it looks like neither."""
    first = next((content for _, content in content_lines(text)), "")
    if first.startswith(("{", "[", "//")) and not _YAML_FLOW.match(text):
        return _read_json(text)
    if not _YAML_KEY.search(text) and not _YAML_FLOW.match(text):
        return None
    from mapfsat.formats.yamltree import read_yaml  # slow to import

    return read_yaml(text)


def _read_json(text: str) -> Table:
    require_at_most(sum(map(text.count, ",[{")), MAX_VALUES, "values")
    places = object_places(text)

    def table(pairs: Iterable[tuple[str, object]]) -> Table:
        offset, first, *key_lines = next(places)
        made = Table(first, (text, offset))
        for (key, value), line in zip(pairs, key_lines, strict=True):
            made.add(key, value, line)
        return made

    try:
        document = json.loads(text, object_pairs_hook=table)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
        raise InputError(cause + _likely_slip(text, error.pos), line=error.lineno) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None
    return as_table(document, "the file", 1)


def _likely_slip(text: str, position: int) -> str:
    """What other languages allow, and the parser does not name."""
    if text.startswith(("//", "/*", "#"), position):
        return "; JSON has no comments"
    if text.startswith(("]", "}"), position) and text[:position].rstrip().endswith(","):
        return "; remove the comma before it"
    return ""
