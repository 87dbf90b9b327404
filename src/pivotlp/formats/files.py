"""Kinds of compression, and writing a file safely."""

from __future__ import annotations

import errno
import os
import stat
from contextlib import suppress
from functools import partial
from importlib import import_module

MAX_SIZE = 256 * 2**20

# Extension, module, magic bytes. The modules are imported on use: Python may be built without some.
COMPRESSIONS = (
    (".gz", "gzip", b"\x1f\x8b"),
    (".bz2", "bz2", b"BZh"),
    (".xz", "lzma", b"\xfd7zXZ"),
)
_NOT_TEXT = "pdf ps dvi doc docx odt rtf xls xlsx ods ppt pptx png jpg jpeg gif svg zip 7z tar zst"
_NOT_TEXT_EXTENSIONS = frozenset(_NOT_TEXT.split())


def split_compression(name: str) -> tuple[str, str | None]:
    """A file name without its compression's extension, and the module that it stands for."""
    for extension, module, _ in COMPRESSIONS:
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
        old = _replaceable(target)
        # Until it has the old file's owner and mode, only its writer may open it.
        with open(temporary, "xb", opener=partial(os.open, mode=0o600 if old else 0o666)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if old:
            _take_over_access(temporary, old)
        os.replace(temporary, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fsdecode(path)) from None
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _replaceable(target: str) -> os.stat_result | None:
    """The file that is there, if any. A rename would replace even one that may not be written."""
    if not os.path.exists(target):
        return None
    old = os.stat(target)
    if not old.st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):  # this binds root too
        raise PermissionError(errno.EACCES, "the file is read-only")
    os.close(os.open(target, os.O_WRONLY))
    return old


def _take_over_access(path: str, old: os.stat_result) -> None:
    mode = stat.S_IMODE(old.st_mode)
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(path, old.st_uid, -1)
        try:
            os.chown(path, -1, old.st_gid)
        except OSError:
            mode &= ~stat.S_IRWXG  # those rights were another group's
    with suppress(OSError):  # some file systems have no modes
        os.chmod(path, mode)


def refuse_other_kinds(path: str) -> None:
    """A name that promises a document, a picture or an archive must not be given text."""
    extension = os.path.splitext(path)[1][1:].lower()
    if extension in _NOT_TEXT_EXTENSIONS:
        raise ValueError(f"cannot write {path}: the output is text, and not a .{extension} file")
