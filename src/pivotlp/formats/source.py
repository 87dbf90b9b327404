"""The text of a model, read as a stream, and the way back to the lines of its file."""

from __future__ import annotations

import codecs
import os
import re
import zlib
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from importlib import import_module
from io import BytesIO
from itertools import chain
from typing import IO, Any

from .._model.options import describe_bytes
from ..errors import ParseError, TooLargeError
from .files import COMPRESSIONS

_BLOCK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
MPS_OPENING = r"\s*(?:NAME|ROWS|COLUMNS|OBJSENSE?|OBJNAME)\b"

# Comments that no reader looks at, and that neither open nor close a comment of several lines.
_IDLE = rb"(?! ?(?i:pivotlp |problem|sense:|constant term))"
_MPS_COMMENT = rb"\*" + _IDLE + rb".*"
_LP_COMMENT = (
    rb"[ \t]*(?:\\\*" + _IDLE + rb".*\*\\|(?:\\(?!\*)|#[ #]|//)" + _IDLE + rb"(?!.*\*[\\/]).*)"
)
_IDLE_LINES = {
    kind: re.compile(rb"^(?:(?:" + b"|".join([*comments, rb"[ \t]*"]) + rb")\n){1,4096}", re.M)
    for kind, comments in {
        "mps": [_MPS_COMMENT],
        "lp": [_LP_COMMENT],
        None: [_MPS_COMMENT, _LP_COMMENT],
    }.items()
}
_LONG_COMMENT = re.compile(rb"(?:\*|\\(?!\*))" + _IDLE)
_CONTENT = re.compile(rb"^(?!\xef\xbb\xbf)[ \t]*[^\s*\\#/].*", re.M)


