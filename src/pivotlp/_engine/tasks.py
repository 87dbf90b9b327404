"""What the engine passes around: one problem or many, with all that is needed to solve them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._input.broadcasting import Stack, Supply
from .._input.edits import Assembled, Edited
from .._input.options import Options
from ..kernel.dispatch import build
from ..records import Answers, Array, Bounds, Compressed, Operands, Shape, Watch
from . import matrices

#: A Position for each column and then for each row.
Positions = Array
#: For some of a batch's problems, the rows or the columns that each has of its own.
Lines = dict[int, dict[int, Array]]
#: The answers to one problem, and its last basis.
Outcome = tuple[Answers, Positions | None]


class Patch(NamedTuple):
    """Rows and columns that each problem has of its own; see kernel/base/sources.pxi."""

    rows: int
    lines: Array
    places: Array
    values: Supply


class Ends(NamedTuple):
    """Which limit each problem pushes toward; see kernel/driver/answers.pxi."""

    problem: Array
    reached: Array
    of_rows: bool


class Call(NamedTuple):
    """How one public call runs. All its solves share the one clock."""

    workers: int | None
    progress: bool
    watch: Watch | None


class Task(NamedTuple):
    """`data` has a Supply for each operand that varies, and the operand itself for the others."""

    shape: Shape
    data: Operands
    options: Options
    maximize: bool = False
    patch: Patch | None = None
    ends: Ends | None = None
    presolved: build.Presolved | None = None
    is_edited: bool = False  # its limits are known to change between solves

    @property
    def is_compressed(self) -> bool:
        return type(self.data.A_ub) is Compressed

    @property
    def limits_vary(self) -> bool:
        _, _, b_lb, b_ub, _, b_eq, bounds = self.data
        parts = b_lb, b_ub, b_eq, *(bounds if type(bounds) is Bounds else [bounds])
        return self.is_edited or any(isinstance(part, Supply) for part in parts)

    def job(self, answers: Answers | None, start: int = 0, stop: int = 1) -> build.Job:
        """The kernel's view of those problems."""
        operands = Operands._make([_take(part, start, stop) for part in self.data])
        if answers is not None and stop - start < len(answers.status):
            answers = answers.each(lambda array: array[start:stop])
        job = build.Job(self.shape, operands, answers, self.options, self.maximize)
        if self.patch is not None:
            job.patch(*self.patch[:3], self.patch.values.take(start, stop))
        if self.ends is not None:
            problem, reached, of_rows = self.ends
            job.seek_ends(problem, start, reached[start:stop], of_rows)
        return job

    def patched(
        self, rows: dict[int, Array], columns: dict[int, Array], lead: tuple[int, ...]
    ) -> Task:
        """With lines that each problem has of its own. Where two cross, the column counts."""
        m, n = self.data.A_ub.shape
        if not ((rows or columns) and m and n):
            return self
        numbers = [np.fromiter(lines, np.intp, len(lines)) for lines in (rows, columns)]
        A, places = matrices.opened(self.data.A_ub, *numbers)
        first = len(rows) * n
        pieces = [(slice(k * n, (k + 1) * n), row) for k, row in enumerate(rows.values())]
        for k, (j, column) in enumerate(columns.items()):
            pieces.append((slice(first + k * m, first + (k + 1) * m), column))
            if rows:
                pieces.append((slice(j, first, n), column[..., numbers[0]]))
        values = Assembled(np.zeros(len(places)), pieces, lead)
        patch = Patch(len(rows), np.concatenate(numbers), places, values)
        return self._replace(data=self.data._replace(A_ub=A), patch=patch)

    def with_own_lines(self, rows: Lines, columns: Lines) -> Task:
        """As `patched`, where only some of the problems change each line."""
        m, n = self.data.A_ub.shape
        numbers = [sorted({k for lines in own.values() for k in lines}) for own in (rows, columns)]
        task = self.patched(
            dict.fromkeys(numbers[0], np.zeros(n)), dict.fromkeys(numbers[1], np.zeros(m)), ()
        )
        if task.patch is None:
            return self
        A, places = task.data.A_ub, task.patch.places
        cells = [
            (np.array(numbers[0], np.intp)[:, None], np.arange(n)),
            (np.arange(m), np.array(numbers[1], np.intp)[:, None]),
        ]
        row_of, column_of = (
            np.concatenate([np.broadcast_arrays(*pair)[k].ravel() for pair in cells])
            for k in (0, 1)
        )
        own = {}
        for i in rows.keys() | columns.keys():
            found = [
                (np.flatnonzero(row_of == k), line, column_of)
                for k, line in rows.get(i, {}).items()
            ]
            found += [
                (np.flatnonzero(column_of == k), line, row_of)
                for k, line in columns.get(i, {}).items()
            ]
            if found:  # of two values for one place, NumPy keeps the last
                own[i] = (
                    np.concatenate([f[0] for f in found]),
                    np.concatenate([line[across[where]] for where, line, across in found]),
                )
        common = (A.values if type(A) is Compressed else A).take(places)
        return task._replace(patch=task.patch._replace(values=Edited(common, own)))

    def some(self, which: Array, start: int, stop: int) -> Task:
        """Those of the problems from `start` to `stop`, with whatever varies as plain stacks."""

        def stacked(part: Any) -> Any:
            if type(part) is Bounds:
                return Bounds(*map(stacked, part))
            if not isinstance(part, Supply):
                return part
            taken = part.take(start, stop)
            arrays = taken[0][taken[1][which]] if isinstance(taken, tuple) else taken[which]
            return Stack("", arrays, 1, (len(arrays),))

        patch = self.patch and self.patch._replace(values=stacked(self.patch.values))
        return self._replace(data=Operands._make(map(stacked, self.data)), patch=patch)

    def for_a_thread(self) -> Task:
        """The kernel writes each problem's patch into the matrix, so a thread needs its own."""
        A = self.data.A_ub
        if self.patch is None:
            return self
        own = A._replace(values=A.values.copy()) if type(A) is Compressed else A.copy()
        return self._replace(data=self.data._replace(A_ub=own))

    def member(self, i: int) -> Task:
        """Problem i by itself."""
        data = Operands._make([_one(part, i) for part in self.for_a_thread().data])
        if self.patch is not None:
            entries = data.A_ub.values if type(data.A_ub) is Compressed else data.A_ub
            entries.put(self.patch.places, _one(self.patch.values, i))
        return Task(self.shape, data, self.options, self.maximize)


def _take(part: Any, start: int, stop: int) -> Any:
    if type(part) is Bounds:
        return Bounds(_take(part.lower, start, stop), _take(part.upper, start, stop))
    return part.take(start, stop) if isinstance(part, Supply) else part


def _one(part: Any, i: int) -> Any:
    if type(part) is Bounds:
        return Bounds(_one(part.lower, i), _one(part.upper, i))
    return part.one(i) if isinstance(part, Supply) else part
