"""A formula on disk: X.cnf, and X.vars.json, which is tied to it by a hash."""

import codecs
import hashlib
from collections.abc import Iterable
from pathlib import Path

from mapfcnf.encode import Encoded, cnf_text
from mapfcnf.errors import InputError
from mapfcnf.varmap import VariableMap, dump_variable_map, load_variable_map
from mapfsat.storage.files import atomic_write, read_bytes, read_text, write_text

MAX_FORMULA_BYTES = 4 * 2**30


def variable_map_path(cnf: Path) -> Path:
    return cnf.with_name(cnf.name.removesuffix(".cnf") + ".vars.json")


def write_formula(
    cnf: Path, encoded: Encoded, with_map: bool = True, text: Iterable[bytes] | None = None
) -> None:
    """If either file cannot be written, an earlier pair stays as it was."""
    digest = hashlib.sha256()
    with atomic_write(cnf) as stream:
        for chunk in cnf_text(encoded) if text is None else text:
            stream.write(chunk)
            if with_map:
                digest.update(chunk)
        stream.flush()
        if with_map:
            write_variable_map(cnf, encoded.varmap, digest.hexdigest())


def write_variable_map(cnf: Path, varmap: VariableMap, formula_sha256: str) -> None:
    write_text(variable_map_path(cnf), dump_variable_map(varmap, formula_sha256))


def read_pair(cnf: Path) -> tuple[bytes, VariableMap, bool]:
    """The two files, and whether the formula still has the hash that the map holds."""
    text, path = read_bytes(cnf, MAX_FORMULA_BYTES), variable_map_path(cnf)
    try:
        varmap, digest = load_variable_map(read_text(path, MAX_FORMULA_BYTES))
    except InputError as error:
        raise error.in_file(str(path)) from None
    text = text.removeprefix(codecs.BOM_UTF8)
    if b"\r" in text:  # copied through Windows, or appended to there
        text = text.replace(b"\r\n", b"\n")
    return text, varmap, hashlib.sha256(text).hexdigest() == digest


def mismatch(cnf: Path) -> InputError:
    cause = (
        f"it is the variable map of another formula, or {cnf.name} was changed by more than "
        "appending clauses; encode again"
    )
    return InputError(cause, str(variable_map_path(cnf)))
