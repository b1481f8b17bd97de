"""The instances of an experiment: generated, taken from files, or listed in a table."""

import csv
import glob
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import get_args

from mapfcnf.errors import InputError, suggestion
from mapfcnf.problem.instance import Instance
from mapfcnf.vocabulary import Rule
from mapfsat.experiments.generate import (
    DEFAULT_OBSTACLES,
    DEFAULT_RADIUS,
    DEFAULT_SPEED,
    anywhere,
    at_distance,
    parse_size,
    random_grid,
)
from mapfsat.experiments.section import TomlSection
from mapfsat.experiments.variants import make_variant
from mapfsat.formats import load, load_map
from mapfsat.storage.files import read_text

RULES: tuple[str, ...] = get_args(Rule)
COST_COLUMNS = {"soc": "sum_of_costs", "makespan": "makespan"}


@dataclass(frozen=True)
class Case:
    """An instance with the question asked of it. `varied` holds the generator's parameters."""

    family: str
    name: str
    instance: Instance
    rule: str
    objective: str
    known_cost: int | None = None
    varied: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class InstanceTable:
    """One `[[instances]]` table, and what it inherits."""

    section: TomlSection
    maps: Path | None
    rule: str
    objective: str

    def case(self, family: str, name: str, instance: Instance, **varied: float) -> Case:
        family = self.section.get("family", str, family)
        return Case(family, name, instance, self.rule, self.objective, varied=varied)

    def files(self, key: str) -> list[Path]:
        """The files that `key` names or matches."""
        folder = self.maps or self.section.folder
        found = []
        for pattern in self.section.several(key, str):
            exact = [pattern] if (folder / pattern).is_file() else []
            matches = exact or sorted(glob.glob(pattern, root_dir=folder))
            if not matches:
                cause = f"there is no {pattern} in {folder}; name its folder with --maps DIR"
                raise self.section.error(cause, key)
            found += [folder / match for match in matches]
        return found

    def seeds(self) -> list[int]:
        return self.section.several("seeds", int, 1)

    def agent_counts(self) -> list[int]:
        return self.section.several("agents", int)


def read_cases(section: TomlSection, maps: Path | None, rule: str, objective: str) -> list[Case]:
    common = ["family", "rule", "run"]
    section.allow(dict.fromkeys(common + [key for _, keys in _KINDS.values() for key in keys]))
    kinds = [kind for kind in _KINDS if kind in section.data]
    if len(kinds) != 1:
        cause = f"each [[instances]] needs exactly one of {', '.join(_KINDS)}"
        raise section.error(cause, kinds[-1] if kinds else "instances")
    read, keys = _KINDS[kinds[0]]
    section.allow(common + keys)
    with section.blame(kinds[0]), _each_warning_once():
        return list(
            read(InstanceTable(section, maps, section.choice("rule", RULES, rule), objective))
        )


