"""CPLEX LP, and the same model as a person types it."""

from __future__ import annotations

import re
from math import inf, isfinite
from typing import NamedTuple

from .draft import Draft, Row
from .lp_expressions import Expression, read_expression
from .lp_tokens import FREE_WORDS, RELATIONS, Cursor
from .numbers import Number, add, divide, negate, parse_number

# How pivotlp, HiGHS, CPLEX, Gurobi, and GLPK and PuLP begin their files.
_SIGNATURE = re.compile(
    r"\s*\\(?: (?:File )?written by |ENCODING=|Problem name:| Model | LP format|\* .* \*\\$)",
    re.IGNORECASE | re.MULTILINE,
)
_NAME_COMMENT = re.compile(r"^\\ ?Problem name:(.*)|\A\\\* (?:Problem: )?(.*) \*\\$", re.MULTILINE)
_GLPK_CONSTANT = re.compile(r"^\\\* constant term = (\S+) \*\\$", re.MULTILINE)


class _Statement(NamedTuple):
    """lower <= terms <= upper, where a side that is not stated is None."""

    label: str | None
    terms: dict[str, Number]
    lower: Number | None
    upper: Number | None
    line: int
    #: From `x, y >= 0` or `x free`, which no program writes among the rows.
    is_typed: bool = False

    def interval(self) -> tuple[Number | None, Number | None]:
        """What a statement on one variable says of that variable."""
        (factor,) = self.terms.values()
        low, high = (None if side is None else divide(side, factor) for side in self[2:4])
        return (low, high) if factor > 0 else (high, low)

    def is_on_one_variable(self) -> bool:
        return len(self.terms) == 1 and all(self.terms.values())


def read_lp(text: str, source: str, from_file: bool) -> Draft:
    return _Reader(text, source).read(from_file)


