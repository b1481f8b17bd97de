"""What people get wrong in their first task file, and what they are told."""

from pathlib import Path

import pytest

import mapfsat

pytestmark = pytest.mark.usefixtures("examples")

ROBOT = '"robot": {"radius": 0.3, "speed": 0.5}'


@pytest.mark.parametrize(
    ("right", "wrong", "advice"),
    [
        ('"floor"', '"map"', ":1: a task file, in metres, names its map as 'floor'"),
        ('"agents"', '"robots"', ":2: the key 'robots' is called 'agents'"),
        (ROBOT, '"radius": 0.3, "speed": 0.5', f":1: the key 'radius' belongs in {ROBOT}"),
        ('"speed"', '"max_speed"', f"'max_speed'; every robot is a disc, given as {ROBOT}"),
        ('"speed": 0.5', '"speed": 0.5, "step": 1', "'step' belongs beside 'floor'"),
        ("[9.8, 3.9]", "[9.8, 3.9, 1.57]", "give a yaw as 'heading'"),
        ("]]}]}", "]]},]}", "comma"),
        ('"agents": [', '"agents": [ // the day shift', "JSON has no comments"),
    ],
)
def test_the_error_says_what_to_write(right, wrong, advice):
    tasks = Path("examples/mine.json")
    tasks.write_text(Path("examples/stockroom.json").read_text().replace(right, wrong))
    with pytest.raises(mapfsat.InputError) as refusal:
        mapfsat.load(tasks)
    assert advice in str(refusal.value)
