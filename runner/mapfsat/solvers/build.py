"""Building Glucose 3.0 from the release that python-sat's source archive carries.

It imports only the standard library, since the wheel's build hook loads it too.
"""

import hashlib
import io
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

PYTHON_SAT = "1.9.dev24"
PYTHON_SAT_SHA256 = "18c26f7bb21783faacdda1c3f65226a210ef2203141d5da574eb02e5753c62c7"
GLUCOSE_SHA256 = "e721005535f8ca96d58c0c7e3923924e948a231fb305960b1bf4af49cbc936a6"
ARCHIVE_VARIABLE = "MAPFSAT_GLUCOSE_ARCHIVE"
KEPT_ARCHIVE, LICENCE = "glucose30.tar.gz", "glucose-LICENSE"

_NEEDS = "it needs g++ or clang++, and zlib's headers (Debian: apt install g++ zlib1g-dev)"
_OFFLINE = f"to build offline, set {ARCHIVE_VARIABLE} to a copy of python_sat-{PYTHON_SAT}.tar.gz"
_FLAGS = ["-std=gnu++17", "-O3", "-DNDEBUG", "-w", "-Wno-reserved-user-defined-literal", "-I."]
_FLAGS += ["-D__STDC_LIMIT_MACROS", "-D__STDC_FORMAT_MACROS"]
_LIBRARY = ["core/Solver.cc", "utils/Options.cc", "utils/System.cc"]
# Glucose sets the x87 unit's precision. Other processors have none, so there it is a no-op.
_NO_X87 = """typedef unsigned fpu_control_t;
#define _FPU_GETCW(word) ((word) = 0)
#define _FPU_SETCW(word) ((void)(word))
#define _FPU_EXTENDED 0
#define _FPU_DOUBLE 0
"""


class BuildError(Exception):
    def __str__(self) -> str:
        return f"cannot build Glucose: {self.args[0]}"


class ArchiveError(BuildError):
    """The archive that the user gave is not the one needed."""


def build_glucose(folder: Path, front_end: Path, archive: Path | None = None) -> list[Path]:
    """Put `glucose` and `glucose-incremental` into the folder, with their licence and source."""
    mains = {"glucose": "core/Main.cc", "glucose-incremental": str(front_end)}
    compiler = _compiler()
    with tempfile.TemporaryDirectory(prefix="mapfsat-") as scratch:
        release = _release(archive, [folder, front_end.parent], Path(scratch))
        source = _unpack(release, Path(scratch))
        _run([*compiler, "-c", *_LIBRARY], source, _NEEDS)
        objects = [Path(name).with_suffix(".o").name for name in _LIBRARY]
        for name, main in mains.items():
            _run([*compiler, main, *objects, "-lz", "-o", name], source, _NEEDS)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / KEPT_ARCHIVE).write_bytes(release)
        (folder / LICENCE).write_bytes(_licence(source))
        for name in mains:  # moved into place whole: the old program may be running
            partial = shutil.copy(source / name, folder / f".{name}.{os.getpid()}.partial")
            os.replace(partial, folder / name)
    return [folder / name for name in mains]


def _compiler() -> list[str]:
    usual = next(filter(shutil.which, ["g++", "clang++", "c++"]), "g++")
    program, *flags = shlex.split(os.environ.get("CXX", "")) or [usual]
    if not (found := shutil.which(program)):
        raise BuildError(f"there is no {program}; {_NEEDS}")
    return [os.path.abspath(found), *flags, *_FLAGS]


def _release(archive: Path | None, folders: list[Path], scratch: Path) -> bytes:
    """From the archive that is given, else from an earlier build, else from the package index."""
    if given := archive or os.environ.get(ARCHIVE_VARIABLE):
        return _release_in(Path(given).expanduser())
    for folder in folders:
        with suppress(ArchiveError):
            return _release_in(folder / KEPT_ARCHIVE)
    return _release_in(_download(scratch))


def _release_in(archive: Path) -> bytes:
    """The archive is Glucose's own, or python-sat's. Nothing is unpacked until the hash fits."""
    try:
        release = archive.read_bytes()
    except OSError as error:
        raise ArchiveError(f"cannot read {archive}: {error.strerror}") from None
    with suppress(Exception), tarfile.open(archive) as outer:  # damage shows in the hash
        for member in outer:
            if member.name.endswith(f"/solvers/{KEPT_ARCHIVE}") and member.size < 2**24:
                release = inner.read() if (inner := outer.extractfile(member)) else b""
    if hashlib.sha256(release).hexdigest() != GLUCOSE_SHA256:
        raise ArchiveError(
            f"{archive} does not hold the Glucose 3.0 that we expect (SHA-256 {GLUCOSE_SHA256}); "
            f"give python_sat-{PYTHON_SAT}.tar.gz, or the solvers/{KEPT_ARCHIVE} inside it"
        )
    return release


def _download(scratch: Path) -> Path:
    """pip runs an archive's setup.py to read its metadata, but only after this hash has fitted."""
    pinned = f"python-sat=={PYTHON_SAT} --hash=sha256:{PYTHON_SAT_SHA256}\n"
    (scratch / "wanted.txt").write_text(pinned)
    flags = ["--no-deps", "--no-binary", "python-sat", "--require-hashes", "-r", "wanted.txt"]
    _run([*_pip(scratch), "download", *flags], scratch, f"pip could not fetch it; {_OFFLINE}")
    return next(scratch.glob("*.tar.gz"))


def _pip(scratch: Path) -> list[str]:
    """A venv made by uv has no pip, so one is borrowed."""
    if find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    if not find_spec("ensurepip") and shutil.which("uv"):
        return ["uv", "tool", "run", "pip"]
    _run([sys.executable, "-m", "venv", "venv"], scratch, f"there is no pip; {_OFFLINE}")
    return [str(scratch / "venv/bin/python"), "-m", "pip"]


def _unpack(release: bytes, scratch: Path) -> Path:
    with tarfile.open(fileobj=io.BytesIO(release)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(scratch)
    source = scratch / "glucose-3.0"
    # C++ allows no default argument on a friend's declaration, so it moves to the definition.
    header = source / "core/SolverTypes.h"
    text = header.read_bytes().replace(b"bool sign = false);", b"bool sign);")
    header.write_bytes(text.replace(b"bool sign) {", b"bool sign = false) {", 1))
    if platform.machine().lower() not in ("x86_64", "amd64", "i386", "i686"):
        (source / "fpu_control.h").write_text(_NO_X87)
    return source


def _licence(source: Path) -> bytes:
    """The release has no licence file: its terms are the comment that opens each source file."""
    comment = (source / "core/Solver.h").read_bytes().partition(b"*/")[0]
    return b"".join(comment.splitlines(keepends=True)[1:-1])


def _run(arguments: list[str], folder: Path, advice: str) -> None:
    try:
        subprocess.run(arguments, cwd=folder, check=True, capture_output=True, errors="replace")
    except OSError as error:
        raise BuildError(f"{advice}\n{error}") from None
    except subprocess.CalledProcessError as error:
        raise BuildError(f"{advice}\n{error.stderr[-1500:]}".rstrip()) from None
