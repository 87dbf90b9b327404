"""Exact numbers, huge limits and coarse types survive arithmetic, and a trip through a file."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from pivotlp import Problem, parse, read, solve
from pivotlp._model.rationals import exact_array, to_fraction

NUMBERS = [
    *(Fraction(1, 3), Fraction(22, 7), Fraction(10**9 + 7, 3 * 10**8 + 1), Fraction(1, 2**70 * 3)),
    *(2**53 + 1, 10**25 + 1, Decimal("0.12345678901234566"), Decimal("0." + "7" * 60)),
    *(0.1 + 0.2, 2 / 3, 0.1, np.pi, 2.0**-60, 1e25),
]
NAMES = ("c", "A", "row_lower", "row_upper", "lower", "upper", "offset")


def exact_data(problem):
    arrays = (exact_array(problem._snapshot(), name).ravel().tolist() for name in NAMES)
    return [[to_fraction(v) if abs(v) < np.inf else v for v in array] for array in arrays]


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("number", NUMBERS, ids=lambda number: f"{float(number):.5g}")
def test_every_number_comes_back_as_it_was(tmp_path, format, number):
    negated = number.copy_negate() if isinstance(number, Decimal) else -number
    problem = Problem(
        [number, negated],
        [[number, 1], [1, negated], [2, 3]],
        [negated, number, 0],
        [number, number, number],
        [negated, 0],
        [number, number],
        offset=number,
    )
    problem.write(path := tmp_path / f"m.{format}")
    assert read(path) == problem
    assert exact_data(read(path)) == exact_data(problem)


def test_an_edited_number_overrides_its_note(tmp_path):
    number = Fraction(10**9 + 7, 3 * 10**8 + 1)
    Problem([1], [[1]], None, [number], maximize=True).write(path := tmp_path / "m.lp")
    path.write_text(path.read_text().replace(repr(float(number)), "5"))
    assert solve(read(path), backend="exact").fun == 5


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_a_coarse_problem_keeps_its_verdict(tmp_path, format, kind):
    b = kind([100.1, 200.2, 300.3])
    problem = Problem([1, 1], [[1, 0], [0, 1], [1, 1]], b, b)
    problem.write(path := tmp_path / f"m.{format}")
    assert solve(problem).success and solve(read(path)).success
    assert solve(Problem(problem.c, problem.A, problem.row_lower, problem.row_upper)).status == 2


def test_a_float_stands_for_the_small_fraction_that_rounds_to_it():
    for q in range(1, 200):
        assert [to_fraction(p / q) for p in range(-50, 50)] == [
            Fraction(p, q) for p in range(-50, 50)
        ]
    for value in (np.nextafter(1, 2), np.pi, 0.1 + 0.2, 2.0**-60):
        assert to_fraction(value) == Fraction(value)
    assert to_fraction(0.123456789012345) == Fraction("0.123456789012345")
    assert solve(parse("max x s.t. x <= 0.3333333333333333"), backend="exact").fun < Fraction(1, 3)


def test_arithmetic_on_the_arrays_keeps_the_numbers_exact():
    problem = parse("max x/3 + 9007199254740993 y s.t. a: x/7 <= 1; b: y <= 1")
    problem.c *= [4, 1]
    problem.A *= [[2], [1]]
    problem.row_upper[0] = Fraction(2, 3)
    assert solve(problem, backend="exact").fun == Fraction(28, 9) + 2**53 + 1
