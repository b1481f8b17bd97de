"""An experiment file, turned into the list of its runs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from mapfcnf.errors import InputError, suggestion
from mapfsat.experiments.cases import COST_COLUMNS, RULES, Case, read_cases
from mapfsat.experiments.contenders import Contender
from mapfsat.experiments.roster import definitions, make_contender, takes_binary
from mapfsat.experiments.section import TomlSection, checked_positive
from mapfsat.experiments.trial import Trial
from mapfsat.storage.files import shipped
from mapfsat.storage.tomlfile import read_toml

EXPERIMENT_FORMAT = 3
DEFAULT_TIME_LIMIT = 60.0
DEFAULT_MEMORY_LIMIT = 4096.0
_KEYS = [
    "format",
    "time_limit",
    "memory_limit",
    "rule",
    "objective",
    "run",
    "contenders",
    "instances",
]


@dataclass(frozen=True)
class Choices:
    """What the command line adds to the file."""

    maps: Path | None = None
    binaries: Mapping[str, str] = field(default_factory=dict)
    only: Sequence[str] = ()
    time_limit: float | None = None
    local: bool = True
    added: Sequence[str] = ()


@dataclass(frozen=True)
class Experiment:
    """`names` lists all contenders of the file, also those that are left out this time."""

    name: str
    time_limit: float
    memory_limit: float
    names: list[str]
    tasks: list[Trial]


def load_experiment(source: str, choices: Choices) -> Experiment:
    """`source` is a file, or the name of a shipped experiment."""
    path = _find(source)
    file = read_toml(path)
    top = TomlSection(file, path.parent, file.data)
    if top.get("format", int, EXPERIMENT_FORMAT) > EXPERIMENT_FORMAT:
        raise top.error("this format is newer than this mapfsat reads; upgrade it", "format")
    top.allow(_KEYS)
    time_limit = top.positive("time_limit", DEFAULT_TIME_LIMIT)
    if choices.time_limit is not None:
        time_limit = checked_positive(choices.time_limit, "--time-limit")
    memory_limit = top.positive("memory_limit", DEFAULT_MEMORY_LIMIT)
    rule = top.choice("rule", RULES, "vacant")
    objective = top.choice("objective", COST_COLUMNS, "soc")

    known = definitions(top)
    everyone = _lineup(top, known, list(top.get("contenders", dict, {})) or ["mapfsat"])
    tables = enumerate(top.several("instances", dict))
    sections = [top.inner(table, r"\[\[instances\]\]", number) for number, table in tables]
    _require_known(choices.added, known, "contender")
    lineups = [[*_lineup(one, known, everyone), *choices.added] for one in sections]
    names = list(dict.fromkeys(name for lineup in lineups for name in lineup))
    contenders = _chosen(names, known, choices)

    entries: list[tuple[Case, list[Contender]]] = []
    for section, lineup in zip(sections, lineups, strict=True):
        if present := [contenders[name] for name in lineup if name in contenders]:
            entries += [(c, present) for c in read_cases(section, choices.maps, rule, objective)]
    tasks = _interleaved(entries, time_limit, memory_limit)
    if idle := contenders.keys() - {task.contender.name for task in tasks}:
        raise top.error(f"no instance has a rule and an objective that {min(idle)} solves")
    return Experiment(path.stem, time_limit, memory_limit, names, tasks)


def _find(source: str) -> Path:
    ours = {path.stem: path for path in sorted(shipped("configs").glob("experiments/*.toml"))}
    if Path(source).is_file() or Path(source).suffix:
        return Path(source)
    _require_known([source], ours, "experiment")
    return ours[source]


def _lineup(section: TomlSection, known: Iterable[str], default: list[str]) -> list[str]:
    names = section.several("run", str, default)
    with section.blame("run"):
        _require_known(names, known, "contender")
    return names


def _chosen(
    names: list[str], known: dict[str, TomlSection], choices: Choices
) -> dict[str, Contender]:
    _require_known(choices.only, names, "contender")
    programs = [name for name in known if takes_binary(known[name])]
    _require_known(choices.binaries, programs, "outside program")
    contenders = {
        name: make_contender(name, known[name], choices.binaries.get(name), choices.local)
        for name in names
        if name in choices.only or not choices.only
    }
    label, uses = Counter(contender.label for contender in contenders.values()).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{uses} contenders have the label {label!r}; change one")
    return contenders


def _require_known(names: Iterable[str], known: Iterable[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"unknown {what} {name!r}; {suggestion(name, known)}")


def _interleaved(
    entries: list[tuple[Case, list[Contender]]], time_limit: float, memory_limit: float
) -> list[Trial]:
    """Instance by instance, each time with another contender first, so noise hits all alike."""
    tasks = {}
    for number, (case, contenders) in enumerate(entries):
        turn = number % len(contenders)
        for contender in contenders[turn:] + contenders[:turn]:
            if contender.solves(case):
                task = Trial(case, contender, time_limit, memory_limit)
                tasks[task.key] = task  # what is listed twice runs once
    return list(tasks.values())
