"""Damaged and oversized files give a value or an InputError, and nothing else."""

import json
import random
import re
import tracemalloc
from functools import partial

import pytest
from test_features import ITA_CBS, ROTATION, TURNING, TURNS
from test_features import MAP as WIDER_MAP
from test_instances import COURSE, GRAPH_JSON, LITERALS, MAP, MPF, SCENARIO, YAML
from test_lines import GRID as EVERY_KEY
from test_other_tools import FLOOR, PIBT, ROADMAP, ROS, SCHEDULE, png
from test_plans import CORRIDOR, PLANS, TRACKER

from mapfcnf import InputError, check_plan
from mapfcnf.problem.sizes import MAX_FILE_BYTES
from mapfsat.formats import load, load_map, save_instance
from mapfsat.formats.plans import load_plan, plan_text

pytestmark = pytest.mark.filterwarnings("ignore::mapfcnf.errors.InputWarning")

MUTATIONS = 400
SCRAPS = [
    *"\n\t \"',;:#*&!?-=.@(){}[]<>|\\\x00\x85\u2028é²٣",
    *("-1", "0", "7", "1e999", "NaN", "9" * 30, "null", "true", "[]", "{}", '""', '"\\ud800"'),
    *("&a ", "*a", "!!python/tuple ", "\n---\n", "path", "version", "map", "agents", "V =", "E ="),
]
BILLION = str(10**9)
HUGE = "9" * 5000
ALIAS_BOMB = "a0: &a0 [1, 1]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(30)
)


def mutated(text, rng):
    pieces = re.findall(
        rng.choice([r"(?s).", r"(?s)\w+|.", r".*\n", r'(?s)\[[^][]*]|"\w*"|.']), text
    )
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces) + 1)
        new = rng.choice([[], [rng.choice(SCRAPS)], [rng.choice(pieces or SCRAPS)]])
        pieces[at : at + rng.choice([0, 1, 1, 1, 3, len(pieces)])] = new
    data = bytearray("".join(pieces).encode())
    if data and rng.random() < 0.05:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


def survivors(text, path, reader):
    """What the reader makes of each mutation that it accepts. Some must fail, and some pass."""
    rng = random.Random(text)
    accepted = []
    for _ in range(MUTATIONS):
        path.write_bytes(mutated(text, rng))
        try:
            accepted.append(reader(path))
        except InputError as error:
            assert error.file and error.cause
    assert 0 < len(accepted) < MUTATIONS
    return accepted


def read_plan(path):
    return load_plan(path, CORRIDOR)


@pytest.mark.parametrize("name", LITERALS)
@pytest.mark.sweep
def test_mutated_instances(name, tmp_path):
    (tmp_path / "grid.map").write_text(MAP)
    for instance in survivors(LITERALS[name][1], tmp_path / "input", load):
        save_instance(instance, tmp_path / "again.json")
        assert load(tmp_path / "again.json") == instance


WIDENED = {
    "json": json.dumps(EVERY_KEY),
    "mapf-t": ROTATION,
    "ita-cbs": ITA_CBS,
    "directed": ROADMAP.replace("directed: true", "directed: false").replace(
        "goal: shelf", "potentialGoals: [hall, shelf]"
    ),
}


@pytest.mark.parametrize("name", WIDENED)
@pytest.mark.sweep
def test_mutated_instances_with_features(name, tmp_path):
    (tmp_path / "t.map").write_text(WIDER_MAP)
    for instance in survivors(WIDENED[name], tmp_path / "input", load):
        save_instance(instance, tmp_path / "again.json")
        assert load(tmp_path / "again.json") == instance


@pytest.mark.parametrize("format", ["json", "lacam"])
def test_mutated_plans_with_headings(format, tmp_path):
    text, read = plan_text(format, TURNING, TURNS), partial(load_plan, instance=TURNING)
    plans = survivors(text, tmp_path / "input", read)
    assert [] in [check_plan(TURNING, plan.paths, headings=plan.headings) for plan in plans]
    (tmp_path / "input").write_text(re.sub(r"\bS\b|Y_PLUS", "N", text, count=1))  # seldom by chance
    turned = read(tmp_path / "input")
    assert check_plan(TURNING, turned.paths, headings=turned.headings)[0].kind == "heading"


@pytest.mark.parametrize("text", [MAP, "a: |-\n  .@$\n  #.#\n"], ids=["movingai", "pogema"])
def test_mutated_maps(text, tmp_path):
    assert all(graph.rows() for graph in survivors(text, tmp_path / "input", load_map))


@pytest.mark.parametrize("name", PLANS)
def test_mutated_plans(name, tmp_path):
    plans = survivors(PLANS[name], tmp_path / "input", read_plan)
    assert {not check_plan(CORRIDOR, plan.paths, "standard") for plan in plans} == {True, False}


NAMED_JSON = """{"format": 2, "vertices": ["a", [1, 2], 7],
"coordinates": [[0, 0], [1, 0.5], [2, 0]],
"edges": [["a", [1, 2]], [[1, 2], 7]], "agents": [{"start": "a", "goal": [1, 2]}]}"""


@pytest.mark.parametrize("text", [ROADMAP, PIBT, NAMED_JSON], ids=["roadmap", "pibt", "json"])
@pytest.mark.sweep
def test_mutated_instances_with_names_or_settings(text, tmp_path):
    (tmp_path / "t.map").write_text(MAP)
    for instance in set(survivors(text, tmp_path / "input", load)):
        save_instance(instance, tmp_path / "again.json")
        assert load(tmp_path / "again.json") == instance


