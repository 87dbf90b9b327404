"""The grammar of LP text, once it has been cut into words. Each dialect builds on it."""

from __future__ import annotations

import re
from collections import Counter
from math import inf, isfinite
from typing import NamedTuple

from ..._model.labels import unique_name
from ..draft import Draft, Row
from ..numbers import Number, add, divide, negate, parse_number
from .expressions import Expression, read_expression
from .tokens import FREE_WORDS, INTEGER_WORDS, RELATIONS, Cursor

_NAME_COMMENT = re.compile(
    r"\\(?<![^\n]\\)(?: ?Problem name:(.*)|(?<!\n\\)\* (?:Problem: )?(.*) \*\\$)", re.MULTILINE
)
_GLPK_CONSTANT = re.compile(r"\\\* constant term = (\S+) \*\\$", re.MULTILINE)


class Statement(NamedTuple):
    """lower <= terms <= upper, where a side that is not stated is None."""

    label: str | None
    terms: dict[str, Number]
    lower: Number | None
    upper: Number | None
    line: int
    #: From `x, y >= 0` or `x free`, which no program writes among the rows.
    is_typed: bool = False
    owner: int = -1  # see Row
    #: The variables that stand only to the right of the relation.
    on_the_right: tuple[str, ...] = ()
    is_mixed: bool = False  # both sides have variables

    def interval(self) -> tuple[Number | None, Number | None]:
        """What a statement on one variable says of that variable."""
        (factor,) = self.terms.values()
        low, high = (None if side is None else divide(side, factor) for side in self[2:4])
        return (low, high) if factor > 0 else (high, low)

    def is_on_one_variable(self) -> bool:
        return len(self.terms) == 1 and all(self.terms.values())


