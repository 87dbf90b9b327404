"""Units, idle rows and an unrelated dear block change no answer. stress.py runs more seeds."""

from collections import Counter

import numpy as np
import pytest
from invariance import run_gradient_trial, run_idle_trial, run_trial

# The last seeds once found faults: in the scale of separate parts, in ties and in dualising.
SEEDS = [
    *range(120),
    *(7599, 11413),  # the basis only seems ill-conditioned, and rounded rows must give way
    3371,
    4283,
    7353,
    7708,
    243,
    296,
    748,
    1033,
    1313,
    1646,
    1741,
    1867,
    1902,
    1922,
    2629,
    2679,
    3438,
]
SEEDS += [15764, 16479]


@pytest.mark.usefixtures("each_build")
def test_no_solve_or_analysis_changes():
    seen = Counter()
    for seed in SEEDS:
        wrong, compared = run_trial(seed)
        assert wrong == []
        seen += compared
    assert len(seen) == 11 and min(seen.values()) >= 20


@pytest.mark.usefixtures("each_build")
def test_rows_that_are_switched_off_change_no_ill_conditioned_optimum():
    seeds = (*range(16), 219, 242, 352, 646, 3610, 5270, 11600, 14860)
    assert [case for seed in seeds for case in run_idle_trial(seed)] == []


def test_no_gradient_changes():
    jax = pytest.importorskip("jax")
    from pivotlp.interop.jax import linprog_batch

    def gradient(weights, arguments):
        c, A_ub, b_ub, A_eq, b_eq, bounds = arguments

        def weighted(b_ub, b_eq):
            return linprog_batch(c, A_ub, b_ub, A_eq, b_eq, bounds).x @ weights

        return np.concatenate(jax.jit(jax.grad(weighted, (0, 1)))(b_ub, b_eq))

    with (jax if hasattr(jax, "enable_x64") else jax.experimental).enable_x64(True):
        assert [case for seed in range(2) for case in run_gradient_trial(seed, gradient)] == []
