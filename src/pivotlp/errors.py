"""The package's exceptions and its warning."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class PivotLPWarning(UserWarning):
    """The package's one warning.

    It says that something was ignored, renamed, or read in one of two possible ways; that rows
    conflict only slightly; or that an answer has lost digits that matter.

    Examples
    --------
    >>> import warnings, pivotlp
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", pivotlp.PivotLPWarning)
    ...     pivotlp.linprog([1], x0=[3]).fun
    0.0
    """


class InputError(ValueError):
    """Bad input, with a message that may quote names from a model."""

    def __str__(self) -> str:
        return printable(super().__str__(), None)


class TooLargeError(InputError, MemoryError):
    """A problem or a file is above a stated limit. Nothing large has been allocated.

    The limits are the option ``max_memory``, `read`'s ``max_size``, and the size that `explain`
    takes. The error is both a ValueError and a MemoryError.

    Examples
    --------
    >>> import numpy as np, pivotlp
    >>> A = np.random.default_rng(0).random((300, 300))
    >>> try:
    ...     pivotlp.linprog(-A[0], A, A[1], options={"max_memory": 100_000})
    ... except pivotlp.TooLargeError:
    ...     print("too large")
    too large
    """


class ParseError(ValueError):
    """A model cannot be read. It is a ValueError.

    Attributes
    ----------
    cause : str
        What is wrong, and where it can be told, how to write it.
    source : str
        The name of the file.
    line_number : int or None
        The line that is to blame, if one is.
    line : str
        That line's text.

    Examples
    --------
    >>> import pivotlp
    >>> try:
    ...     pivotlp.parse("max x  s.t.  x <= 10k")
    ... except pivotlp.ParseError as error:
    ...     print(error.line_number)
    1
    """

    def __init__(
        self, cause: str, source: str = "<text>", line_number: int | None = None, line: str = ""
    ) -> None:
        super().__init__(cause, source, line_number, line)
        self.cause, self.source, self.line_number, self.line = cause, source, line_number, line

    def __str__(self) -> str:
        if self.line_number is None:
            return f"{printable(self.source)}: {printable(self.cause)}"
        where = f"{printable(self.source)}, line {self.line_number}"
        return f"{where}: {printable(self.cause)}\n    {printable(self.line.strip())}"


def printable(text: str, limit: int | None = 400) -> str:
    """Text from a file, cut short and with no control character left to reach a terminal."""
    shown = "".join(
        ch if ch.isprintable() or ch == "\t" else ascii(ch)[1:-1] for ch in text[:limit]
    )
    return shown + ("..." if limit is not None and len(text) > limit else "")


@contextmanager
def needs_extra(extra: str, feature: str) -> Iterator[None]:
    """Around the import of an optional library."""
    try:
        yield
    except ImportError as error:
        raise ImportError(f"{feature} needs the extra pivotlp[{extra}]: {error}") from error


def warn(message: str) -> None:
    """Warn at the first caller outside the package."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(printable(message, None), PivotLPWarning, stacklevel=level)
