"""However the labels of an argument are ordered, a call gives the same answer or a refusal."""

import pickle

import numpy as np
import pytest

from pivotlp import Problem, Solver, linprog, linprog_batch, solve

pd = pytest.importorskip("pandas")
M, N, COUNT = 4, 4, 4  # all alike, so that no wrong axis is told by its length
LABELS = {
    "strings": lambda kind, count: pd.Index([f"{kind}{k}" for k in range(count)]),
    "integers": lambda kind, count: pd.Index(np.arange(count) + {"r": 1, "v": 2, "s": 3}[kind[0]]),
    "positions": lambda _, count: pd.RangeIndex(count),
    "dates": lambda kind, count: pd.date_range(f"{2000 + ord(kind[0])}-01-01", periods=count),
    "tuples": lambda kind, count: pd.MultiIndex.from_product([[kind], range(count)]),
}


class Data:
    """Labelled arguments. With a generator, each is in an order of its own along each axis."""

    def __init__(self, labels, seed, shuffler=None):
        self.rows, self.columns, self.scenarios = (
            labels(kind, count) for kind, count in (("r", M), ("v", N), ("s", COUNT))
        )
        self._rng, self._shuffler = np.random.default_rng(seed), shuffler
        self.A = pd.DataFrame(self._rng.uniform(1, 2, (M, N)), self.rows, self.columns)

    def shuffled(self, value):
        for axis in range(value.ndim if self._shuffler else 0):
            value = value.take(self._shuffler.permutation(value.shape[axis]), axis)
        return value

    def series(self, index, low=1, high=2):
        return self.shuffled(pd.Series(self._rng.uniform(low, high, len(index)), index))

    def table(self, index, columns):
        values = self._rng.uniform(1, 2, (len(index), len(columns)))
        return self.shuffled(pd.DataFrame(values, index, columns))

    def mask(self, index):
        return self.shuffled(pd.Series(np.arange(len(index)) == 1, index, "boolean"))

    def problem(self, make=Problem):
        limits = {"row_upper": self.series(self.rows), "upper": self.series(self.columns, 0.1, 0.5)}
        return make(self.series(self.columns), self.A, maximize=True, **limits)


def table_of(solution):
    return solution.to_pandas()[0][["value", "cost", "upper"]]


def assigned(data):
    problem = data.problem()
    problem.c, problem.row_upper = data.series(data.columns), data.series(data.rows)
    problem.A = data.table(data.rows, data.columns)
    return table_of(solve(problem))


def edited(edit):
    def call(data):
        solver = pickle.loads(pickle.dumps(Solver(data.problem())))
        edit(solver, data)
        return table_of(solver.solve())

    return call


def varied(arguments):
    def call(data):
        result = Solver(data.problem()).solve_batch(**arguments(data))
        return result.to_pandas("x").sort_index()

    return call


def least_violation(data):
    solver = Solver(data.problem())
    solver.update(row_lower=data.series(data.rows, 5, 6), row_upper=None)
    return pd.DataFrame([solver.least_violation(data.series(data.rows)).total])


def bare(data):
    found = linprog(-data.series(data.columns), data.A, data.series(data.rows))
    return pd.DataFrame(found.x)


def bare_batch(data):
    costs, limits = data.table(data.scenarios, data.columns), data.table(data.scenarios, data.rows)
    return linprog_batch(-costs, data.A, limits).to_pandas("x")


