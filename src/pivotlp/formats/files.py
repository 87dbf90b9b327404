"""Between files and text: compression, encodings, the size limit, and safe replacement."""

from __future__ import annotations

import codecs
import io
import os
import shutil
import zlib
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

from .._input.options import describe_bytes
from ..errors import ParseError, TooLargeError

MAX_SIZE = 256 * 2**20

# Extension, module, magic bytes. The modules are imported on use: Python may be built without some.
_COMPRESSIONS = (
    (".gz", "gzip", b"\x1f\x8b"),
    (".bz2", "bz2", b"BZh"),
    (".xz", "lzma", b"\xfd7zXZ"),
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def load(path: str | os.PathLike[str] | IO[Any], max_size: float) -> tuple[str, str]:
    """The text of a file, and a name for it in messages."""
    if hasattr(path, "read"):
        source = str(getattr(path, "name", "<stream>"))
        data = _read_within(path, source, max_size)
    else:
        source = os.fsdecode(path)
        with open(path, "rb") as file:
            data = _read_within(file, source, max_size)
    if isinstance(data, str):
        return data, source
    for extension, module, magic in _COMPRESSIONS:
        if data.startswith(magic):
            codec = import_module(module)
            try:
                with codec.open(io.BytesIO(data)) as file:
                    data = _read_within(file, source, max_size)
            except (OSError, EOFError, zlib.error, getattr(codec, "LZMAError", OSError)) as error:
                cause = f"the {extension} data is truncated or corrupt ({error})"
                raise ParseError(cause, source) from None
    return _decode(data, source), source


def _read_within(file: Any, source: str, max_size: float) -> Any:
    pieces, size = [], 0
    while piece := file.read(2**20):
        pieces.append(piece)
        size += len(piece)
        if size > max_size:
            raise TooLargeError(
                f"{source} is too large: its text is above the limit of "
                f"{describe_bytes(max_size)}. Use a sparse solver such as HiGHS, or raise max_size."
            )
    return piece.join(pieces)


def _decode(data: bytes, source: str) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) > 3 and data[:4].count(0) == 2 and data[0] != data[1]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    if encoding is None:
        with suppress(UnicodeDecodeError):
            return _as_text(data.decode(), source)
    try:
        return _as_text(data.decode(encoding or "cp1252"), source)
    except UnicodeDecodeError as error:
        expected = encoding.upper() if encoding else "UTF-8, UTF-16 or Windows-1252"
        cause = f"this is not {expected} text (at byte {error.start}); it is binary, corrupt or cut"
        raise ParseError(cause, source) from None


def _as_text(text: str, source: str) -> str:
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ParseError(f"this is binary or corrupt: line {line} holds a NUL byte", source)
    return text


def normalize(text: str) -> str:
    """One line ending, and none of the invisible marks that editors and copying leave."""
    for old, new in (("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n"), ("\u2028", "\n")):
        text = text.replace(old, new)
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip().rstrip("\x1a")


def split_compression(name: str) -> tuple[str, str | None]:
    """A file name without its compression's extension, and the module that it stands for."""
    for extension, module, _ in _COMPRESSIONS:
        if name.lower().endswith(extension):
            return name[: -len(extension)], module
    return name, None


def save(
    path: str | os.PathLike[str], content: str | bytes, compression: str | None = None
) -> None:
    """Write beside the target and rename, so that a failure leaves any earlier file whole."""
    data = content.encode() if isinstance(content, str) else content
    if compression:
        data = import_module(compression).compress(data)
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device is not replaced
        with open(path, "wb") as file:
            file.write(data)
        return
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".pivotlp-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fsdecode(path)) from None
    finally:
        with suppress(OSError):
            os.unlink(temporary)
