"""Looking into a batch, and into its answers, a problem or a few at a time."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..records import LIMIT, OPTIMAL, Array, Position
from .answer import Answer
from .lp import LP, Blocks, OwnLines
from .matrix import Dense, Matrix
from .normalise import NO_LIMIT, VECTORS
from .rationals import to_floats
from .supplies import Supply, chunk_of


def _pieces(part: Any) -> list[Any]:
    return [part.top, part.bottom] if isinstance(part, Blocks) else [part]


def varies(part: Any, core: int = 1) -> bool:
    return any(isinstance(own, Supply) or np.ndim(own) > core for own in _pieces(part))


def limits_vary(lp: LP) -> bool:
    return lp.is_batch and any(varies(getattr(lp, name)) for name in NO_LIMIT)


def sharing_of(lp: LP) -> int:
    """How many problems have each matrix."""
    if isinstance(lp.A, Matrix):
        return lp.count
    return min(getattr(own, "sharing", 1) for own in _pieces(lp.A) if varies(own, 2))


def width_of(lp: LP) -> int:
    """The doubles that are made for each problem when a chunk is put together."""
    return sum(getattr(getattr(lp, name), "width", 0) for name in VECTORS)


def equalities_of(lp: LP) -> int:
    """How many rows are known to be equalities in every problem."""
    if isinstance(lp.row_upper, Blocks):
        return lp.m - lp.row_upper.top_rows
    return 0 if lp.is_batch else int(np.count_nonzero(lp.row_lower == lp.row_upper))


def rows_of(part: Any, core: int, start: int, stop: int) -> Array:
    """As chunk_of, for any part but a shared Matrix."""
    if not isinstance(part, Blocks):
        return chunk_of(part, core, start, stop)
    rest = part.shape[1:]
    heights = part.top_rows, part.shape[0] - part.top_rows
    blocks = [
        np.full((height, *rest), -np.inf) if own is None else chunk_of(own, core, start, stop)
        for own, height in zip(_pieces(part), heights, strict=True)
    ]
    if any(block.ndim > core for block in blocks):
        blocks = [np.broadcast_to(b, (stop - start, *b.shape[-core:])) for b in blocks]
    return np.concatenate(blocks, -core)


def _one(part: Any, core: int, i: int) -> Array:
    rows = rows_of(part, core, i, i + 1)
    return np.ascontiguousarray(rows[0] if rows.ndim > core else rows)


def member(lp: LP, i: int) -> LP:
    """Problem i by itself."""
    if not lp.is_batch:
        return lp
    vectors = {name: _one(getattr(lp, name), 1, i) for name in VECTORS}
    for name in ("lower", "upper"):  # in SciPy's spelling, NaN is no bound
        vectors[name] = np.where(np.isnan(vectors[name]), NO_LIMIT[name], vectors[name])
    A = lp.A if isinstance(lp.A, Matrix) else Dense.of(_one(lp.A, 2, i))
    if lp.own_lines is not None:
        A = A.copy()
        A.values.put(lp.own_lines.places, _one(lp.own_lines.values, 1, i))
    return lp.replace(A=A, lead=None, own_lines=None, **vectors)


def is_sweep(lp: LP) -> bool:
    """Whether the problems come in an order in which they move steadily one way."""
    names = [name for name in VECTORS if varies(getattr(lp, name))]
    if lp.count < 4 or not names or lp.own_lines is not None:
        return False
    places = 0, 1, lp.count // 2, lp.count // 2 + 1, lp.count - 1
    points = [np.concatenate([_one(getattr(lp, k), 1, i) for k in names]) for i in places]
    with np.errstate(invalid="ignore"):
        steps = np.diff(points, axis=0)
    first, _, middle, _ = lengths = np.abs(np.where(np.isnan(steps), 0, steps)).sum(axis=1)
    return bool(max(first, middle) <= max(0.1, 1.5 / lp.count) * lengths.sum() < np.inf)


def some_of(lp: LP, start: int, stop: int, which: Any = slice(None)) -> LP:
    """Those of the problems from `start` to `stop`, with whatever varies as a plain stack."""

    def stacked(part: Any) -> Array:
        rows = chunk_of(part, 1, start, stop)
        return rows if rows.ndim == 1 else rows[which]

    own = lp.own_lines
    return lp.replace(
        lead=(len(np.arange(start, stop)[which]),),
        own_lines=own and OwnLines(own.rows, own.lines, own.places, stacked(own.values)),
        **{name: stacked(getattr(lp, name)) for name in VECTORS},
    )


def answers_at(answers: Answer, which: Array) -> Answer:
    found = Answer(answers.m, answers.n, len(which), answers.kept)
    for own, array in zip(found.arrays(), answers.arrays(), strict=True):
        if own is not None:
            own[:] = array[which]
    return found


def put_answers(answers: Answer, which: Any, found: Answer) -> None:
    for own, array in zip(answers.arrays(), found.arrays(), strict=True):
        if own is not None:
            own[which] = array


def put_unfinished(answers: Answer, which: int | slice) -> None:
    for array in answers.arrays():
        if array is not None:
            array[which] = np.nan if array.dtype.kind == "f" else -1
    answers.statuses[which] = LIMIT
    answers.nits[which] = 0


def put_member(answers: Answer, i: int, lp: LP, found: Answer) -> None:
    """`found` answers `lp`, which is problem i."""

    def floats(name: str) -> Array:
        array: Array = getattr(found, name)
        return to_floats(array) if found.is_exact else array

    put_unfinished(answers, i)
    answers.statuses[i] = found.status
    answers.nits[i] = found.nit
    answers.objectives[i] = floats("objectives")[0]
    for name in answers.kept - {"slacks", "basic"}:
        getattr(answers, name)[i] = floats(name)
    if answers.slacks is not None:
        answers.slacks[i] = lp.row_upper - floats("activities")
    positions = found.positions
    if answers.basic is not None and found.status == OPTIMAL and positions is not None:
        basic = np.flatnonzero(positions[: lp.n] == Position.BASIC)
        tight = np.flatnonzero(positions[lp.n :] != Position.BASIC)
        answers.basic[i, : len(basic)] = basic
        answers.tight[i, : len(tight)] = tight
        answers.basic_values[i] = 0
        answers.basic_values[i, : len(basic)] = floats("x")[basic]
