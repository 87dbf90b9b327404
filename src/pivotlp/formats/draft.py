"""What every reader notes beside a model's numbers: its names, warnings and refusals."""

from __future__ import annotations

from .._model.labels import unique_name
from ..errors import ParseError
from ..problem import Problem
from .source import Source

HEADER = "Written by pivotlp, format 1"
MOST_WARNINGS = 20


class Draft:
    """`text` is what is read, which is line for line the same as the source's."""

    NO_END = "the model stops with no End, so it may be truncated; if it is whole, add End"

    def __init__(self, source: Source, text: str) -> None:
        self.source = source
        self.text = text
        self.name = ""
        self.objective_name = "z"
        self.maximize = False
        #: The first line that makes a variable integer.
        self.integer_line: int | None = None
        self.warnings: list[str] = []

    def problem(self) -> Problem:
        raise NotImplementedError

    def finish(self, relax: bool) -> Problem:
        if self.integer_line and not relax:
            raise self.error(
                self.integer_line,
                "the model has integer or binary variables. Pass relax=True (--relax) to solve "
                "its linear relaxation, or use an integer solver such as HiGHS",
            )
        return self.problem()

    def note_integer(self, line: int) -> None:
        self.integer_line = self.integer_line or line

    def error(self, line: int, cause: str) -> ParseError:
        return self.source.error(line, cause)

    def unsupported(self, line: int, feature: str) -> ParseError:
        return self.error(line, f"{feature} are not supported: pivotlp solves linear programs only")

    def unexpected(
        self, expected: str, word: str, line: int, line_before: int, follows_number: bool
    ) -> ParseError:
        """`line_before` is that of the last word, if this one opens a line; else 0."""
        if follows_number:
            expected += " (a name cannot start with a digit, nor a number hold a space)"
        if word == "?":
            expected += " (was a symbol lost when the file was saved?)"
        if not word:
            cause = f"expected {expected}, but found the end of the text; it may be truncated"
            return self.error(line, cause)
        if line_before and "<=" in expected:  # that line is unfinished
            cause = f"expected {expected} after this line, but the next starts with {word!r}"
            return self.error(line_before, cause)
        return self.error(line, f"expected {expected}, but found {word!r}")

    def has_room_to_warn(self) -> bool:
        return len(self.warnings) < MOST_WARNINGS

    def warn(self, line: int, message: str) -> None:
        if self.has_room_to_warn():
            self.warnings.append(f"{self.source.name}, line {line}: {message:.600}")
        elif len(self.warnings) == MOST_WARNINGS:
            self.warnings.append(f"{self.source.name}: further warnings are not shown")

    def warn_of_empty_domain(self, line: int, name: str) -> None:
        self.warn(
            line,
            f"{name!r} keeps its lower bound of 0, which makes the model infeasible; "
            f"to allow negative values write -inf <= {name} <= ...",
        )


def with_default_names(names: list[str | None]) -> list[str]:
    """For the rows that have none."""
    taken = {name for name in names if name is not None}
    return [unique_name(f"c{i}", taken) if own is None else own for i, own in enumerate(names, 1)]
