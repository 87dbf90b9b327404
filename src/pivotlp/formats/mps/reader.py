"""MPS, free or fixed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from math import inf

from ...errors import ParseError
from ..draft import Column, Draft, Row
from ..numbers import Number, add, negate, parse_number
from ..source import Source

UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "QUADS"), "quadratic terms"),
    "CSECTION": "conic constraints",
    **dict.fromkeys(("SOS", "SETS"), "SOS constraints"),
    "INDICATORS": "indicator constraints",
    **dict.fromkeys(("LAZYCONS", "USERCUTS"), "lazy constraints and cuts"),
    **dict.fromkeys(("GENCONS", "PWLOBJ"), "general constraints and piecewise objectives"),
}
SECTIONS = (
    *("NAME", "OBJSENSE", "OBJSENS", "OBJNAME"),
    *("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
)
_SENSES = {
    **dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE"), True),
    **dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE"), False),
}
# Fields start in columns 2, 5, 15, 25, 40 and 50; columns 73 to 80 may hold a sequence number.
_FIXED_LINE = re.compile(r" (..) (.{8})  (.{8})  (.{14}) (.{8})  (.{23}).{8}")
# PuLP 3 and 4 write the same *SENSE comment over opposite costs. Only their exponents differ:
# 3 writes e+00 and e-03, where 4 writes e0 and e-3.
_PULP_4_NUMBER = re.compile(r"\s-?[0-9]\.[0-9]{12}e(?:[0-9]+|-[0-9])\s*$", re.MULTILINE)
_SENSE_COMMENT = re.compile(r"^\*SENSE:MAX", re.IGNORECASE | re.MULTILINE)
_GLPK_HEADER = re.compile(r"\* Problem:.*\n\* Class: .*\n(?:\*.*\n){3}\* Format: +F\w+ MPS")
_FIXED_COMMENT = re.compile(r"(.{14}|.{39})(\$.{0,7})")


def read_mps(source: Source, careful: bool) -> Draft:
    """Free format reads every fixed file whose names have no spaces, so it is tried first."""
    try:
        return _Reader(Draft(source, source.text, careful), fixed=False).read()
    except ParseError as free_error:
        try:
            return _Reader(Draft(source, source.text, True), fixed=True).read()
        except ParseError as fixed_error:
            further = (fixed_error.line_number or 0) > (free_error.line_number or 0)
            raise (fixed_error if further else free_error) from None


class _Reader:
    def __init__(self, draft: Draft, fixed: bool) -> None:
        self.draft, self.fixed = draft, fixed
        self.number = 0  # of the current line
        self.rows: dict[str, Row] = {}
        self.kinds: dict[str, str] = {}
        self.values: dict[str, dict[str, Number]] = {"RHS": {}, "RANGES": {}}
        self.sets: dict[str, list[str]] = {}  # the first set of a section, and the last ignored
        self.objective: str | None = None
        self.sense: bool | None = None
        self.last_column = ""
        self.in_integers = False
        self.integers: list[Column] = []
        self.section, self.constant_line = "", 0

    def fail(self, cause: str) -> ParseError:
        return self.draft.error(self.number, cause)

    def lines(self) -> Iterator[str]:
        """The lines that are not read in bulk, with self.number kept up to date."""
        draft, place, owners = self.draft, 0, None
        text, bulk = draft.text, draft.bulk
        while place <= len(text):
            if bulk is not None and self.section == "COLUMNS" and not self.in_integers:
                if owners is None:
                    owners = {k: row.owner for k, row in self.rows.items() if k != self.objective}
                start, place = place, bulk.read_columns(text, place, owners, self.column_number)
                self.number += text.count("\n", start, place)
            end = text.find("\n", place) % (len(text) + 1)
            self.number += 1
            yield text[place:end]
            place = end + 1

    def column_number(self, name: str) -> int:
        return self.draft.numbers[self.draft.column(name).name]

    def read(self) -> Draft:
        seen = set()
        for line in self.lines():
            words = line.split()
            if not words or line[0] == "*":
                continue
            header = words[0].upper() if not line[0].isspace() else ""
            if header in UNSUPPORTED:
                raise self.draft.unsupported(self.number, UNSUPPORTED[header])
            if self.section == "ENDATA":
                if header in SECTIONS:
                    raise self.fail("there is a further section or model after ENDATA")
                continue
            if header in SECTIONS:
                if header in seen and header not in ("RHS", "RANGES", "BOUNDS"):
                    raise self.fail(f"this is a second {header} section")
                if header in ("RHS", "RANGES", "BOUNDS", "ENDATA") and "COLUMNS" not in seen:
                    raise self.fail(f"{header} comes before any COLUMNS section")
                seen.add(header)
                self.section = header
                self.read_header(header, words[1:], line)
            else:
                self.read_data(self.section, words, line)
        if self.section != "ENDATA":
            raise self.fail("the file ends with no ENDATA: it may be truncated")
        if self.sense is None and seen & {"OBJSENSE", "OBJSENS"}:
            raise self.fail("the OBJSENSE section says neither MAX nor MIN")
        self.set_rows()
        self.set_sense()
        self.set_default_bounds()
        return self.draft

    def read_header(self, section: str, rest: list[str], line: str) -> None:
        if section == "NAME":
            self.draft.name = line[4:].strip()
        elif rest and section.startswith("OBJ"):
            self.read_data(section, rest, " ".join(rest))
        elif rest and not rest[0].startswith(("$", "*")):
            raise self.fail(f"{section} must be alone on its line; a data line starts with a space")

    def read_data(self, section: str, words: list[str], line: str) -> None:
        if section.startswith("OBJSENS"):
            if len(words) != 1 or words[0].upper() not in _SENSES or self.sense is not None:
                raise self.fail("OBJSENSE takes one word, MAX or MIN")
            self.sense = _SENSES[words[0].upper()]
        elif section == "OBJNAME":
            if self.rows:
                raise self.fail("OBJNAME must come before ROWS")
            self.objective = line.strip()
        elif len(words) == 1 and words[0].upper() in SECTIONS:
            raise self.fail(f"the header {words[0]} must start in column 1")
        elif section in ("", "NAME") or (len(words) == 1 and not line[0].isspace()):
            raise self.fail(f"expected a section such as ROWS or COLUMNS, not {words[0]!r}")
        else:
            fields = self.fixed_fields(section, line) if self.fixed else words
            if not self.fixed and "$" in line:
                fields = self.without_comment(section, fields)
            if section == "ROWS":
                self.read_row(fields)
            elif section == "COLUMNS":
                self.read_column(fields, "$" in line)
            elif section == "BOUNDS":
                self.read_bound(fields)
            else:
                self.read_limits(section, fields)

    def is_known(self, name: str) -> bool:
        return name in self.rows or name in self.draft.columns

    def without_comment(self, section: str, words: list[str]) -> list[str]:
        for k in range(2 if section in ("ROWS", "BOUNDS") else 1, len(words)):
            if words[k][0] == "$" and not self.is_known(words[k]):
                return words[:k]
        return words

    def fixed_fields(self, section: str, line: str) -> list[str]:
        comment = _FIXED_COMMENT.match(line)
        if comment and not self.is_known(comment[2].strip()):
            line = comment[1]
        match = _FIXED_LINE.fullmatch(line.rstrip().ljust(80))
        typed = section in ("ROWS", "BOUNDS")
        if match is None or "\t" in line or bool(match[1].strip()) != typed:
            raise self.fail("the fields are not in the columns of fixed MPS: 2, 5, 15, 25, 40, 50")
        fields = [field.strip() for field in match.groups()[0 if typed else 1 :]]
        while fields and not fields[-1]:
            fields.pop()
        if section == "COLUMNS" and fields:
            fields[0] = fields[0] or self.last_column
        return fields

    def value(self, text: str) -> Number:
        value = parse_number(text)
        if value is None:
            raise self.fail(f"{text!r} is not a number")
        return value

    def pairs(self, fields: list[str]) -> Iterator[tuple[str, Number]]:
        for name, text in zip(fields[::2], fields[1::2], strict=True):
            if name not in self.rows:
                raise self.fail(f"unknown row {name!r}")
            yield name, self.value(text)

    def read_row(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in ("N", "L", "G", "E"):
            raise self.fail("a row is a type (N, L, G or E) and a name")
        kind, name = fields[0].upper(), fields[1]
        if name in self.rows:
            raise self.fail(f"row {name!r} is defined twice")
        self.rows[name], self.kinds[name] = Row(name, owner=len(self.rows)), kind
        if kind == "N" and self.objective is None:
            self.objective = name

    def read_column(self, fields: list[str], commented: bool) -> None:
        if len(fields) > 2 and fields[1].upper() == "'MARKER'":
            marker = fields[-1].upper()
            if marker not in ("'INTORG'", "'INTEND'"):
                raise self.draft.unsupported(self.number, f"SOS sets and other markers ({marker})")
            self.in_integers = marker == "'INTORG'"
            return
        if len(fields) > 3 and fields[2].upper() == "'MARKER'":
            raise self.draft.unsupported(self.number, "SOS sets")
        if len(fields) not in ((1, 3, 5) if commented else (3, 5)) or not fields[0]:
            raise self.fail("expected a column name, then one or two pairs of row name and number")
        column = self.draft.column(fields[0])
        self.last_column = column.name
        if self.in_integers:
            self.draft.note_integer(self.number)
            self.integers.append(column)
        for name, value in self.pairs(fields[1:]):
            entries = self.rows[name].entries
            if column.name in entries:
                raise self.fail(f"column {column.name!r} has two entries for row {name!r}")
            if abs(value) == inf:
                raise self.fail("a coefficient must be finite")
            entries[column.name] = value

    def is_first_set(self, section: str, name: str) -> bool:
        known = self.sets.setdefault(section, [name])
        if name not in known:
            known[1:] = [name]
            self.draft.warn(
                self.number, f"{section} set {name!r} is ignored; the first, {known[0]!r}, is used"
            )
        return name == known[0]

    def read_limits(self, section: str, fields: list[str]) -> None:
        if not 2 <= len(fields) <= 5:
            raise self.fail("expected a set name, then one or two pairs of row name and number")
        if len(fields) == 2 and fields[0] not in self.rows and fields[1] in self.rows:
            raise self.fail(f"row {fields[1]!r} has no value")
        named = len(fields) % 2
        pairs = list(self.pairs(fields[named:]))
        # A blank set name continues the set before it.
        if not self.is_first_set(section, (named and fields[0]) or self.current_set(section)):
            return
        for name, value in pairs:
            if name in self.values[section]:
                raise self.fail(f"row {name!r} has two {section} entries")
            if name == self.objective and section == "RHS":
                if abs(value) == inf:
                    raise self.fail("the objective's constant must be finite")
                self.constant_line = self.number
            elif self.kinds[name] == "N":
                self.draft.warn(self.number, f"{name!r} is an N row, so this entry has no effect")
            self.values[section][name] = value

    def current_set(self, section: str) -> str:
        return self.sets.get(section, [""])[-1]

    def read_bound(self, fields: list[str]) -> None:
        kind, *rest = fields
        kind = kind.upper()
        if kind in ("SC", "SI"):
            raise self.draft.unsupported(self.number, "semi-continuous variables")
        needs_value = kind in ("UP", "LO", "FX", "LI", "UI")
        if not needs_value and kind not in ("FR", "MI", "PL", "BV"):
            raise self.fail(f"unknown bound type {kind!r}")
        columns = self.draft.columns
        has_value = needs_value or len(rest) == 3
        if len(rest) == 2 and rest[0] in columns and rest[1] not in columns:
            has_value = True
        if not 1 <= len(rest) - has_value <= 2:
            raise self.fail("a bound is a type, a set name, a column name and a number")
        value = self.value(rest.pop()) if has_value else 0.0
        if rest[-1] not in columns:
            if not rest[-1] or rest[-1] == self.current_set("BOUNDS"):
                raise self.fail("this bound names no column")
            self.draft.column(rest[-1])
            self.draft.warn(self.number, f"{rest[-1]!r} is not in COLUMNS; it is added, in no row")
        if not self.is_first_set("BOUNDS", "".join(rest[:-1]) or self.current_set("BOUNDS")):
            return
        if kind in ("LI", "UI", "BV"):
            self.draft.note_integer(self.number)
        lower = {"LO": value, "LI": value, "FX": value, "FR": -inf, "MI": -inf, "BV": 0.0}.get(kind)
        upper = {"UP": value, "UI": value, "FX": value, "FR": inf, "PL": inf, "BV": 1.0}.get(kind)
        self.draft.set_bounds(self.number, rest[-1], lower, upper)

    def set_sense(self) -> None:
        draft = self.draft
        draft.maximize, may_say = bool(self.sense), self.sense is None and "*" in draft.text
        if may_say and (found := _SENSE_COMMENT.search(draft.text)):
            draft.maximize = True
            message = "maximising, as this comment says; other solvers minimise"
            if _PULP_4_NUMBER.search(draft.text):
                message += ". PuLP 4 wrote the costs negated, and they are restored"
                for column in draft.columns.values():
                    column.cost = negate(column.cost)
            draft.warn(draft.source.line_at(found.start()), message)

    def set_rows(self) -> None:
        draft, rhs, ranges = self.draft, self.values["RHS"], self.values["RANGES"]
        if self.objective is not None:
            if self.kinds.get(self.objective) != "N":
                raise self.fail(f"OBJNAME names {self.objective!r}, which is not an N row")
            draft.objective_name = self.objective
            draft.offset = negate(rhs.get(self.objective, 0.0))
            if draft.offset and _GLPK_HEADER.match(draft.text):
                draft.offset = negate(draft.offset)
                draft.warn(
                    self.constant_line,
                    "GLPK wrote this file, so the objective's constant is "
                    f"{float(draft.offset):g}; other solvers would give it the other sign",
                )
            for name, cost in self.rows.pop(self.objective).entries.items():
                draft.columns[name].cost = cost
        for name, row in self.rows.items():
            kind, limit, width = self.kinds[name], rhs.get(name, 0.0), ranges.get(name)
            if kind == "N":
                continue
            row.lower, row.upper = -inf if kind == "L" else limit, inf if kind == "G" else limit
            if width is None or abs(limit) == inf:
                continue
            if kind == "G" or (kind == "E" and width > 0):
                row.upper = add(limit, max(width, -width))
            else:
                row.lower = add(limit, min(width, -width))
        draft.rows = list(self.rows.values())

    def set_default_bounds(self) -> None:
        stated = self.draft.bound_lines
        for column in self.integers:
            if (column.name, "lower") not in stated and (column.name, "upper") not in stated:
                column.upper = 1.0
        for name, column in self.draft.columns.items():
            if column.upper < 0 and (name, "lower") not in stated:
                column.lower = -inf
                self.draft.warn(
                    stated[name, "upper"],
                    f"{name!r} has a negative upper bound and no lower bound, so that becomes -inf",
                )
