"""The options of a run: defaults, then a config, then flags."""

import math
import os
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, get_args

from mapfcnf.cnf.cardinality import CARDINALITIES
from mapfcnf.errors import InputError, suggestion
from mapfcnf.vocabulary import Encoding, Objective, Rule
from mapfsat.solvers.profiles import Solver, read_profiles
from mapfsat.storage.files import shipped
from mapfsat.storage.tomlfile import read_toml

CONFIG_FORMAT = 1
MAX_JOBS = 64

Search = Literal["cores", "ladder"]
Independence = Literal["off", "simple", "full"]


@dataclass(frozen=True)
class Options:
    rule: Rule = "vacant"
    objective: Objective = "soc"
    encoding: Encoding = "layers"
    search: Search | None = None  # None: `cores` where the other options allow it
    independence: Independence = "off"
    cardinality: str = "seqcounter"
    suboptimality: float = 1.0
    solver: str = "glucose"
    time_limit: float | None = None  # seconds
    memory_limit: float | None = None  # MB
    jobs: int = 1
    workdir: Path | None = None
    proof: bool = False
    router: bool = True  # False: no first plan, and none is improved beside the search
    solvers: dict[str, Solver] = field(default_factory=dict)  # the config's own profiles


_CHOICES: dict[str, tuple[str, ...]] = {
    "rule": get_args(Rule),
    "objective": get_args(Objective),
    "encoding": get_args(Encoding),
    "search": get_args(Search),
    "independence": get_args(Independence),
    "cardinality": CARDINALITIES,
}
_NAMES = [option.name for option in fields(Options) if option.name != "solvers"]


def make_options(config: str | os.PathLike[str] | None = None, **overrides: Any) -> Options:
    """An override of None leaves the config's value, or the default."""
    values = {} if config is None else _read_config(_config_path(config))
    for name, value in overrides.items():
        if value is not None:
            values[name] = checked_option(name, value)
    return Options(**values)


def checked_option(name: str, value: Any) -> Any:
    if name not in _NAMES:
        raise InputError(f"unknown option {name!r}; {suggestion(name, _NAMES)}")
    if name in _CHOICES:
        word = str(value).strip().lower()
        if word not in _CHOICES[name]:
            raise InputError(f"unknown {name} {value!r}; {suggestion(word, _CHOICES[name])}")
        return word
    if name in ("solver", "workdir"):
        wanted = "a folder's path" if name == "workdir" else "a solver's name, path or command"
        _require_path(name, wanted, value)
        return Path(value) if name == "workdir" else os.fspath(value)
    if name in ("proof", "router"):
        _require(isinstance(value, bool), name, "true or false", value)
        return value
    if name == "jobs":
        whole = isinstance(value, Integral) and not isinstance(value, bool)
        _require(whole and 1 <= value <= MAX_JOBS, name, f"a number from 1 to {MAX_JOBS}", value)
        return int(value)
    number = _number(value)
    if name == "suboptimality":
        _require(number >= 1, name, "at least 1 (1.05 is within 5%), or inf", value)
        return number
    _require(number > 0, name, "a number above 0", value)
    return None if number == math.inf else number


def _number(value: Any) -> float:
    try:
        return float(value) if isinstance(value, Real | str) and value is not True else math.nan
    except (ValueError, OverflowError):
        return math.nan


def _require(holds: bool, name: str, wanted: str, value: Any) -> None:
    if not holds:
        raise InputError(f"{name} must be {wanted}, not {value!r}")


def _require_path(name: str, wanted: str, value: Any) -> None:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    _require(isinstance(text, str) and text != "" and "\0" not in text, name, wanted, value)


def _config_path(config: str | os.PathLike[str]) -> Path:
    _require_path("config", "a preset's name, such as 'paper', or a TOML file's path", config)
    presets = {path.stem: path for path in sorted(shipped("configs").glob("*.toml"))}
    names = [name for name in presets if name not in ("solvers", "contenders")]
    if isinstance(config, str) and config in names:
        return presets[config]
    path = Path(config)
    if not os.path.exists(path) and not path.suffix and len(path.parts) == 1:
        raise InputError(
            f"no config or file is named {path.name!r}; {suggestion(path.name, names)}"
        )
    return path


def _read_config(path: Path) -> dict[str, Any]:
    file = read_toml(path)
    if (version := file.data.get("format", CONFIG_FORMAT)) != CONFIG_FORMAT:
        newer = isinstance(version, int) and version > CONFIG_FORMAT
        problem = "needs a newer mapfsat" if newer else f"must be the number {CONFIG_FORMAT}"
        raise file.error(f"format {version!r} {problem}", "format")
    file.require_keys(file.data, ["format", "solvers", *_NAMES])
    values: dict[str, Any] = {"solvers": read_profiles(file)}
    for name in _NAMES:
        try:
            if name in file.data:
                values[name] = checked_option(name, file.data[name])
        except InputError as error:
            raise file.error(error.cause, name) from None
    return values
