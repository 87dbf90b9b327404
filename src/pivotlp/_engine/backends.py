"""One problem, solved by the kernel or by the textbook solver, in one form of answer."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import NDArray

from .._input.arrays import refuse_not_finite
from .._input.options import Options
from ..kernel.dispatch import build
from ..records import MESSAGES, Answers, Observer, Operands, Shape, Status, Watch
from ..textbook.backend import solve_textbook
from . import two_phase
from .conflicts import describe_infeasibility
from .folding import fold
from .storage import LEAST_CELLS, compressed_if_sparse

Positions = NDArray[np.int8]


def solve_one(
    shape: Shape,
    operands: Operands,
    options: Options,
    maximize: bool = False,
    observer: Observer | None = None,
    basis: Positions | None = None,
    watch: Watch | None = None,
) -> tuple[Answers, Positions | None]:
    """The answers, and the last basis: a Position for each column and then for each row.

    The size of a dense matrix has been admitted. That of a compressed one is admitted here.
    """
    watch = watch or options.start_clock()
    if options.backend != "cython":
        return solve_textbook(shape, operands, options, maximize, watch, observer)
    m, n = shape[0] + shape[1], shape[2]
    if m * n >= LEAST_CELLS:
        operands = compressed_if_sparse(shape, operands)
        if observer is None and (basis is None or not options.fits(m, n)):
            found = solve_folded(shape, operands, options, maximize, watch)
            if found is not None:
                return found
        options.admit(m, n)
    answers = tuple.__new__(Answers, build.plain_answers(m, n))
    job = build.Job(shape, operands, answers, options, maximize)
    if observer is None and basis is None and build.suits_working_set(job):
        working_set = build.WorkingSet(job, watch)
        two_phase.run(working_set)
        if job.is_done():
            return answers, working_set.basis()
    block = build.Block(job, watch, observer)
    if basis is not None:
        block.start_from(basis)
    try:
        two_phase.run(block)
    except build.NotFinite:
        refuse_not_finite(operands)
        raise
    return answers, block.basis()


def solve_folded(
    shape: Shape, operands: Operands, options: Options, maximize: bool, watch: Watch | None
) -> tuple[Answers, Positions | None] | None:
    """None if the problem does not fold, or its own tableau has more to say than the dual's."""
    folded = fold(shape, operands, maximize)
    if folded is None:
        return None
    found = folded.solve(partial(solve_one, maximize=True, watch=watch), options)
    status = found[0].status.item()
    fits = options.fits(shape[0] + shape[1], shape[2])
    if status in (Status.OPTIMAL, Status.LIMIT) or (status == Status.INFEASIBLE and not fits):
        return found
    return None


def message_for(
    answers: Answers, shape: Shape, operands: Operands, options: Options, maximize: bool
) -> str:
    status = answers.status.item()
    if status != Status.INFEASIBLE or options.backend != "cython":
        return MESSAGES[status]
    return describe_infeasibility(
        answers, options, lambda looser: solve_one(shape, operands, looser, maximize)[0]
    )