class _Reader:
    def __init__(self, text: str, source: str) -> None:
        self.text, self.draft = text, Draft(text, source)
        self.cursor = Cursor(text, self.draft, by_program=bool(_SIGNATURE.match(text)))
        self.statements: list[_Statement] = []
        self.sections: set[str] = set()
        self.binaries: list[str] = []

    def read(self, from_file: bool) -> Draft:
        cursor = self.cursor
        sense_alone = cursor.starts_line(1)
        self.read_objective()
        while cursor.peek().kind and "end" not in self.sections:
            self.read_section()
        if cursor.peek().kind:
            raise self.draft.error(cursor.peek().line, "there is text after End")
        if "end" not in self.sections:
            self.rule_out_truncation(sense_alone, from_file)
        self.add_rows(self.set_domains(typed=self.sections <= {"rows"}))
        self.finish_bounds()
        self.read_comments()
        return self.draft

    def read_objective(self) -> None:
        cursor, draft = self.cursor, self.draft
        word = cursor.peek().text.lower()
        if not re.fullmatch("(max|min)(imi[sz]e|imum|\\.)?", word):
            raise cursor.unexpected("Minimize or Maximize")
        draft.maximize = cursor.take().text.lower().startswith("max")
        cursor.accept(":")
        if not self.at_rows() and (cursor.at_label() or cursor.peek(1).kind == "="):
            draft.objective_name = cursor.peek().text
            cursor.take(2)
        if not (self.at_rows() or cursor.keyword()):
            line = cursor.peek().line
            objective = read_expression(cursor, wraps=True)
            if not (objective.is_sound() and isfinite(objective.constant)):
                raise draft.error(line, "the objective's numbers must be finite")
            draft.offset = objective.constant
            for name, cost in objective.terms.items():
                draft.columns[name].cost = cost
            cursor.accept(";", ",")
        if self.at_rows():
            cursor.take(2)
            self.read_rows()
        elif cursor.peek().kind and not cursor.keyword():
            raise cursor.unexpected("+, - or 'subject to'")

    def at_rows(self) -> bool:
        """`s.t.:` after the objective, where it cannot be a row's label."""
        return self.cursor.at_label() and self.cursor.peek().text.lower() in ("st", "s.t.", "s.t")

    def read_section(self) -> None:
        cursor = self.cursor
        line = cursor.peek().line
        section, words = cursor.keyword() or ("", 0)
        cursor.take(words)
        if section in ("max", "min"):
            raise self.draft.error(line, "this is a second objective")
        if section == "rows":
            cursor.accept(":")
            self.read_rows()
        elif section == "bounds":
            while not self.at_boundary():
                for statement in self.read_statement():
                    self.set_bound(statement)
        elif section in ("integers", "binaries"):
            self.read_integers(section == "binaries")
        elif section != "end":
            if cursor.peek().kind == "-":  # semi-continuous
                cursor.take(2)
            if not self.at_boundary():  # HiGHS writes such headers with nothing under them
                raise self.draft.unsupported(line, section)
        self.sections.add(section)

    def at_boundary(self) -> bool:
        return not self.cursor.peek().kind or self.cursor.keyword() is not None

    def read_rows(self) -> None:
        self.sections.add("rows")
        while not self.at_boundary():
            self.statements += self.read_statement()

    def read_integers(self, binary: bool) -> None:
        cursor = self.cursor
        while not self.at_boundary():
            if cursor.peek().kind != "name":
                raise cursor.unexpected("a variable")
            token = cursor.take()
            self.draft.note_integer(token.line)
            self.draft.column(token.text)
            if binary:
                self.binaries.append(token.text)
            cursor.accept(",", ";")

    def read_statement(self) -> list[_Statement]:
        """One row or bound; or one for each variable of a list."""
        cursor, label = self.cursor, None
        if cursor.at_label():
            label = cursor.peek().text
            cursor.take(2)
        elif (
            cursor.peek().text.lower() in ("and", "with", "where") and cursor.peek(1).kind == "name"
        ):
            cursor.take()
        line = cursor.peek().line
        # HiGHS writes a row with no entries as a label and a relation.
        empty = label is not None and cursor.peek().kind in RELATIONS
        parts = [[Expression()] if empty else self.read_side(wraps=True)]
        relations: list[str] = []
        if cursor.peek().text.lower() == "is":
            cursor.take()
        if cursor.peek().text.lower() in FREE_WORDS:
            statements = self.read_free(parts[0], line)
        else:
            while cursor.peek().kind in RELATIONS and len(relations) < 2:
                relations.append(cursor.take().kind)
                parts.append(self.read_side(wraps=False))
            if not relations:
                raise cursor.unexpected("+, -, <=, >= or =")
            statements = self.combine(label, parts, relations, line)
        if not (cursor.accept(";", ",") or cursor.starts_line() or cursor.at_label()):
            raise cursor.unexpected("the end of the constraint")
        return statements

    def read_side(self, wraps: bool) -> list[Expression]:
        """An expression, or a list of variables with commas between them."""
        cursor = self.cursor
        first = cursor.place
        side = [read_expression(cursor, wraps)]
        if (
            side[0].terms
            and cursor.place == first + 1
            and (wraps or cursor.peek(-3).kind == "number")
        ):
            while cursor.peek().kind == "," and cursor.peek(1).kind == "name":
                side.append(Expression({self.draft.column(cursor.take(2).text).name: 1.0}))
        return side

    def read_free(self, side: list[Expression], line: int) -> list[_Statement]:
        cursor = self.cursor
        if any(list(item.terms.values()) != [1] or item.constant for item in side):
            raise self.draft.error(line, f"only a variable can be {cursor.peek().text}")
        cursor.take()
        if (cursor.peek().text.lower(), cursor.peek(1).text.lower()) == ("in", "sign"):
            cursor.take(2)
        return [_Statement(None, item.terms, -inf, inf, line, True) for item in side]

    def combine(
        self, label: str | None, parts: list[list[Expression]], relations: list[str], line: int
    ) -> list[_Statement]:
        lists = [k for k, side in enumerate(parts) if len(side) > 1]
        if not lists:
            return [self.relate(label, [side[0] for side in parts], relations, line)]
        if len(lists) > 1 or any(side[0].terms for side in parts if len(side) == 1):
            raise self.draft.error(line, "a list of variables can only be compared with numbers")
        return [
            self.relate(
                None, [item if len(side) > 1 else side[0] for side in parts], relations, line
            )._replace(is_typed=True)
            for item in parts[lists[0]]
        ]

    def relate(
        self, label: str | None, parts: list[Expression], relations: list[str], line: int
    ) -> _Statement:
        """Gather the variables on one side."""
        lower: Number | None
        upper: Number | None
        if len(parts) == 3:
            first, body, last = parts
            if first.terms or last.terms or set(relations) not in ({"<="}, {">="}):
                cause = "a range must be: number <= expression <= number (one constraint a line)"
                raise self.draft.error(line, cause)
            ends = [add(side.constant, -body.constant) for side in (first, last)]
            lower, upper = ends if relations[0] == "<=" else ends[::-1]
        else:
            relation = relations[0]
            if not parts[0].terms and parts[1].terms:
                parts, relation = parts[::-1], {"<=": ">=", ">=": "<=", "=": "="}[relation]
            body = Expression(dict(parts[0].terms), parts[0].constant).gain(parts[1], -1.0)
            limit = negate(body.constant)
            lower, upper = None if relation == "<=" else limit, None if relation == ">=" else limit
        if not body.is_sound() or lower != lower or upper != upper:
            raise self.draft.error(line, "only a limit may be infinite, and not a coefficient")
        return _Statement(label, body.terms, lower, upper, line)

    def set_bound(self, statement: _Statement) -> None:
        if not statement.is_on_one_variable():
            raise self.draft.error(statement.line, "a bound must be on one variable")
        (name,) = statement.terms
        self.draft.set_bounds(statement.line, name, *statement.interval())

    def rule_out_truncation(self, sense_alone: bool, from_file: bool) -> None:
        """With no End, the text is a typed model or a file cut short. Its style tells which."""
        line, statements = self.cursor.peek().line, self.statements
        cause = "the model stops with no End, so it may be truncated; if it is whole, add End"
        if self.cursor.by_program or self.sections != {"rows"} or not statements:
            raise self.draft.error(line, cause)
        if sense_alone and not any(item.is_typed or _is_sign_rule(item) for item in statements):
            if from_file and all(item.label for item in statements):
                raise self.draft.error(line, cause)
            if from_file or all(item.label for item in statements):
                self.draft.warn(line, cause)

    def set_domains(self, typed: bool) -> list[_Statement]:
        """Take out the statements that give a variable's domain, and return the rest."""

        def is_candidate(item: _Statement) -> bool:
            return item.label is None and (typed or item.is_typed) and item.is_on_one_variable()

        rest = []
        for item in self.statements:
            stated = any((name, "lower") in self.draft.bound_lines for name in item.terms)
            if is_candidate(item) and _is_sign_rule(item) and not stated:
                self.set_bound(item)
            else:
                rest.append(item)

        rows, replaced = [], set()
        for item in rest:
            low, high = item.interval() if is_candidate(item) else (None, None)
            negative = (low is not None and low < 0) or (high is not None and high <= 0)
            name = next(iter(item.terms), "")
            if not negative or (name, "lower") in self.draft.bound_lines:
                rows.append(item)
                continue
            column = self.draft.columns[name]
            if name not in replaced:
                replaced.add(name)
                column.lower = -inf
                self.draft.warn(
                    item.line,
                    f"this is read as the domain of {name}, in place of {name} >= 0; "
                    "give it a label to make it a constraint",
                )
            column.lower = max(column.lower, -inf if low is None else low)
            column.upper = min(column.upper, inf if high is None else high)
        return rows

    def add_rows(self, statements: list[_Statement]) -> None:
        labels = set()
        for label, terms, lower, upper, line, _ in statements:
            if label is not None and label in labels:
                raise self.draft.error(line, f"the label {label!r} is used twice")
            labels.add(label)
            self.draft.rows.append(
                Row(label, -inf if lower is None else lower, inf if upper is None else upper, terms)
            )

    def finish_bounds(self) -> None:
        for (name, side), line in self.draft.bound_lines.items():
            lone = side == "upper" and (name, "lower") not in self.draft.bound_lines
            if lone and self.draft.columns[name].upper < 0:
                self.draft.warn(
                    line,
                    f"{name!r} keeps its lower bound of 0, which makes the model infeasible; "
                    f"to allow negative values write -inf <= {name} <= ...",
                )
        for name in self.binaries:
            column = self.draft.columns[name]
            column.lower, column.upper = max(column.lower, 0.0), min(column.upper, 1.0)

    def read_comments(self) -> None:
        if named := _NAME_COMMENT.search(self.text):
            self.draft.name = (named[1] or named[2] or "").strip()
        if (found := _GLPK_CONSTANT.search(self.text)) and not self.draft.offset:
            constant = parse_number(found[1])
            if constant and isfinite(constant):
                self.draft.offset = constant
                line = self.text.count("\n", 0, found.start()) + 1
                self.draft.warn(line, "the objective's constant is taken from GLPK's comment")


def _is_sign_rule(item: _Statement) -> bool:
    """`x >= 0` or `x free`."""
    return (
        item.label is None
        and list(item.terms.values()) == [1]
        and (item.lower, item.upper) in ((0, None), (-inf, inf))
    )
