"""The one place that reads users' text, and the one that writes files."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from mapfcnf.errors import InputError
from mapfcnf.problem.sizes import MAX_FILE_BYTES

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_IMAGE = "an image; a map can be one only through the YAML file of a ROS map"
_BINARY_KINDS = (
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|P[1-6]\s+[\d#]|BM....\0\0\0\0", _IMAGE),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "compressed; unpack it"),
    (rb"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as text"),
    (rb"\x93NUMPY", "a numpy array; in Python, pass it to Instance.from_array"),
)


def shipped(folder: str) -> Path:
    """`configs` or `solvers-bin`: inside the package once installed, else in the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / folder if (package / folder).is_dir() else package.parents[1] / folder


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    too_large = InputError(f"the file is over the limit of {limit // 2**20:,} MB", str(path))
    chunks = []
    try:
        with path.open("rb") as stream:
            if os.fstat(stream.fileno()).st_size > limit:
                raise too_large
            while chunk := stream.read(2**24):  # a pipe or a device does not tell its size
                chunks.append(chunk)
                if len(chunks) * 2**24 > limit + 2**24:
                    raise too_large
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", str(path)) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"no file can be called {str(path)!r}") from None
    return b"".join(chunks)


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """The file's text with plain line ends, however it was saved."""
    data = read_bytes(path, limit)
    encoding = _encoding_of(data)
    if kind := _binary_kind(data, encoding):
        raise InputError(f"this is not a text file, but {kind}", str(path))
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        cause = f"byte {data[error.start]:#04x} is not {encoding.upper()}; save the file as UTF-8"
        raise InputError(cause, str(path), data.count(b"\n", 0, error.start) + 1) from None
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    # Pasted with its Markdown fence: blank those lines, so that the others keep their numbers.
    return re.sub(r"(?m)^```.*", "", text) if text.startswith("```") else text


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content appears at `path` whole, or not at all."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            with path.open("wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        partial = target.with_name(f".{target.name[:100]}.{os.getpid()}.partial")
        try:
            with partial.open("wb") as stream:
                yield stream
            partial.replace(target)
        finally:
            with suppress(OSError):
                partial.unlink()
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", str(path)) from None


def write_text(path: Path, text: str) -> None:
    with atomic_write(path) as stream:
        stream.write(text.encode(errors="replace"))


def _binary_kind(data: bytes, encoding: str) -> str | None:
    for mark, kind in _BINARY_KINDS:
        if re.match(mark, data, re.DOTALL):
            return kind
    head = data[:2048].decode(encoding, errors="replace")
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]", data[:2048]))
    is_binary = "\0" in head or (controls > 1 and "\ufffd" in head)
    return "binary data; check its name" if is_binary else None


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Every format starts with an ASCII character, so a zero byte there gives UTF-16 away.
    if len(data) >= 2 and data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
