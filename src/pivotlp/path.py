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
    """A piecewise-linear objective, as `Solver.path` gives it. It prints as a table.

    Attributes
    ----------
    t : ndarray
        Zero, each kink, and the end.
    fun, x, duals : ndarray
        An optimum for each t. If the costs move, a row of ``x`` stays optimal until the next t. If
        limits move, a row of ``duals`` does.
    status : Status
        It is 0 if the path reaches t = 1, and otherwise says why it ends sooner.

    Examples
    --------
    >>> from pivotlp import Solver, parse
    >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
    >>> path = solver.path(row_upper={"hours": -20})
    >>> path.t, path.fun, path.status
    (array([0.  , 0.25, 0.75]), array([140., 120.,   0.]), <Status.INFEASIBLE: 2>)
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
        """The number of pieces, and where and why the path ends."""
        count = len(self.t) - 1
        pieces = f"{count:,} piece{'s' * (count != 1)}"
        return f"The path has {pieces}, and ends at t = {self.t[-1]:.6g}{_ENDINGS[self.status]}."

    def to_pandas(self, field: str = "x") -> Any:
        """One field as a table, with a row for each t.

        Parameters
        ----------
        field : {"x", "duals", "fun"}, default "x"
            The field.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> solver.path(row_upper={"hours": 100}).to_pandas()["y"].to_dict()
        {0.0: 20.0, 0.5: 0.0, 1.0: 0.0}
        """
        if field not in ("x", "duals", "fun"):
            raise ValueError(f'to_pandas takes "x", "duals" or "fun", not {field!r}')
        pandas = results.pandas()
        axis = self._columns if field == "x" else self._rows
        header = ["fun"] if field == "fun" else axis.to_pandas(pandas)
        index = pandas.Index(self.t, name="t")
        return pandas.DataFrame(getattr(self, field), index, header, copy=True)

    def plot(self, ax: Any = None) -> Any:
        """Draw the objective with its kinks marked. It needs the extra ``plot``.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default on a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> from pivotlp import Solver, parse
        >>> solver = Solver(parse("max 4x + 3y  s.t.  wood: x + y <= 40;  hours: 2x + y <= 60"))
        >>> solver.path(row_upper={"hours": 100}).plot().get_ylabel()
        'objective'
        """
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