class Reader:
    is_typed = True  # the allowances for typed models apply, and a line can end a statement

    def __init__(self, cursor: Cursor) -> None:
        self.cursor, self.draft = cursor, cursor.draft
        self.objective: set[str] = set()
        self.objective_line, self.begun = 1, 0
        self.statements: list[Statement] = []
        self.sections: set[str] = set()
        self.binaries: list[str] = []

    def read(self) -> Draft:
        cursor = self.cursor
        sense_alone = cursor.starts_line(1)
        self.read_objective()
        while cursor.peek().kind and "end" not in self.sections:
            self.read_section()
        self.read_after_end()
        if "end" not in self.sections:
            self.rule_out_truncation(sense_alone)
        self.add_rows(self.set_domains(typed=self.sections <= {"rows"}))
        self.finish_bounds()
        self.read_comments()
        return self.draft

    def read_after_end(self) -> None:
        if self.cursor.peek().kind:
            raise self.draft.error(self.cursor.peek().line, "there is text after End")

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
        self.begun += 1
        if cursor.at_label():
            label = cursor.peek().text
            cursor.take(2)
        elif self.at_word("and", "with", "where") and cursor.peek(1).kind in ("name", "number"):
            cursor.take()
        line, owner = cursor.peek().line, self.begun if in_rows else -1
        # A program may write a row with no entries as just its relation.
        empty = cursor.peek().kind in RELATIONS and in_rows
        if empty and label is None:
            self.draft.warn(line, "this relation has no left side; it is read as an empty row")
        parts = [[Expression()] if empty else self.read_side(True, owner)]
        if self.at_word("is", "are"):
            cursor.take()
        statements: list[Statement] = []
        if cursor.peek().text.lower() in FREE_WORDS:
            statements = self.read_free(parts[0], line)
        elif not self.at_word(*INTEGER_WORDS) or cursor.starts_line():
            statements = self.combine(label, parts, self.read_relations(parts, empty, owner), line)
        if not cursor.by_program:
            self.read_integer_words([item for side in parts for item in side], line)
        if not (cursor.accept(";", ",") or cursor.starts_line() or cursor.at_label()):
            raise cursor.unexpected("the end of the constraint")
        return statements

    def at_word(self, *words: str) -> bool:
        return not self.cursor.is_spaced and self.cursor.peek().text.lower() in words

    def read_relations(self, parts: list[list[Expression]], empty: bool, owner: int) -> list[str]:
        """Add the sides that follow the first to `parts`, and return the relations between them."""
        cursor = self.cursor
        relations: list[str] = []
        may_be_range = not (parts[0][0].terms or empty)
        while cursor.peek().kind in RELATIONS and len(relations) < 2:
            if relations and cursor.starts_line() and not may_be_range:
                break
            relations.append(cursor.take().kind)
            in_middle = may_be_range and len(relations) == 1 and cursor.by_program and owner >= 0
            parts.append(self.read_side(in_middle or not self.is_typed, -1))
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

    def read_side(self, wraps: bool, owner: int) -> list[Expression]:
        """An expression, or a list of variables with commas between them."""
        cursor = self.cursor
        first = cursor.place
        side = [read_expression(cursor, wraps, owner)]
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
        mixed = len(parts) == 2 and all(part.terms for part in parts)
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
        return Statement(label, body.terms, lower, upper, line, False, self.begun, right, mixed)

    def set_bound(self, statement: Statement) -> None:
        if not statement.is_on_one_variable():
            raise self.draft.error(statement.line, "a bound must be on one variable")
        (name,) = statement.terms
        self.draft.set_bounds(statement.line, name, *statement.interval())

    def rule_out_truncation(self, sense_alone: bool) -> None:
        """With no End, the text is a typed model or a file cut short. Its style tells which."""
        line, statements = self.cursor.peek().line, self.statements
        from_file = self.draft.source.from_file
        cause = "the model stops with no End, so it may be truncated; if it is whole, add End"
        if self.cursor.by_program or self.sections != {"rows"} or not statements:
            raise self.draft.error(line, cause)
        if sense_alone and not any(item.is_typed or _is_sign_rule(item) for item in statements):
            if from_file and all(item.label for item in statements):
                raise self.draft.error(line, cause)
            if from_file or all(item.label for item in statements):
                self.draft.warn(line, cause)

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
        taken = {item.label for item in statements if item.label is not None}
        uses: Counter[str | None] = Counter()
        for label, terms, lower, upper, line, _, owner, *_ in statements:
            name, uses[label] = label, uses[label] + 1
            if label is not None and uses[label] > 1:
                if not self.cursor.by_program:
                    raise self.draft.error(line, f"the label {label!r} is used twice")
                name = unique_name(f"{label}_{uses[label]}", taken)
                self.draft.warn(line, f"the label {label!r} is used again; this row is {name!r}")
            limits = -inf if lower is None else lower, inf if upper is None else upper
            self.draft.rows.append(Row(name, *limits, terms, owner))

    def finish_bounds(self) -> None:
        for (name, _), line in self.draft.bound_lines.items():
            if self.draft.columns[name].upper < 0 and (name, "lower") not in self.draft.bound_lines:
                self.draft.warn(
                    line,
                    f"{name!r} keeps its lower bound of 0, which makes the model infeasible; "
                    f"to allow negative values write -inf <= {name} <= ...",
                )
        for name in self.binaries:
            column = self.draft.columns[name]
            column.lower, column.upper = max(column.lower, 0.0), min(column.upper, 1.0)

    def read_comments(self) -> None:
        text = self.draft.source.text
        if "\\" not in text:
            return
        if named := _NAME_COMMENT.search(text):
            self.draft.name = (named[1] or named[2] or "").strip()
        if (found := _GLPK_CONSTANT.search(text)) and not self.draft.offset:
            constant = parse_number(found[1])
            if constant and isfinite(constant):
                self.draft.offset = constant
                line = self.draft.source.line_at(found.start())
                self.draft.warn(line, "the objective's constant is taken from GLPK's comment")


def _is_sign_rule(item: Statement) -> bool:
    """`x >= 0` or `x free`."""
    return (
        item.label is None
        and list(item.terms.values()) == [1]
        and (item.lower, item.upper) in ((0, None), (-inf, inf))
    )
