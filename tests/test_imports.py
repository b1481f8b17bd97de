"""The order of imports between folders, as pyproject.toml states it."""

import subprocess
import sys
from pathlib import Path

from support import ROOT


def test_each_folder_imports_only_from_those_below_it():
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert " kept, 0 broken" in done.stdout