CALLS = {
    "Problem": lambda d: table_of(solve(d.problem())),
    "from_pandas": lambda d: table_of(solve(d.problem(Problem.from_pandas))),
    "attributes": assigned,
    "update": edited(lambda s, d: s.update(c=d.series(d.columns), row_upper=d.series(d.rows))),
    "keys": edited(lambda s, d: s.update(upper=d.series(d.columns, 0, 0.2).to_dict())),
    "a row": edited(lambda s, d: s.update(rows={d.rows[1]: d.series(d.columns, 3, 9)})),
    "a column": edited(lambda s, d: s.update(columns={d.columns[1]: d.series(d.rows, 0, 1)})),
    "add_rows": edited(lambda s, d: s.add_rows(d.series(d.columns, 3, 9), upper=1)),
    "add_columns": edited(lambda s, d: s.add_columns(d.series(d.rows, 0, 1), c=1, names="new")),
    "delete_rows": edited(lambda s, d: s.delete_rows(d.mask(d.rows))),
    "delete_columns": edited(lambda s, d: s.delete_columns(d.mask(d.columns))),
    "then": lambda d: pd.DataFrame(Solver(d.problem()).solve([d.series(d.columns)]).levels),
    "ranges": lambda d: pd.DataFrame(Solver(d.problem()).variable_ranges(d.mask(d.columns))),
    "weights": least_violation,
    "leading axes": varied(
        lambda d: {"c": d.table(d.scenarios, d.columns), "row_upper": d.table(d.scenarios, d.rows)}
    ),
    "entries by scenario": varied(
        lambda d: {"row_upper": {label: d.series(d.scenarios) for label in d.rows[:2]}}
    ),
    "lines by scenario": varied(lambda d: {"rows": {d.rows[0]: d.table(d.scenarios, d.columns)}}),
    "variations": varied(lambda d: {"variations": [{"c": d.series(d.columns)} for _ in range(3)]}),
    "linprog": bare,
    "linprog_batch": bare_batch,
}


@pytest.mark.parametrize("kind", LABELS)
@pytest.mark.parametrize("name", CALLS)
def test_shuffled_labels_give_the_same_answer_or_a_refusal(name, kind):
    for seed in range(4):
        expected = CALLS[name](Data(LABELS[kind], seed))
        shuffled = Data(LABELS[kind], seed, np.random.default_rng(seed))
        if name.startswith("linprog"):
            with pytest.raises(ValueError, match="different orders"):
                CALLS[name](shuffled)
        else:
            found = CALLS[name](shuffled)
            pd.testing.assert_frame_equal(found, expected, check_freq=False, check_index_type=False)


@pytest.mark.parametrize("kind", sorted(LABELS.keys() - {"positions"}))
def test_labels_come_back_as_they_were_given(kind):
    data = Data(LABELS[kind], 0)
    solver = Solver(pickle.loads(pickle.dumps(data.problem())))
    solution = pickle.loads(pickle.dumps(solver.solve()))
    columns, rows = solution.to_pandas()
    assert columns.index.equals(data.columns) and rows.index.equals(data.rows)
    assert (
        solution.value(data.columns[1])
        == solution.value(str(list(data.columns)[1]))
        == solution.x[1]
    )
    costs = data.table(data.scenarios, data.columns)
    many = pickle.loads(pickle.dumps(solver.solve_batch(c=costs)))
    bare_many = linprog_batch(-costs, data.A, np.ones(M))
    for table in (many.to_pandas("duals"), bare_many.to_pandas("ineqlin.marginals")):
        assert table.index.equals(data.scenarios) and table.columns.equals(data.rows)


@pytest.mark.parametrize("kind", sorted(LABELS.keys() - {"positions"}))
def test_labels_of_another_axis_are_refused(kind):
    data = Data(LABELS[kind], 0)
    problem, wrong = data.problem(), data.series(data.rows)
    for call in (
        lambda: Problem(wrong, data.A),
        lambda: setattr(problem, "c", wrong),
        lambda: Solver(problem).update(c=wrong),
        lambda: Solver(problem).add_rows(wrong),
        lambda: Solver(problem).delete_columns(wrong > 0),
        lambda: linprog(wrong, data.A, np.ones(M)),
    ):
        with pytest.raises(ValueError, match="lacks the column labels"):
            call()


def test_an_integer_is_a_position_only_where_no_label_is_one():
    numbered, named = (Solver(Data(LABELS[kind], 0).problem()) for kind in ("integers", "dates"))
    numbered.update(upper={2: 0})
    named.update(upper={2: 0})
    assert numbered.problem.upper[0] == named.problem.upper[2] == 0
    with pytest.raises(ValueError, match="no column labelled 0"):
        numbered.update(upper={0: 0})


def test_the_repeated_index_of_joined_tables_stays_positional():
    A = pd.concat([pd.DataFrame([[1, 1]]), pd.DataFrame([[2, 1]])])
    assert solve(Problem([4, 3], A, None, pd.Series([40, 60], A.index), maximize=True)).fun == 140
