import shutil

import pytest

from support import EXAMPLES


@pytest.fixture
def examples(tmp_path, monkeypatch):
    """An empty working folder with a copy of examples/, and a temporary folder of its own."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    (tmp_path / "tmp").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    return tmp_path
