"""Regular expressions that are compiled on first use: a run needs few, and all take 15 ms."""

import re
from typing import Any, cast


class _Pending:
    def __init__(self, text: str, flags: int) -> None:
        self._text, self._flags = text, flags

    def __getattr__(self, name: str) -> Any:
        vars(self)[name] = found = getattr(re.compile(self._text, self._flags), name)
        return found


def lazy_pattern(text: str, flags: int = 0) -> re.Pattern[str]:
    """As `re.compile`. Use its methods; the functions of `re` do not take it."""
    return cast(re.Pattern[str], _Pending(text, flags))