@contextmanager
def _each_warning_once() -> Iterator[None]:
    """A file is read again for each of its instances."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for one in {str(one.message): one for one in caught}.values():
        warnings.warn(one.message, stacklevel=1)


def _grids(chosen: InstanceTable) -> Iterator[Case]:
    sizes = chosen.section.several("size", str)
    shares = chosen.section.several("obstacles", float, DEFAULT_OBSTACLES)
    for size, seed, share, agents in product(sizes, chosen.seeds(), shares, chosen.agent_counts()):
        instance = random_grid(*parse_size(size), share, agents, seed)
        name = f"{size}-o{share:g}-k{agents}-s{seed}"
        yield chosen.case(size, name, instance, obstacles=share)


def _on_maps(chosen: InstanceTable) -> Iterator[Case]:
    return _by_distance(chosen) if "distance" in chosen.section.data else _anywhere(chosen)


def _anywhere(chosen: InstanceTable) -> Iterator[Case]:
    for path in chosen.files("map"):
        graph = load_map(path)
        for seed, agents in product(chosen.seeds(), chosen.agent_counts()):
            name = f"{path.stem}-k{agents}-s{seed}"
            yield chosen.case(path.stem, name, anywhere(graph, agents, seed))


def _by_distance(chosen: InstanceTable) -> Iterator[Case]:
    distances = chosen.section.several("distance", int)
    for path in chosen.files("map"):
        graph = load_map(path)
        for seed, agents, distance in product(chosen.seeds(), chosen.agent_counts(), distances):
            instance = at_distance(graph, agents, distance, seed)
            name = f"{path.stem}-d{distance}-k{agents}-s{seed}"
            yield chosen.case(f"{path.stem}, {agents} agents", name, instance, distance=distance)


def _on_floors(chosen: InstanceTable) -> Iterator[Case]:
    from mapfsat.experiments.floor_tasks import Site, random_robots, require_stops  # slow to import

    section = chosen.section
    radius = section.positive("radius", DEFAULT_RADIUS)
    speed = section.positive("speed", DEFAULT_SPEED)
    step, resolution = (
        section.positive(key) if key in section.data else None for key in ("step", "resolution")
    )
    stop_counts = section.several("stops", int, 0)
    with section.blame("stops"):
        for stops in stop_counts:
            require_stops(stops)
    for path in chosen.files("floor"):
        site = Site(path, radius, speed, step, resolution, section.optional("level", str))
        for seed, stops, agents in product(chosen.seeds(), stop_counts, chosen.agent_counts()):
            instance = site.instance(random_robots(site, agents, stops, seed))
            instance.floor.require_rule(chosen.rule)
            name = f"{path.stem}-stops{stops}-k{agents}-s{seed}"
            yield chosen.case(path.stem, name, replace(instance, floor=None))


def _scenarios(chosen: InstanceTable) -> Iterator[Case]:
    counts = chosen.agent_counts() if "agents" in chosen.section.data else [None]
    for path, agents in product(chosen.files("scenarios"), counts):
        if "variant" in chosen.section.data:
            yield from _variants(chosen, path, agents)
        else:
            yield _from_file(chosen, path, agents)


def _variants(chosen: InstanceTable, path: Path, agents: int | None) -> Iterator[Case]:
    plain, all_goals = load(path, agents=agents), load(path).goals
    for variant in chosen.section.several("variant", str):
        with chosen.section.blame("variant"):
            instance = make_variant(plain, all_goals, variant)
        yield chosen.case(variant, f"{path.stem}-{variant}-k{instance.agent_count}", instance)


def _from_file(chosen: InstanceTable, path: Path, agents: int | None) -> Case:
    instance = load(path, agents=agents)
    family = Path(instance.map_name).stem or path.stem
    return chosen.case(family, f"{path.stem}-k{instance.agent_count}", instance)


def _tables(chosen: InstanceTable) -> Iterator[Case]:
    for path in chosen.files("table"):
        rows = csv.DictReader(io.StringIO(read_text(path)), restval="", skipinitialspace=True)
        try:
            if "scenario" not in (rows.fieldnames or []):
                raise InputError("the first row must name the columns, one of them 'scenario'")
            yield from (_from_row(chosen, path.parent, row) for row in rows)
        except (InputError, csv.Error) as error:
            raise InputError(str(error), str(path), max(rows.line_num, 1)) from None


def _from_row(chosen: InstanceTable, folder: Path, row: dict[str, str]) -> Case:
    rule = row.get("rule", "").strip() or chosen.rule
    if rule not in RULES:
        raise InputError(f"unknown rule {rule!r}; {suggestion(rule, RULES)}")
    case = _from_file(chosen, folder / row["scenario"].strip(), _whole_number(row, "agents"))
    return replace(case, rule=rule, known_cost=_whole_number(row, COST_COLUMNS[chosen.objective]))


def _whole_number(row: dict[str, str], column: str) -> int | None:
    text = row.get(column, "").strip()
    if text and not (text.isdecimal() and len(text) < 19):
        raise InputError(f"{column} must be a whole number or blank, not {text!r}")
    return int(text) if text else None


_SITE_KEYS = "radius", "speed", "step", "resolution", "level"
# The key that picks a kind, its reader, and all keys of that kind.
_KINDS: dict[str, tuple[Callable[[InstanceTable], Iterator[Case]], list[str]]] = {
    "size": (_grids, ["size", "obstacles", "agents", "seeds"]),
    "map": (_on_maps, ["map", "distance", "agents", "seeds"]),
    "scenarios": (_scenarios, ["scenarios", "agents", "variant"]),
    "floor": (_on_floors, ["floor", "agents", "stops", "seeds", *_SITE_KEYS]),
    "table": (_tables, ["table"]),
}
