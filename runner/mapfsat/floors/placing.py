"""From robots and closures in metres and seconds to the positions and steps of an instance."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from mapfcnf.errors import InputError
from mapfcnf.problem.described import AGENT_KEYS
from mapfcnf.problem.features import too_close_to
from mapfcnf.vocabulary import Position
from mapfsat.floors.entries import as_items, with_keys
from mapfsat.floors.floor import Floor, Pair
from mapfsat.floors.ground import as_number, show_point
from mapfsat.floors.locating import ADVICE_ON_CELLS, PlaceFinder
from mapfsat.floors.passages import passages_between, regions


class Placer:
    """Gives what `instance_of` takes. An entry that was read from a file knows its `line`."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._finder = PlaceFinder(floor)
        self._moved = dict(floor.moved)
        self._holders: dict[tuple[str, int], str] = {}

    @property
    def floor(self) -> Floor:
        """The floor, which now remembers how far each position was moved."""
        return replace(self._floor, moved=dict(self._moved))

    def position(self, given: Any, what: str) -> Position:
        return self._floor.graph.position(self._finder.place(given, what, None)[0])

    def agent(self, entry: Any, index: int) -> dict[str, Any]:
        """The entry may have any of a robot's keys."""
        line = getattr(entry, "line", None)
        given = with_keys(entry, AGENT_KEYS, f"robot {index}", line)
        name = str(given.get("name", f"agent{index}"))
        who = f"robot {index}" if name == f"agent{index}" else f"robot {index} ({name!r})"
        agent, position = dict(given), self._floor.graph.position

        def place(at: Any, role: str) -> int:
            what = f"{'a' if role == 'stop' else 'the'} {role} of {who}"
            vertex, distance = self._finder.place(at, what, line)
            self._moved[name, role, position(vertex)] = distance
            return vertex

        targets: list[list[int]] = []
        if "stops" in given:
            agent["stops"] = []
            for stop in as_items(given["stops"], f"'stops' of {who}", line):
                at, wait = self._stop(stop, who, line)
                targets.append([vertex := place(at, "stop")])
                agent["stops"].append({"at": position(vertex), "wait": wait})
        if choices := self._take_goals(agent, who, line):
            targets.append(goals := list(dict.fromkeys(place(at, "goal") for at in choices)))
            ends = list(map(position, goals))
            agent |= {"goals": ends} if len(ends) > 1 else {"goal": ends[0]}
            if len(goals) == 1 and not given.get("leaves"):
                self._reserve("goal", goals[0], who, line)
        if "start" in given:
            agent["start"] = position(start := place(given["start"], "start"))
            self._reserve("start", start, who, line)
            for any_of in targets:
                self._require_open_way(start, any_of, who, line)
        return agent

    def closures(self, entries: Any) -> list[dict[str, Any]]:
        """`from` and `to` are seconds, widened to whole steps. A `radius` closes a disc."""
        closures = []
        for given in as_items(entries, "'closed'", None):
            line = getattr(given, "line", None)
            entry = given if isinstance(given, Mapping) else {"at": given}
            entry = with_keys(entry, ("at", "from", "to", "radius"), "a closure", line)
            first = as_number(entry.get("from", 0), "'from', in seconds,", line, least=0)
            span = {"from": math.floor(round(first / self._floor.seconds_per_step, 9))}
            if "to" in entry:
                last = as_number(entry["to"], "'to', in seconds,", line, least=first)
                span["to"] = self._floor.steps(last)
            radius = as_number(entry.get("radius", 0), "a closure's 'radius'", line, least=0)
            covered = self._finder.covered(entry.get("at"), radius, "a closure's 'at'", line)
            closures += [{"at": at} | span for at in self._floor.graph.positions(covered)]
        return closures

    def one_way(self, entries: Any) -> list[Pair]:
        """The floor's own one-way moves, and those on the straight lines that are given."""
        runs = [self._finder.straight_run(*ends, None) for ends in self._pairs(entries, "one_way")]
        return list(dict.fromkeys([*self._floor.one_way, *(move for run in runs for move in run)]))

    def too_close(self, entries: Any) -> list[Pair]:
        return [*self._floor.too_close, *self._pairs(entries, "too_close")]

    def _pairs(self, entries: Any, key: str) -> list[Pair]:
        pairs = []
        for entry in as_items(entries, f"'{key}'", None):
            if len(ends := as_items(entry, f"each entry of '{key}'", None)) != 2:
                raise InputError(f"each entry of '{key}' must hold two positions")
            u, v = (self._finder.place(end, f"a position in '{key}'", None)[0] for end in ends)
            pairs.append((u, v))
        return pairs

    def _take_goals(self, agent: dict[str, Any], who: str, line: int | None) -> list[Any]:
        """They are taken out of the entry. A station with several nodes is a set of goals."""
        if "goal" in agent and "goals" in agent:
            raise InputError(f"{who} has both 'goal' and 'goals'", line=line)
        goals = [agent.pop("goal")] if "goal" in agent else []
        if "goals" in agent and not (goals := as_items(agent.pop("goals"), "'goals'", line)):
            raise InputError(f"'goals' of {who} is empty", line=line)
        positions = self._floor.graph.positions
        return [at for goal in goals for at in positions(self._finder.named(goal)) or [goal]]

    def _stop(self, given: Any, who: str, line: int | None) -> tuple[Any, Any]:
        if not isinstance(given, Mapping):
            return given, 0
        stop = with_keys(given, ("at", "seconds", "wait"), f"a stop of {who}", line)
        if "at" not in stop or ("seconds" in stop and "wait" in stop):
            cause = f"a stop of {who} needs 'at', and takes either 'seconds' or 'wait', in steps"
            raise InputError(cause, line=line)
        seconds = as_number(stop.get("seconds", 0), f"'seconds' of {who}", line, least=0)
        return stop["at"], stop.get("wait", self._floor.steps(seconds))

    def _reserve(self, role: str, vertex: int, who: str, line: int | None) -> None:
        """Said here, in metres, as the instance would speak of cells."""
        for place in vertex, *(self._too_close.get(vertex, ()) if role == "start" else ()):
            if (other := self._holders.get((role, place), who)) != who:
                how = "go to one place" if place == vertex else "are too close, or in one zone"
                points = self._floor.points
                where = "" if points is None else f", at {show_point(points[vertex])}"
                raise InputError(f"the {role}s of {other} and {who} {how}{where}", line=line)
        self._holders[role, vertex] = who

    def _require_open_way(self, start: int, targets: list[int], who: str, line: int | None) -> None:
        """'Unsolvable' would be untrue of the real floor."""
        floor = self._floor
        if not floor.passages or any(self._regions[t] == self._regions[start] for t in targets):
            return
        for target in targets:
            if closed := passages_between(self._regions, floor.passages, start, target):
                where = " and ".join(show_point(passage.point) for passage in closed)
                raise InputError(
                    f"{who} needs the passage at {where}, which it would fit, but which cells of "
                    f"{floor.step:g} m close at the best offset found; {ADVICE_ON_CELLS}",
                    line=line,
                )

    @cached_property
    def _too_close(self) -> dict[int, list[int]]:
        return too_close_to(self._floor.too_close)

    @cached_property
    def _regions(self) -> list[int]:
        return regions(self._floor.graph)
