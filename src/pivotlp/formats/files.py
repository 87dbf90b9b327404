"""Kinds of compression, and writing a file safely."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from importlib import import_module

MAX_SIZE = 256 * 2**20

# Extension, module, magic bytes. The modules are imported on use: Python may be built without some.
COMPRESSIONS = (
    (".gz", "gzip", b"\x1f\x8b"),
    (".bz2", "bz2", b"BZh"),
    (".xz", "lzma", b"\xfd7zXZ"),
)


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
