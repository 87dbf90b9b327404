"""The tableau of a basis, with each entry rounded once from its exact value."""

from __future__ import annotations

import numpy as np

from .._model.lp import LP
from ..exact.answers import nearest_float
from ..exact.effort import BUDGET, Effort
from ..exact.program import Program
from ..exact.simplex import Simplex
from ..records import Array, Position
from .rates import Rates


def exact_rates(lp: LP, positions: Array, rough: Rates, is_written: bool) -> Rates:
    """Correct the `rough` ones. With `is_written`, a float stands for a short number."""
    m, n = lp.shape
    effort = Effort(None, 4 * BUDGET)
    program = Program(lp, is_written)
    resting = np.flatnonzero(np.isin(positions, (Position.LOWER, Position.UPPER))).tolist()
    program.count_stand_ins((int(positions[k] == Position.UPPER), k) for k in resting)
    simplex, units = Simplex(program, positions.tolist(), effort), [1] * n + program.row_scales
    simplex.evaluate()
    T, basic = np.empty(rough.T.shape), rough.basic.tolist()
    for place, variable in enumerate(rough.outer.tolist()):
        effort.charge(program.entries + 4 * m, simplex.values[1].bit_length() / 4)
        moves, scale = simplex.follow(variable, 1)
        T[:, place] = [nearest_float(moves[k] * units[variable], scale * units[k]) for k in basic]
    (values, scale), (rates, rate_scale) = simplex.values, simplex.price(program.cost)
    scale, rate_scale = scale * program.limit_scale, rate_scale * abs(program.cost_scale)
    point = [nearest_float(value, scale * unit) for value, unit in zip(values, units, strict=True)]
    reduced = [
        nearest_float(rate * unit, rate_scale) for rate, unit in zip(rates, units, strict=True)
    ]
    return rough._replace(
        T=T,
        values=np.array(point),
        reduced_costs=np.array(reduced),
        unsure=np.zeros_like(rough.unsure),
    )
