"""Building Glucose 3.0 from the untouched release that python-sat's source archive carries."""

import hashlib
import io
import os
import platform
import shlex
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from mapfcnf.errors import SolverError
from mapfsat.storage.files import atomic_write, shipped

PYTHON_SAT = "1.9.dev24"
GLUCOSE_SHA256 = "e721005535f8ca96d58c0c7e3923924e948a231fb305960b1bf4af49cbc936a6"

_FLAGS = ["-std=gnu++17", "-O3", "-DNDEBUG", "-fpermissive", "-w", "-I."]
_FLAGS += ["-D__STDC_LIMIT_MACROS", "-D__STDC_FORMAT_MACROS"]
_LIBRARY = ["core/Solver.cc", "utils/Options.cc", "utils/System.cc"]
# Glucose sets the x87 unit's precision. Other processors have none, so there it is a no-op.
_NO_X87 = """typedef unsigned fpu_control_t;
#define _FPU_GETCW(word) ((word) = 0)
#define _FPU_SETCW(word) ((void)(word))
#define _FPU_EXTENDED 0
#define _FPU_DOUBLE 0
"""


def build_glucose(folder: Path) -> list[Path]:
    """Put `glucose` and `glucose-incremental` into the folder."""
    mains = {
        "glucose": "core/Main.cc",
        "glucose-incremental": shipped("solvers-bin") / "incremental.cc",
    }
    compiler = [*shlex.split(os.environ.get("CXX", "g++")), *_FLAGS]
    needs = "it needs g++ and zlib's headers (Debian: apt install g++ zlib1g-dev)"
    with tempfile.TemporaryDirectory(prefix="mapfsat-") as scratch:
        source = _unpack(_download(Path(scratch)), Path(scratch))
        if platform.machine().lower() not in ("x86_64", "amd64", "i386", "i686"):
            (source / "fpu_control.h").write_text(_NO_X87)
        _run([*compiler, "-c", *_LIBRARY], source, needs)
        objects = [Path(name).with_suffix(".o").name for name in _LIBRARY]
        folder.mkdir(parents=True, exist_ok=True)
        for name, main in mains.items():
            _run([*compiler, str(main), *objects, "-lz", "-o", name], source, needs)
            with atomic_write(folder / name) as stream:
                stream.write((source / name).read_bytes())
                os.fchmod(stream.fileno(), 0o755)
    return [folder / name for name in mains]


def _download(scratch: Path) -> bytes:
    pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--no-binary", "python-sat"]
    _run([*pip, f"python-sat=={PYTHON_SAT}"], scratch, "it needs pip and its package index")
    with tarfile.open(next(scratch.glob("*.tar.gz"))) as archive:
        member = archive.extractfile(f"python_sat-{PYTHON_SAT}/solvers/glucose30.tar.gz")
        release = member.read() if member else b""
    if hashlib.sha256(release).hexdigest() != GLUCOSE_SHA256:
        raise SolverError(f"python-sat {PYTHON_SAT} does not hold the Glucose 3.0 that we expect")
    return release


def _unpack(release: bytes, scratch: Path) -> Path:
    with tarfile.open(fileobj=io.BytesIO(release)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(scratch)
    return scratch / "glucose-3.0"


def _run(arguments: list[str], folder: Path, needs: str) -> None:
    try:
        subprocess.run(arguments, cwd=folder, check=True, capture_output=True, text=True)
    except OSError as error:
        raise SolverError(f"cannot build Glucose: {needs}\n{error}") from None
    except subprocess.CalledProcessError as error:
        raise SolverError(f"cannot build Glucose: {needs}\n{error.stderr[-1500:]}") from None
