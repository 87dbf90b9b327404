"""The optimum along a straight line of problems."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._analysis.paths import Corner
from ._model.labels import Axis
from ._model.lp import LP
from .display import results
from .errors import needs_extra
from .records import Array, Status

_ENDINGS = {
    Status.OPTIMAL: "",
    Status.LIMIT: ", where a limit on time or iterations was reached",
    Status.INFEASIBLE: ", beyond which the problem is infeasible",
    Status.UNBOUNDED: ", beyond which the problem is unbounded",
    Status.NUMERICAL: ", beyond which no answer could be proven",
}


@dataclass(frozen=True, eq=False)
class Path:
    """A piecewise-linear objective, as `Solver.path` gives it.

    `t` holds 0, each kink, and the end. `fun`, `x` and `duals` have an optimum for each of those.
    If the costs move, a row of `x` stays optimal until the next t; otherwise a row of `duals` does.
    `status` is 0 if the path reaches t = 1, and otherwise says why it ends sooner.
    """

    t: Array
    fun: Array
    x: Array
    duals: Array
    status: Status
    _rows: Axis = field(repr=False)
    _columns: Axis = field(repr=False)

    @property
    def message(self) -> str:
        count = len(self.t) - 1
        pieces = f"{count:,} piece{'s' * (count != 1)}"
        return f"The path has {pieces}, and ends at t = {self.t[-1]:.6g}{_ENDINGS[self.status]}."

    def to_pandas(self, field: str = "x") -> Any:
        """A DataFrame of "x", "duals" or "fun", with a row for each t."""
        if field not in ("x", "duals", "fun"):
            raise ValueError(f'to_pandas takes "x", "duals" or "fun", not {field!r}')
        pandas = results.pandas()
        axis = self._columns if field == "x" else self._rows
        header = ["fun"] if field == "fun" else axis.to_pandas(pandas)
        index = pandas.Index(self.t, name="t")
        return pandas.DataFrame(getattr(self, field), index, header, copy=True)

    def plot(self, ax: Any = None) -> Any:
        """Draw the objective with its kinks marked, on these matplotlib Axes or on new ones."""
        if ax is None:
            with needs_extra("plot", "a plot"):
                from matplotlib import pyplot
            ax = pyplot.subplots(layout="constrained")[1]
        ax.plot(self.t, self.fun, marker="o", markersize=4, markevery=slice(1, -1))
        ax.set(xlabel="t", ylabel="objective")
        return ax

    def __str__(self) -> str:
        return results.as_text(self.message, self._sheets())

    def _repr_html_(self) -> str:
        return results.as_html(self.message, self._sheets())

    def _sheets(self) -> list[results.Sheet]:
        numbers = [str(k) for k in range(len(self.t))]
        return [("point", numbers, {"t": self.t, "objective": self.fun})]


def path_of(lp: LP, corners: Sequence[Corner], status: Status, moves_costs: bool) -> Path:
    """What is constant on a piece is taken from the solve whose tangent that piece is."""
    here = [corner.point.answer for corner in corners]
    onward = [corner.tangent.answer for corner in corners]
    return Path(
        np.array([corner.point.t for corner in corners], float),
        np.array([answer.fun for answer in here]) + lp.offset,
        np.array([answer.x for answer in (onward if moves_costs else here)]),
        np.array([answer.duals for answer in (here if moves_costs else onward)]),
        Status(status),
        lp.rows.copy(),
        lp.columns.copy(),
    )
