"""How a call runs: layouts, memory, the clock, interruptions, forks and threads."""

import gc
import linecache
import multiprocessing
import sys
import threading
from itertools import count

import numpy as np
import pytest

from pivotlp import PivotLPWarning, Problem, Solver, linprog, linprog_batch, solve
from pivotlp._model import options


@pytest.mark.parametrize("alike", [False, True])
@pytest.mark.parametrize("view", [np.s_[:, :, :40], np.s_[::-1, :, 1:], np.s_[:, ::2, :40]])
def test_any_view_of_a_stack_with_two_batch_axes(view, alike):
    A = np.random.default_rng(0).random((3, 6, 41, 50))
    if alike:
        A[..., 1:] = A[0, 0, :, 1:]
    found, expected = (
        linprog_batch(-np.ones(50), a, np.ones(40)) for a in (A[view], A[view].copy())
    )
    assert found.success.all() and found.fun == pytest.approx(expected.fun)


def test_max_memory_counts_a_working_set_in_every_call():
    A, c, little = (
        np.random.default_rng(0).normal(size=(30_000, 3)),
        np.ones(3),
        {"max_memory": 2**22},
    )
    problem, lp = Problem(c, A, None, 1, None), (A, np.ones(len(A)), None, None, (None, None))
    solver, expected = Solver(problem, options=little), solve(problem).fun
    found = [
        linprog(c, *lp, options=little).fun,
        linprog_batch([c, c], *lp, options=little).fun[1],
        solve(problem, options=little).fun,
        solver.solve().fun,
        solver.solve_batch(c=[c, c]).fun[1],
    ]
    assert found == pytest.approx([expected] * 5)
    assert solver.variable_ranges() == pytest.approx(Solver(problem).variable_ranges())
    assert np.array_equal(solver.redundant_rows(), Solver(problem).redundant_rows())


@pytest.mark.parametrize("call", ["redundant_rows", "variable_ranges"])
def test_all_the_solves_of_a_call_share_one_clock(call, monkeypatch):
    """Each look at this clock takes a second, so the limit allows only a few."""
    A, ticks = np.random.default_rng(0).normal(size=(300, 30)), count()
    problem = Problem(np.zeros(30), np.r_[A, 2 * A], None, np.repeat([1, 2], 300), None)
    solver = Solver(problem, options={"time_limit": 2.5})
    monkeypatch.setattr(options.time, "monotonic", lambda: next(ticks))
    with pytest.warns(PivotLPWarning, match="reached a limit"):
        found = getattr(solver, call)(workers=1)
    assert next(ticks) < 100
    assert np.isnan(found).any() if call == "variable_ranges" else not found.any()


@pytest.mark.parametrize(
    "edit",
    [
        lambda solver: solver.add_rows([[1, 2], [3, 1]], upper=np.float32(9), names=["a", "b"]),
        lambda solver: solver.add_columns([1, 1], c=-1, upper=1, names="z"),
        lambda solver: solver.delete_rows("c1"),
        lambda solver: solver.delete_columns(0),
        lambda solver: solver.update(c=np.float32([3, 1]), rows={0: [2, 1]}, columns={1: [1, 5]}),
    ],
)
def test_an_edit_that_is_interrupted_at_any_line_happens_whole_or_not_at_all(edit, request):
    gc.disable()  # Python ignores an interruption within a callback of the collector's
    request.addfinalizer(gc.enable)

    def begun():
        solver = Solver(Problem([1, 2], [[1, 1], [1, -1]], [1, -4], 9))
        solver.solve()
        return solver

    def interrupt(frame, event, _):
        is_unlocking = "with self._lock" in linecache.getline(
            frame.f_code.co_filename, frame.f_lineno
        )
        if event == "line" and not is_unlocking and next(lines) == 0:
            raise KeyboardInterrupt
        return interrupt

    before, after, tracer = begun(), begun(), sys.gettrace()
    edit(after)
    for last in count():
        solver, lines = begun(), count(last, -1)
        sys.settrace(interrupt)
        try:
            edit(solver)
            break
        except KeyboardInterrupt:
            pass
        finally:
            sys.settrace(tracer)
        if solver.problem == before.problem:
            assert solver.solve().fun == pytest.approx(before.solve().fun)
            edit(solver)
        assert solver.problem == after.problem
        assert solver.solve().fun == pytest.approx(after.solve().fun)
    assert last > 20


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:os.fork")
def test_a_child_can_use_a_solver_that_was_busy_at_the_fork():
    class Slow(dict):
        def items(self):
            inside.set()
            forked.wait()
            return super().items()

    def in_the_child():
        solver.add_rows([1, 0], lower=2)
        sys.exit(solver.copy().solve().fun != 2)

    solver, inside, forked = (
        Solver(Problem([1, 1], [[1, 1]], 1)),
        threading.Event(),
        threading.Event(),
    )
    solver.solve()
    busy = threading.Thread(target=lambda: solver.update(c=Slow({0: 5})))
    busy.start()
    inside.wait()
    child = multiprocessing.get_context("fork").Process(target=in_the_child, daemon=True)
    child.start()
    forked.set()
    child.join(30)
    busy.join()
    assert child.exitcode == 0


@pytest.mark.parametrize("allowed", [0, 1])
def test_the_work_goes_on_when_a_thread_cannot_start(allowed, monkeypatch):
    def start(thread):
        if next(started) >= allowed:
            raise RuntimeError("can't start new thread")
        really_start(thread)

    started, really_start = count(), threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", start)
    A = np.random.default_rng(0).random((5000, 20, 20))
    assert linprog_batch(-np.ones(20), A, np.ones(20), workers=4).success.all()
    assert next(started) == allowed + 1
