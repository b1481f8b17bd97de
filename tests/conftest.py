import shutil
import signal

import pytest

from compile_loops import CompileError, compiled_files, install_loops
from support import EXAMPLES, ROOT

# A shell's background job ignores Ctrl-C, and so would every process that a test interrupts.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_sessionstart(session):
    """Plain `pytest` after an edit would otherwise test the loops as they were last compiled."""
    if compiled_files(ROOT) and not hasattr(session.config, "workerinput"):
        try:
            install_loops(ROOT, ROOT / "build/loops")
        except CompileError as error:
            pytest.exit(f"cannot compile the loops: {error}")


@pytest.fixture(autouse=True)
def where_searches_fork(request):
    """From the fork server, as forking pytest takes longer than most searches do.

    That server sees no patch, so a test that may make one forks from here, beside xdist's thread.
    """
    forks_here = "monkeypatch" in request.fixturenames or request.path.parent.name == "supervision"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mapfsat.supervision.handle.has_native_threads", lambda: not forks_here)
        yield


@pytest.fixture
def examples(tmp_path):
    """An empty working folder with a copy of examples/, and a temporary folder of its own."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    (tmp_path / "tmp").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)
        patch.setenv("TMPDIR", str(tmp_path / "tmp"))
        yield tmp_path
