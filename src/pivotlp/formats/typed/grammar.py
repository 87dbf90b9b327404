"""The grammar of a hand-written model, once it has been cut into words."""

from __future__ import annotations

import re
from math import inf, isfinite
from typing import NamedTuple

from ..keywords import FREE_WORDS, INTEGER_WORDS
from ..numbers import Number, add, divide, negate
from .draft import Row
from .expressions import Expression, read_expression
from .tokens import RELATIONS, Cursor


class Statement(NamedTuple):
    """lower <= terms <= upper, where a side that is not stated is None."""

    label: str | None
    terms: dict[str, Number]
    lower: Number | None
    upper: Number | None
    line: int
    #: From `x, y >= 0` or `x free`.
    is_typed: bool = False
    #: The variables that stand only to the right of the relation.
    on_the_right: tuple[str, ...] = ()

    def interval(self) -> tuple[Number | None, Number | None]:
        """What a statement on one variable says of that variable."""
        (factor,) = self.terms.values()
        low, high = (None if side is None else divide(side, factor) for side in self[2:4])
        return (low, high) if factor > 0 else (high, low)

    def is_on_one_variable(self) -> bool:
        return len(self.terms) == 1 and all(self.terms.values())


class Reader:
    def __init__(self, cursor: Cursor) -> None:
        self.cursor, self.draft = cursor, cursor.draft
        self.objective: set[str] = set()
        self.objective_line = 1
        self.names_objective = False
        self.statements: list[Statement] = []
        self.sections: set[str] = set()
        self.binaries: list[str] = []

    def read(self) -> None:
        cursor = self.cursor
        sense_alone = cursor.starts_line(1)
        self.read_objective()
        while cursor.peek().kind and "end" not in self.sections:
            self.read_section()
        if cursor.peek().kind:
            raise self.draft.error(cursor.peek().line, "there is text after End")
        if "end" not in self.sections:
            self.rule_out_truncation(sense_alone)
        self.add_rows(self.set_domains(typed=self.sections <= {"rows"}))
        self.finish_bounds()

    def read_objective(self) -> None:
        cursor, draft = self.cursor, self.draft
        word = cursor.peek().text.lower()
        if not re.fullmatch("(max|min)(imi[sz]e|imum|\\.)?", word):
            raise cursor.unexpected("Minimize or Maximize")
        draft.maximize = cursor.take().text.lower().startswith("max")
        if cursor.peek().text.lower().startswith("multi") and "multi-obj" in draft.text.lower():
            raise draft.unsupported(cursor.peek().line, "several objectives")
        cursor.accept(":", "=")
        if not self.at_rows() and (cursor.at_label() or cursor.peek(1).kind == "="):
            draft.objective_name = cursor.peek().text
            self.names_objective = True
            cursor.take(2)
        if not (self.at_rows() or cursor.keyword() or cursor.accept(";")):
            line = self.objective_line = cursor.peek().line
            objective = read_expression(cursor, wraps=True)
            if not (objective.is_sound() and isfinite(objective.constant)):
                raise draft.error(line, "the objective's numbers must be finite")
            draft.offset, self.objective = objective.constant, set(objective.terms)
            for name, cost in objective.terms.items():
                draft.columns[name].cost = cost
            cursor.accept(";", ",")
        self.open_rows()

    def open_rows(self) -> None:
        cursor = self.cursor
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
                for statement in self.read_statement(in_rows=False):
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
        self.cursor.awaits_rows = False
        while not self.at_boundary():
            self.statements += self.read_statement(in_rows=True)

    def read_integers(self, binary: bool) -> None:
        cursor = self.cursor
        while not self.at_boundary():
            if cursor.peek().kind != "name":
                raise cursor.unexpected("a variable")
            token = cursor.take()
            self.make_integer([self.draft.column(token.text).name], token.line, binary)
            cursor.accept(",", ";")

    def make_integer(self, names: list[str], line: int, binary: bool) -> None:
        self.draft.note_integer(line)
        if binary:
            self.binaries += names

    def read_statement(self, in_rows: bool) -> list[Statement]:
        """One row or bound; or one for each variable of a list."""
        cursor, label = self.cursor, None
        cursor.forget()
        if cursor.at_label():
            label = cursor.peek().text
            cursor.take(2)
        elif self.at_word("and", "with", "where") and cursor.peek(1).kind in ("name", "number"):
            cursor.take()
        line = cursor.peek().line
        # A row with no entries may be just its relation.
        empty = cursor.peek().kind in RELATIONS and in_rows
        if empty and label is None:
            self.draft.warn(line, "this relation has no left side; it is read as an empty row")
        parts = [[Expression()] if empty else self.read_side(True)]
        if self.at_word("is", "are"):
            cursor.take()
        statements: list[Statement] = []
        if cursor.peek().text.lower() in FREE_WORDS:
            statements = self.read_free(parts[0], line)
        elif not self.at_word(*INTEGER_WORDS) or cursor.starts_line():
            statements = self.combine(label, parts, self.read_relations(parts, empty), line)
        self.read_integer_words([item for side in parts for item in side], line)
        if not (cursor.accept(";", ",") or cursor.starts_line() or cursor.at_label()):
            raise cursor.unexpected("the end of the constraint")
        return statements

    def at_word(self, *words: str) -> bool:
        return self.cursor.peek().text.lower() in words

    def read_relations(self, parts: list[list[Expression]], empty: bool) -> list[str]:
        """Add the sides that follow the first to `parts`, and return the relations between them."""
        cursor = self.cursor
        relations: list[str] = []
        may_be_range = not (parts[0][0].terms or empty)
        while cursor.peek().kind in RELATIONS and len(relations) < 2:
            if relations and cursor.starts_line() and not may_be_range:
                break
            relations.append(cursor.take().kind)
            parts.append(self.read_side(False))
        if not relations:
            raise cursor.unexpected("+, -, <=, >= or =")
        return relations

    def read_integer_words(self, sides: list[Expression], line: int) -> None:
        """`x >= 0, integer`, and `x, y binary`."""
        cursor, ahead = self.cursor, 0
        while cursor.peek(ahead).text.lower() in (",", "and", "are", "is", "all"):
            ahead += 1
        word = cursor.peek(ahead)
        if word.text.lower() not in INTEGER_WORDS or word.text in self.draft.columns:
            return
        if not word.opens_line or ahead:
            cursor.take(ahead + 1)
            names = [name for side in sides for name in side.terms]
            self.make_integer(names, line, word.text.lower().startswith("bin"))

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
                if cursor.peek(1).text.lower() in INTEGER_WORDS and cursor.starts_line(2):
                    break
                side.append(Expression({self.draft.column(cursor.take(2).text).name: 1.0}))
        return side

    def read_free(self, side: list[Expression], line: int) -> list[Statement]:
        cursor = self.cursor
        if any(list(item.terms.values()) != [1] or item.constant for item in side):
            raise self.draft.error(line, f"only a variable can be {cursor.peek().text}")
        cursor.take()
        if (cursor.peek().text.lower(), cursor.peek(1).text.lower()) == ("in", "sign"):
            cursor.take(2)
        return [Statement(None, item.terms, -inf, inf, line, True) for item in side]

    def combine(
        self, label: str | None, parts: list[list[Expression]], relations: list[str], line: int
    ) -> list[Statement]:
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
    ) -> Statement:
        """Gather the variables on one side."""
        lower: Number | None
        upper: Number | None
        right: tuple[str, ...] = ()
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
            right = tuple(name for name in parts[1].terms if name not in parts[0].terms)
            lower, upper = None if relation == "<=" else limit, None if relation == ">=" else limit
        if not body.is_sound() or lower != lower or upper != upper:
            raise self.draft.error(line, "only a limit may be infinite, and not a coefficient")
        return Statement(label, body.terms, lower, upper, line, False, right)

    def set_bound(self, statement: Statement) -> None:
        if not statement.is_on_one_variable():
            raise self.draft.error(statement.line, "a bound must be on one variable")
        (name,) = statement.terms
        self.draft.set_bounds(statement.line, name, *statement.interval())

    def rule_out_truncation(self, sense_alone: bool) -> None:
        """With no End, the text is a typed model or a file cut short. Its style tells which."""
        line, statements = self.cursor.peek().line, self.statements
        from_file = self.draft.source.from_file
        if self.sections != {"rows"} or not statements:
            raise self.draft.error(line, self.draft.NO_END)
        if any(item.is_typed or _is_sign_rule(item) for item in statements):
            return
        is_labelled = all(item.label for item in statements)
        if from_file and sense_alone and is_labelled:
            raise self.draft.error(line, self.draft.NO_END)
        is_like_lindo = self.draft.text.lstrip().startswith(("MAX ", "MIN "))
        if sense_alone + is_labelled + from_file >= 2 or (from_file and is_like_lindo):
            self.draft.warn(line, self.draft.NO_END)

    def set_domains(self, typed: bool) -> list[Statement]:
        """Take out the statements that give a variable's domain, and return the rest."""

        def is_candidate(item: Statement) -> bool:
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

    def add_rows(self, statements: list[Statement]) -> None:
        labels = set()
        for item in statements:
            if item.label is not None and item.label in labels:
                raise self.draft.error(item.line, f"the label {item.label!r} is used twice")
            labels.add(item.label)
            lower = -inf if item.lower is None else item.lower
            upper = inf if item.upper is None else item.upper
            self.draft.rows.append(Row(item.label, lower, upper, item.terms))

    def finish_bounds(self) -> None:
        for (name, _), line in self.draft.bound_lines.items():
            if self.draft.columns[name].upper < 0 and (name, "lower") not in self.draft.bound_lines:
                self.draft.warn_of_empty_domain(line, name)
        for name in self.binaries:
            column = self.draft.columns[name]
            column.lower, column.upper = max(column.lower, 0.0), min(column.upper, 1.0)


def _is_sign_rule(item: Statement) -> bool:
    """`x >= 0` or `x free`."""
    return (
        item.label is None
        and list(item.terms.values()) == [1]
        and (item.lower, item.upper) in ((0, None), (-inf, inf))
    )