class Source:
    """Readers count the lines of `text`, from which a large file's comments have been left out."""

    def __init__(
        self, text: str, name: str, from_file: bool, gaps: list[tuple[int, int]] | None = None
    ) -> None:
        """Each gap is a line of `text`, and how many lines in all were left out before it."""
        for old, new in (("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n"), ("\u2028", "\n")):
            text = text.replace(old, new) if old[0] in text else text
        if not text.isascii():  # the invisible marks that editors and copying leave
            text = text.replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " ")
        self.text = text.rstrip().rstrip("\x1a")
        self.name, self.from_file, self._gaps = name, from_file, gaps or [(0, 0)]

    def number(self, line: int) -> int:
        """A line's number in the file."""
        return line + self._gaps[bisect_right(self._gaps, line, key=lambda gap: gap[0]) - 1][1]

    def line_at(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    def error(self, line: int, cause: str) -> ParseError:
        start = 0
        for _ in range(line - 1):
            start = self.text.find("\n", start) + 1
        shown = self.text[start : start + 2000].partition("\n")[0]
        return ParseError(cause, self.name, self.number(line), shown)


def load(path: str | os.PathLike[str] | IO[Any], max_size: float) -> Source:
    with ExitStack() as stack:
        if hasattr(path, "read"):
            name, file = str(getattr(path, "name", "<stream>")), path
        else:
            name, file = os.fsdecode(path), stack.enter_context(open(path, "rb"))
        blocks, is_text = _blocks(file, name, max_size), isinstance(file.read(0), str)
        if is_text:
            blocks = (block.encode(errors="surrogatepass") for block in blocks)
        data, gaps = _gather(blocks if is_text else _in_utf8(blocks, name, max_size), name)
    return Source(_decode(data, name, is_text), name, True, gaps)


def _blocks(file: Any, name: str, max_size: float) -> Iterator[Any]:
    """Even from a pipe, the first is long enough to tell the compression and the encoding."""
    size = 0
    while block := file.read(_BLOCK):
        while len(block) < 8 and (more := file.read(_BLOCK)):
            block += more
        if (size := size + len(block)) > max_size:
            raise TooLargeError(
                f"{name} is too large: its text is above the limit of "
                f"{describe_bytes(max_size)}. Use a sparse solver such as HiGHS, or raise max_size."
            )
        yield block


class _Stream:
    """Blocks of bytes, as the file that a decompressor wants."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._block = blocks, BytesIO()

    def read(self, size: int) -> bytes:
        found = self._block.read(size)
        while len(found) < size and (block := next(self._blocks, b"")):
            self._block = BytesIO(block)
            found += self._block.read(size - len(found))
        return found


def _in_utf8(
    blocks: Iterator[bytes], name: str, max_size: float, layers: int = 3
) -> Iterator[bytes]:
    """Undo compression, UTF-16 and UTF-32. Anything else has ASCII's line endings and marks."""
    first = next(blocks, b"")
    blocks = chain([first], blocks)
    for extension, module, magic in COMPRESSIONS:
        if layers and first.startswith(magic):
            codec = import_module(module)
            try:
                with codec.open(_Stream(blocks)) as file:
                    yield from _in_utf8(_blocks(file, name, max_size), name, max_size, layers - 1)
            except (OSError, EOFError, zlib.error, getattr(codec, "LZMAError", OSError)) as error:
                cause = f"the {extension} data is truncated or corrupt ({error})"
                raise ParseError(cause, name) from None
            return
    if first.startswith(b"PK\3\4"):
        raise ParseError("this is a zip archive or an office document, and not model text", name)
    encoding = next((encoding for mark, encoding in _MARKS if first.startswith(mark)), "")
    if not encoding and len(first) > 3 and first[:4].count(0) == 2 and first[0] != first[1]:
        encoding = "utf-16-le" if first[0] else "utf-16-be"
    try:
        yield from map(str.encode, codecs.iterdecode(blocks, encoding)) if encoding else blocks
    except UnicodeError:
        raise _not_text(encoding.upper(), name) from None


def _not_text(expected: str, name: str) -> ParseError:
    return ParseError(f"this is not {expected} text; it is binary, corrupt or cut", name)


def _whole_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Blocks that end with a line, each with one kind of line ending."""
    rest: list[bytes] = []
    held = b""
    for block in blocks:
        block = held + block
        held = block[-2:] if block.endswith(b"\r\r") else block[-1:] * block.endswith(b"\r")
        block = block[: len(block) - len(held)]
        if b"\r" in block:
            block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        lines, ending, tail = block.rpartition(b"\n")
        if ending:
            yield b"".join([*rest, lines, ending])
            rest = []
        # Of a comment that is longer than a block, the start will do.
        if len(rest) < 2 or not _LONG_COMMENT.match(rest[0][:20] + rest[1][:20]):
            rest.append(tail)
    yield b"".join([*rest, held])


def _gather(blocks: Iterator[bytes], name: str) -> tuple[bytearray, list[tuple[int, int]]]:
    """The first block is kept whole. From the others, comments and blank lines are left out."""
    data, gaps, lines, kind = bytearray(), [(0, 0)], 0, None
    for block in _whole_lines(blocks):
        if b"\0" in block:
            line = lines + gaps[-1][1] + block.count(b"\n", 0, block.index(0)) + 1
            raise ParseError(f"this is binary or corrupt: line {line} holds a NUL byte", name)
        if kind is None and (content := _CONTENT.search(block)):
            kind = "mps" if re.match(MPS_OPENING.encode(), content[0], re.I) else "lp"
        start = 0
        for idle in _IDLE_LINES[kind].finditer(block) if data and _may_idle(block) else ():
            data += block[start : idle.start()]
            lines += block.count(b"\n", start, idle.start())
            gap, start = (lines + 1, gaps[-1][1] + idle[0].count(b"\n")), idle.end()
            gaps[len(gaps) - (gaps[-1][0] == gap[0]) :] = [gap]
        data += block[start:]
        lines += block.count(b"\n", start)
    return data, gaps


def _may_idle(block: bytes) -> bool:
    return any(mark in block for mark in (b"*", b"\\", b"#", b"/")) or block.isspace()


def _decode(data: bytearray, name: str, was_text: bool) -> str:
    with suppress(UnicodeDecodeError):
        return data.decode(errors="surrogatepass" if was_text else "strict")
    if not data.startswith(codecs.BOM_UTF8):
        with suppress(UnicodeDecodeError):
            return data.decode("cp1252")
    raise _not_text("UTF-8, UTF-16 or Windows-1252", name)
