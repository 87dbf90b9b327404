"""One problem, solved by the kernel or by the textbook solver, in one form of answer."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._input.arrays import refuse_not_finite
from .._input.options import Options
from ..kernel.dispatch import build
from ..records import MESSAGES, Answers, Observer, Operands, Shape, Status
from ..textbook.backend import solve_textbook
from . import two_phase
from .conflicts import describe_infeasibility

Positions = NDArray[np.int8]


def solve_one(
    shape: Shape,
    operands: Operands,
    options: Options,
    maximize: bool = False,
    observer: Observer | None = None,
    basis: Positions | None = None,
) -> tuple[Answers, Positions | None]:
    """The answers, and the last basis: a Position for each column and then for each row."""
    watch = options.start_clock()
    if options.backend != "cython":
        return solve_textbook(shape, operands, options, maximize, watch, observer)
    answers = tuple.__new__(Answers, build.answers_for_one(shape[0] + shape[1], shape[2]))
    block = build.Block(build.Job(shape, operands, answers, options, maximize), watch, observer)
    if basis is not None:
        block.start_from(basis)
    try:
        two_phase.run(block)
    except build.NotFinite:
        refuse_not_finite(operands)
        raise
    return answers, block.basis()


def message_for(
    answers: Answers, shape: Shape, operands: Operands, options: Options, maximize: bool
) -> str:
    status = answers.status.item()
    if status != Status.INFEASIBLE or options.backend != "cython":
        return MESSAGES[status]
    return describe_infeasibility(
        answers, options, lambda looser: solve_one(shape, operands, looser, maximize)[0]
    )
