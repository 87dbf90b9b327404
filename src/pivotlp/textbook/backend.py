"""The textbook solver behind backend="python" and backend="exact"."""

from __future__ import annotations

from operator import mul

import numpy as np

from .._model.answer import Answer
from .._model.lp import LP
from .._model.options import PRICING_RULES, Options
from .._model.stand_ins import has_huge_limits
from .._model.tolerances import INFINITE_BOUND, ORDINARY_STEP
from ..records import Array, Observer, Position, Status, Watch
from .method import TwoPhase
from .model import Model, Number
from .proof import Prover
from .standard_form import standardize
from .tableau import Tableau


class _Supervised(TwoPhase):
    """The method within the caller's limits, and with the caller's callback."""

    def __init__(
        self, tableau: Tableau, options: Options, watch: Watch | None, observer: Observer | None
    ) -> None:
        super().__init__(tableau, PRICING_RULES[options.pricing] == "bland")
        self.maxiter, self.watch, self.observer = options.maxiter, watch, observer

    def must_stop(self) -> bool:
        return self.iterations >= self.maxiter or (self.watch is not None and self.watch())

    def step(self, row: int, column: int, ratios: list[Number | None]) -> None:
        super().step(row, column, ratios)
        if self.observer is not None:
            point = self.tableau.form.recover(self.tableau.values())
            self.observer(point, self.phase, self.iterations)


def model_of(lp: LP, exact: bool, watch: Watch | None = None) -> Model:
    """The stand-ins for infinity are left out, unless the answer would then break one."""
    model = Model.of(lp, exact)
    if not has_huge_limits(lp) or model.has_crossed_limits():
        return model
    whole = Model.of(lp, exact, all_count=True)
    method = _Supervised(Tableau(standardize(model), model.tolerance), Options(), watch, None)
    status, tableau = method.run(), method.tableau
    points = [tableau.form.recover(tableau.values())]
    if status == Status.UNBOUNDED:
        ray = tableau.form.recover(tableau.direction(method.unbounded_column), direction=True)
        points.append([move / max(map(abs, ray)) * int(ORDINARY_STEP) for move in ray])
    for x in points if status in (Status.OPTIMAL, Status.UNBOUNDED) else ():
        values = [*x, *(sum(map(mul, row, x)) for row in model.rows)]
        for value, (low, high) in zip(values, whole.bounds + whole.row_limits, strict=True):
            if value > high >= INFINITE_BOUND or value < low <= -INFINITE_BOUND:
                return whole
    return model


def solve_textbook(
    lp: LP, options: Options, watch: Watch | None, observer: Observer | None
) -> Answer:
    exact = options.backend == "exact"
    model = model_of(lp, exact, watch)
    answer = Answer.blank(lp.m, lp.n, Status.LIMIT, is_exact=exact)
    if watch is not None and watch():
        return answer
    if model.has_crossed_limits():
        answer.status = Status.INFEASIBLE
        answer.duals[:] = model.number(0)
        return answer

    method = _Supervised(Tableau(standardize(model), model.tolerance), options, watch, observer)
    status = method.run()
    is_verdict = status not in (Status.LIMIT, Status.NUMERICAL)
    if is_verdict and not _prove(status, method, model, answer):
        status = Status.NUMERICAL
    answer.status = status
    answer.nit = method.iterations
    if status == Status.OPTIMAL:
        answer.positions = _positions(method.tableau, model)
    return answer


def _prove(status: Status, method: TwoPhase, model: Model, answer: Answer) -> bool:
    """Read the proof off the last tableau, and store it if it holds."""
    tableau, form, prover = method.tableau, method.tableau.form, Prover(model)

    def cleaned(values: list[Number]) -> list[Number]:
        return [value if abs(value) > model.tolerance / 100 else tableau.zero for value in values]

    y = [0 - price for price in form.row_multipliers(cleaned(tableau.prices()), len(model.rows))]
    if status == Status.INFEASIBLE:
        if not prover.is_farkas(y):
            return False
        answer.duals[:] = y
        return True
    point = form.recover(cleaned(tableau.values()))
    x = [min(max(value, low), high) for value, (low, high) in zip(point, model.bounds, strict=True)]
    if status == Status.UNBOUNDED:
        ray = form.recover(cleaned(tableau.direction(method.unbounded_column)), direction=True)
        if not (prover.is_feasible(x) and prover.is_ray(ray)):
            return False
        answer.x[:], answer.reduced_costs[:] = x, ray
        return True
    reduced = prover.reduced_costs(prover.costs, y)
    if not prover.is_optimal(x, y, reduced):
        return False
    objective, *activities = (total for total, _ in prover.weighted_sums([model.c, *model.rows], x))
    answer.fun, answer.x[:], answer.activities[:] = objective, x, activities
    answer.duals[:] = [0 - form.sense * value for value in y]
    answer.reduced_costs[:] = [0 - form.sense * value for value in reduced]
    return True


def _positions(tableau: Tableau, model: Model) -> Array:
    """The basis in terms of the user's columns and rows."""
    form, basic, n = tableau.form, set(tableau.basis), len(model.c)
    positions = np.full(n + len(model.rows), Position.BASIC, np.int8)
    for j, variable in enumerate(form.substitutions):
        if not any(column in basic for column, _ in variable.terms):
            resting = Position.LOWER if variable.terms[0][1] > 0 else Position.UPPER
            positions[j] = resting if len(variable.terms) == 1 else Position.ZERO
    for item in form.constraints:
        if item.slack not in basic and item.artificial not in tableau.redundant:
            place = item.variable if item.row is None else n + item.row
            positions[place] = Position.UPPER if item.is_upper else Position.LOWER
    return positions
