"""The text of a model, from a file that may be compressed and in any usual encoding."""

from __future__ import annotations

import os
import zlib
from contextlib import ExitStack
from importlib import import_module
from io import BytesIO
from typing import IO, Any

from .._model.options import describe_bytes
from ..errors import ParseError, TooLargeError
from .files import COMPRESSIONS

_BLOCK = 2**16  # bytes; asking for more at once costs a small file more than reading it
_MOST_COMPRESSIONS = 3
_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "cp1252"),
    *("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
)
# Old programs end a file with Ctrl-Z or NUL.
_END_MARKS = "\x1a\0"


class Source:
    def __init__(self, text: str, name: str, from_file: bool) -> None:
        for old, new in (("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n"), ("\u2028", "\n")):
            text = text.replace(old, new) if old[0] in text else text
        if not text.isascii():  # the invisible marks that editors and copying leave
            text = text.replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " ")
        self.text = text.rstrip().rstrip(_END_MARKS + " \n")
        self.name = name
        self.from_file = from_file
        if (place := self.text.find("\0")) >= 0:
            cause = f"this is binary or corrupt: line {self.line_at(place)} holds a NUL byte"
            raise ParseError(cause, name)

    def line_at(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    def through_last(self, *marks: str) -> str:
        """The text to the end of the last line with such a mark. Comments mostly come first."""
        last = max(map(self.text.rfind, marks))
        end = self.text.find("\n", last) if last >= 0 else 0
        return self.text if end < 0 else self.text[:end]

    def error(self, line: int, cause: str) -> ParseError:
        shown = self.text.split("\n", line)[line - 1 :] or [""]
        return ParseError(cause, self.name, line, shown[0][:2000])


def load(path: str | os.PathLike[str] | IO[Any], max_size: float) -> Source:
    with ExitStack() as stack:
        if hasattr(path, "read"):
            name, file = str(getattr(path, "name", "<stream>")), path
        else:
            name, file = os.fsdecode(path), stack.enter_context(open(path, "rb", buffering=0))
        content = _read_all(file, name, max_size)
    if not isinstance(content, str):
        content = _decoded(_decompressed(content, name, max_size), name)
    return Source(content, name, from_file=True)


def _read_all(file: Any, name: str, max_size: float) -> Any:
    blocks, size = [], 0
    while block := file.read(_BLOCK):
        size += len(block)
        if size > max_size:
            raise TooLargeError(
                f"{name} is too large: its text is above the limit of "
                f"{describe_bytes(max_size)}. Use a sparse solver such as HiGHS, or raise max_size."
            )
        blocks.append(block)
    return file.read(0).join(blocks)


def _decompressed(data: bytes, name: str, max_size: float) -> bytes:
    for _ in range(_MOST_COMPRESSIONS):
        for extension, module, magic in COMPRESSIONS:
            if data.startswith(magic):
                data = _opened(data, extension, import_module(module), name, max_size)
                break
    if data.startswith(b"PK\3\4"):
        raise ParseError("this is a zip archive or an office document, and not model text", name)
    return data


def _opened(data: bytes, extension: str, codec: Any, name: str, max_size: float) -> bytes:
    try:
        with codec.open(BytesIO(data)) as file:
            return bytes(_read_all(file, name, max_size))
    except (OSError, EOFError, zlib.error, getattr(codec, "LZMAError", OSError)) as error:
        raise ParseError(f"the {extension} data is truncated or corrupt ({error})", name) from None


def _decoded(data: bytes, name: str) -> str:
    import chardet  # it takes a tenth of a second, which only those who read files should pay

    # chardet tries each plus sign as the start of UTF-7, which would take longer than the reading.
    sample = _without_end_marks(data).replace(b"+", b"-")
    found = chardet.detect(sample, include_encodings=_ENCODINGS, max_bytes=max(1, len(sample)))
    try:
        return data.decode(found["encoding"] or "")
    except (UnicodeError, LookupError):
        cause = (
            "this is not UTF-8, UTF-16 or Windows-1252 text; it is binary, corrupt or cut, "
            "or holds control characters such as a terminal's colour codes"
        )
        raise ParseError(cause, name) from None


def _without_end_marks(data: bytes) -> bytes:
    """chardet would take them for binary. In UTF-16 and UTF-32, a NUL is a part of the text."""
    text = data.rstrip(_END_MARKS.encode() + b" \r\n")
    return data if b"\0" in text else text
