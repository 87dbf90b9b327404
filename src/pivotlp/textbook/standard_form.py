"""Standard form: maximise c x subject to A x = b, x >= 0. Only the dual method allows b < 0."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf

from .._model.labels import unique_name
from .model import Model, Number


@dataclass
class Substitution:
    """One of the user's variables, as  shift + the sum of sign * column."""

    name: str
    shift: Number
    terms: list[tuple[int, int]]  # (column, sign)


@dataclass
class Constraint:
    """One equation. It states a limit of the user's `row`, or the upper bound of a `variable`."""

    number: int
    relation: str  # "<=", ">=" or "=", after any negation
    negated: bool
    row: int | None = None
    variable: int | None = None
    is_upper: bool = True
    slack: int | None = None  # the column of its slack or surplus variable
    artificial: int | None = None
    own: int | None = None  # of an equality: a column that is in no other, and starts basic


@dataclass
class StandardForm:
    """The columns are the structural variables, then slacks and surpluses, then artificials.

    The user's objective is `sense * (c x + constant)`.
    """

    columns: list[str] = field(default_factory=list)
    c: list[Number] = field(default_factory=list)
    A: list[list[Number]] = field(default_factory=list)
    b: list[Number] = field(default_factory=list)
    constant: Number = 0
    sense: int = 1
    substitutions: list[Substitution] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    first_artificial: int = 0

    def recover(self, values: list[Number], direction: bool = False) -> list[Number]:
        """The user's variables at a point of this form, or along a direction in it."""
        return [
            sum(
                (sign * values[j] for j, sign in variable.terms), 0 if direction else variable.shift
            )
            for variable in self.substitutions
        ]

    def column_for(self, name: str) -> str:
        """A variable's own name stands for its column, or for its positive part if it is free."""
        own = (self.columns[item.terms[0][0]] for item in self.substitutions if item.name == name)
        return name if name in self.columns else next(own, name)

    def row_multipliers(self, prices: list[Number], count: int) -> list[Number]:
        """From a multiplier for each equation to one for each of the user's `count` rows."""
        totals = [self.constant * 0] * count
        for constraint, price in zip(self.constraints, prices, strict=True):
            if constraint.row is not None:
                totals[constraint.row] += -price if constraint.negated else price
        return totals


@dataclass(frozen=True)
class Notation:
    slacks: str = "s"  # or "x", which numbers them on from the variables
    uses_own_slacks: bool = False
    #: For the dual simplex method: each inequality is made <=, whatever the sign of its limit.
    is_for_dual: bool = False


def _lone_variables(model: Model) -> dict[int, list[int]]:
    """By equality, the variables that are in no other equation. The likeliest slack is first."""
    limited = [i for i, limits in enumerate(model.row_limits) if limits != (-inf, inf)]
    found: dict[int, list[int]] = {}
    for j in sorted(range(len(model.c)), key=lambda j: (model.c[j] != 0, -j)):
        rows, (low, high) = [i for i in limited if model.rows[i][j]], model.bounds[j]
        if (
            len(rows) == 1
            and len(set(model.row_limits[rows[0]])) == 1
            and (low == -inf or high == inf)
        ):
            found.setdefault(rows[0], []).append(j)
    return found


def standardize(
    model: Model,
    names: list[str] | None = None,
    offset: Number = 0,
    notation: Notation | None = None,
) -> StandardForm:
    notation = notation or Notation()
    lone = _lone_variables(model) if notation.uses_own_slacks else {}
    names = names or [f"x{j + 1}" for j in range(len(model.c))]
    form = StandardForm(sense=1 if model.maximize else -1)
    taken = set(names)
    zero, one = model.number(0), model.number(1)

    def add_column(name: str) -> int:
        form.columns.append(unique_name(name, taken, "'"))
        return len(form.columns) - 1

    for name, (low, high) in zip(names, model.bounds, strict=True):
        if low == 0:
            taken.remove(name)
            shift, terms = zero, [(add_column(name), 1)]
        elif low > -inf:
            shift, terms = low, [(add_column(name), 1)]
        elif high < inf:
            shift, terms = high, [(add_column(name), -1)]
        else:
            shift, terms = zero, [(add_column(f"{name}+"), 1), (add_column(f"{name}-"), -1)]
        form.substitutions.append(Substitution(name, shift, terms))
    signs = [(j, sign) for j, item in enumerate(form.substitutions) for _, sign in item.terms]
    shifts = [(j, item.shift) for j, item in enumerate(form.substitutions) if item.shift]

    def substitute(coefficients: list[Number]) -> tuple[list[Number], Number]:
        constant = sum((coefficients[j] * shift for j, shift in shifts), zero)
        return [coefficients[j] * sign for j, sign in signs], constant

    def add_equation(constraint: Constraint, coefficients: list[Number], limit: Number) -> None:
        row, constant = substitute(coefficients)
        limit -= constant
        is_negated = constraint.relation == ">=" if notation.is_for_dual else limit < 0
        for j in lone.get(constraint.row, []) if constraint.row is not None else ():
            for column, _ in form.substitutions[j].terms:
                if constraint.own is None and (notation.is_for_dual or row[column] * limit >= 0):
                    constraint.own, is_negated = column, row[column] < 0
        if is_negated:
            row, limit, constraint.negated = [-a for a in row], -limit, True
            constraint.relation = {"<=": ">=", ">=": "<=", "=": "="}[constraint.relation]
        form.constraints.append(constraint)
        form.A.append(row)
        form.b.append(limit)

    # Constraint i is the user's row i. The second half of a range, and upper bounds, come after.
    later: list[tuple[Constraint, list[Number], Number]] = []
    for i, (row, (low, high)) in enumerate(zip(model.rows, model.row_limits, strict=True)):
        at_least = Constraint(i + 1, ">=", False, row=i, is_upper=False)
        if high < inf:
            is_equation = low == high and (i in lone or not notation.is_for_dual)
            add_equation(Constraint(i + 1, "=" if is_equation else "<=", False, row=i), row, high)
            if low > -inf and not is_equation:
                later.append((at_least, row, low))
        elif low > -inf:
            add_equation(at_least, row, low)
    for j, (low, high) in enumerate(model.bounds):
        if low > -inf and high < inf:
            unit = [one if k == j else zero for k in range(len(names))]
            later.append((Constraint(0, "<=", False, variable=j), unit, high))
    for number, (constraint, row, limit) in enumerate(later, len(model.rows) + 1):
        constraint.number = number
        add_equation(constraint, row, limit)

    inequalities = [item for item in form.constraints if item.relation != "="]
    for number, constraint in enumerate(inequalities, len(names) + 1):
        letter = "s" if constraint.relation == "<=" else "e"
        name = f"x{number}" if notation.slacks == "x" else f"{letter}{constraint.number}"
        constraint.slack = add_column(name)
    form.first_artificial = len(form.columns)
    for constraint in form.constraints:
        if constraint.relation != "<=" and constraint.own is None:
            constraint.artificial = add_column(f"a{constraint.number}")
    for constraint, row in zip(form.constraints, form.A, strict=True):
        row += [zero] * (len(form.columns) - len(row))
        if constraint.slack is not None:
            row[constraint.slack] = one if constraint.relation == "<=" else -one
        if constraint.artificial is not None:
            row[constraint.artificial] = one

    costs, constant = substitute(model.c)
    form.c = [form.sense * cost for cost in costs] + [zero] * (len(form.columns) - len(costs))
    form.constant = form.sense * (constant + offset)
    return form
