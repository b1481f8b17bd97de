"""DIMACS CNF text, written and read in bulk."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from mapfcnf.cnf.families import FAMILIES
from mapfcnf.cnf.formula import Block, Formula
from mapfcnf.errors import InputError
from mapfcnf.problem.sizes import MAX_VARIABLES, require_at_most
from mapfcnf.vocabulary import Ints

SIGNATURE = "mapfsat formula"
FAMILY_MARK = b"c family "
_PROBLEM_LINE = re.compile(rb"(?m)^[ \t]*p[ \t]+w?cnf[ \t]+(\d{1,12})\b.*")
_CHUNK = 1 << 17  # literals formatted at a time: the scratch arrays stay in cache


def comments(lines: Iterable[str]) -> bytes:
    """Comment lines. Escaping keeps a line break in a user's name from ending the comment."""
    return b"".join(b"c " + line.encode("unicode_escape") + b"\n" for line in lines)


def problem_line(formula: Formula) -> bytes:
    return b"p cnf %d %d\n" % (formula.variables, formula.clauses)


def by_family(blocks: Iterable[Block]) -> dict[str, list[Ints]]:
    families: dict[str, list[Ints]] = {}
    for family, literals in blocks:
        families.setdefault(family, []).append(literals)
    return families


def family_line(family: str) -> bytes:
    return FAMILY_MARK + f"{family}: {FAMILIES[family]}\n".encode()


def clause_text(blocks: Iterable[Block]) -> Iterator[bytes]:
    """The clauses, family by family, each family under a comment line."""
    for family, arrays in by_family(blocks).items():
        yield family_line(family)
        literals = np.concatenate(arrays)
        for first in range(0, len(literals), _CHUNK):
            yield format_literals(literals[first : first + _CHUNK])


def format_literals(literals: Ints) -> bytes:
    """Look up the text of the thousands and of the rest, then squeeze out the padding."""
    magnitudes = np.abs(literals)
    thousands = magnitudes // 1000
    heads = _heads(1000 if thousands.max() < 1000 else 1 << int(thousands.max()).bit_length())
    words = np.empty((len(literals), heads.shape[1] + 1), dtype=np.uint32)
    words[:, :-1] = heads.take(2 * thousands + (literals < 0), axis=0)
    words[:, -1] = _tails().take(magnitudes - 1000 * np.maximum(thousands - 1, 0))
    return words.tobytes().translate(None, b"\0")


@cache
def _heads(count: int) -> Ints:
    texts = [b"", b"-"] + [b"%d" % (sign * n) for n in range(1, count) for sign in (1, -1)]
    return (
        np.array(texts, dtype="S4" if count <= 1000 else "S8")
        .view(np.uint32)
        .reshape(2 * count, -1)
    )


@cache
def _tails() -> Ints:
    texts = [b"0\n"] + [b"%d " % n for n in range(1, 1000)] + [b"%03d " % n for n in range(1000)]
    return np.array(texts, dtype="S4").view(np.uint32)


class Section(NamedTuple):
    family: str
    text: bytes  # clause lines only


def sections(cnf: bytes) -> Iterator[Section]:
    """Split one of our files into its runs of clauses of one family."""
    for run in cnf.split(b"\n" + FAMILY_MARK)[1:]:
        title, _, text = run.partition(b"\n")
        yield Section(title.partition(b":")[0].decode(errors="replace"), without_comments(text))


def without_comments(text: bytes) -> bytes:
    return re.sub(rb"(?m)^c.*\n?", b"", text) if b"c" in text else text


def parse_literals(text: bytes) -> Ints:
    """Whole numbers separated by white space."""
    if not text or text.isspace():
        return np.zeros(0, dtype=np.int64)
    if not text.translate(None, b"0123456789- \t\r\n") and not re.search(rb"-(?!\d)", text):
        try:
            return np.fromstring(text, dtype=np.int64, sep=" ")
        except (ValueError, DeprecationWarning):
            pass
    word = next((w for w in text.split() if not re.fullmatch(rb"-?\d+", w)), text)
    raise InputError(f"{word[:30].decode(errors='replace')!r} is not a literal")


def parse_lines(lines: Sequence[tuple[int, bytes]]) -> Ints:
    """As `parse_literals`, for numbered lines, so that an error can name its line."""
    try:
        return parse_literals(b" ".join(line for _, line in lines))
    except InputError as whole:
        for number, line in lines:
            try:
                parse_literals(line)
            except InputError as error:
                raise InputError(error.cause, line=number) from None
        raise whole


def read_clauses(cnf: bytes) -> tuple[int, Ints]:
    """The number of variables, and the literals, of any DIMACS file. Its `p` line may be stale."""
    declared = _PROBLEM_LINE.search(cnf)
    body = re.sub(rb"(?m)^[ \t]*c.*", b"", _PROBLEM_LINE.sub(b"", cnf, 1))
    try:
        literals = parse_literals(body)
    except InputError:
        literals = parse_lines(list(enumerate(body.split(b"\n"), 1)))
    if len(literals) and literals[-1]:
        raise InputError("the last clause lacks its closing 0", line=body.rstrip().count(b"\n") + 1)
    highest = max(int(literals.max(initial=0)), -int(literals.min(initial=0)))
    variables = max(highest, int(declared[1]) if declared else 0)
    require_at_most(variables, MAX_VARIABLES, "variables")
    return variables, literals.astype(np.int32)


def with_problem_line(cnf: bytes) -> bytes:
    """The text without empty lines, under a `p cnf` line that is true of it."""
    variables, literals = read_clauses(cnf)
    line = b"p cnf %d %d\n" % (variables, len(literals) - np.count_nonzero(literals))
    return line + re.sub(rb"(?m)^\n", b"", _PROBLEM_LINE.sub(b"", cnf, 1))


def rows(literals: Ints) -> Iterator[list[int]]:
    """Each clause as a list, without its closing 0."""
    flat, start = literals.tolist(), 0
    for end in np.flatnonzero(literals == 0).tolist():
        yield flat[start:end]
        start = end + 1


def declared_size(cnf: bytes) -> tuple[int, int]:
    """The numbers of variables and clauses on the `p cnf` line."""
    found = re.search(rb"(?m)^p cnf (\d+) (\d+)$", cnf)
    if found is None:
        raise InputError("the formula has no 'p cnf' line")
    return int(found[1]), int(found[2])
