"""The tests' own proofs reject wrong answers, whatever the units."""

import copy

import pytest
from proofs import assert_proven

from pivotlp import Problem, solve


def spoiled(solution, field, factor):
    state = copy.deepcopy(solution.__getstate__())
    state[field] *= factor
    changed = copy.copy(solution)
    changed.__setstate__(state)
    return changed


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize("field", ["x", "duals", "fun"])
@pytest.mark.parametrize("factor", [1 - 1e-6, 1 + 1e-6])
def test_a_slightly_wrong_answer_is_rejected(unit, field, factor):
    problem = Problem([-4 * unit, -3 * unit], [[1, 1], [2, 1]], None, [40 * unit, 60 * unit])
    solution = solve(problem)
    assert_proven(problem, solution)
    with pytest.raises(AssertionError):
        assert_proven(problem, spoiled(solution, field, factor))