def test_mutated_plans_with_names_or_headings(tmp_path):
    (tmp_path / "roadmap").write_text(ROADMAP)
    roadmap = load(tmp_path / "roadmap")
    headings = re.sub(r"(\d)\)", r"\1,X_PLUS)", PLANS["lacam"])
    named = '{"format": 2, "paths": [["dock", "hall", "shelf"]]}'
    for instance, text in (roadmap, SCHEDULE), (roadmap, named), (CORRIDOR, headings):
        plans = survivors(text, tmp_path / "input", partial(load_plan, instance=instance))
        assert {not check_plan(instance, plan.paths, "standard") for plan in plans} == {True, False}


def test_mutated_ros_descriptions(tmp_path):
    (tmp_path / "floor.pgm").write_bytes(FLOOR)
    assert {graph.free.shape for graph in survivors(ROS, tmp_path / "input", load_map)} == {(2, 3)}


@pytest.mark.parametrize("image", [FLOOR, png("L"), png("RGBA")], ids=["pgm", "grey", "colour"])
@pytest.mark.sweep
def test_damaged_ros_images(image, tmp_path):
    (tmp_path / "input").write_text(ROS)
    rng, refused = random.Random(1), 0
    for _ in range(200):
        at = rng.randrange(len(image))
        rest = image[at + rng.choice([0, 1, 1, len(image)]) :]
        (tmp_path / "floor.pgm").write_bytes(image[:at] + rng.randbytes(rng.randint(0, 1)) + rest)
        try:
            load_map(tmp_path / "input")
        except InputError as error:
            assert error.file.endswith("floor.pgm")
            refused += 1
    assert 0 < refused < 200


@pytest.mark.parametrize("text", [YAML, ROADMAP, PIBT], ids=["grid", "roadmap", "pibt"])
def test_a_slip_in_a_key_or_its_indentation_never_gives_another_problem(text, tmp_path):
    def problem(content):
        (tmp_path / "input").write_text(content)
        instance = load(tmp_path / "input")
        edges = {frozenset(instance.graph.positions(edge)) for edge in instance.graph.edges()}
        return edges, instance.start_positions, instance.goal_positions

    (tmp_path / "t.map").write_text(MAP)
    right, rng, refused = problem(text), random.Random(1), 0
    keys = list(re.finditer(r"(?m)^([ -]*)(\w+)(?=[:=])", text))
    for _ in range(200):
        key = rng.choice(keys)
        indent, word = key.groups()
        at = rng.randrange(len(word))
        slips = [word[:at] + letter + word[at + 1 :] for letter in ("", "e", word[at] * 2)]
        slips = [indent + slip for slip in (*slips, word.upper())]
        slips += [indent[2:] + word, f"  {indent}{word}"]
        try:
            assert problem(text[: key.start()] + rng.choice(slips) + text[key.end() :]) == right
        except InputError:
            refused += 1
    assert refused


OVERSIZED = {
    "map header": (
        load_map,
        f"height {BILLION}\nwidth {BILLION}\nmap\n",
        "cells is over the limit",
    ),
    "course header": (load, COURSE.replace("2 3", f"{BILLION} {BILLION}"), "cells is over"),
    "course agents": (load, COURSE.replace("\n2\n", f"\n{BILLION}\n"), "agents is over"),
    "yaml dimensions": (load, YAML.replace("3, 2", f"{BILLION}, {BILLION}"), "cells is over"),
    "json vertices": (load, GRAPH_JSON.replace("4", BILLION), "vertices is over"),
    "alias bomb": (load, ALIAS_BOMB + YAML, "aliases written out"),
    "alias bomb in a plan": (read_plan, ALIAS_BOMB + PLANS["schedule"], "aliases written out"),
    "alias cycle": (load, "map: &a [*a]\n", "has no anchor"),
    "deep yaml": (load, "map:\n" + "- " * 200_000, "nesting is over"),
    "deep flow yaml": (load, "map: " + "[" * 200_000, "nesting"),
    "deep json": (load, '{"agents": ' + "[" * 200_000, "nested too deeply"),
    "run length": (read_plan, TRACKER.replace("w2l", f"{BILLION}w"), "plan steps is over"),
    "long run length": (read_plan, TRACKER.replace("w2l", f"{HUGE}w"), "digits"),
    "scenario number": (load, SCENARIO.replace("1\t1\t1", f"1\t1\t{HUGE}"), "digits"),
    "yaml number": (load, YAML.replace("[1, 1]", f"[1, {HUGE}]"), "digits"),
    "json number": (load, GRAPH_JSON.replace("4", HUGE), "digits"),
    "mpf number": (load, MPF.replace("{1,3}", f"{{1,{HUGE}}}"), "expected an edge"),
    "paths number": (read_plan, f"Agent 0: (0,{HUGE})", "expected a pair"),
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_oversized_input_is_refused_before_memory_is_taken(name, tmp_path):
    reader, text, cause = OVERSIZED[name]
    (tmp_path / "input").write_text(text)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause) as caught:
            reader(tmp_path / "input")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 32 * 2**20  # half of this is the buffer that any file is read through
    assert len(caught.value.cause) < 200


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "input").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="over the limit of 64 MB"):
        load(tmp_path / "input")
