"""The one form of an answer, to a problem or to a batch. See answer.pyi."""

cimport cython
cimport numpy as cnp
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_FromStringAndSize
from cpython.ref cimport Py_INCREF
from libc.stdint cimport int8_t, int64_t

from pivotlp._model.lp cimport LP

import numpy as np

from pivotlp._model.rationals import exact_array, to_fraction
from pivotlp.records import INFEASIBLE, OPTIMAL, UNBOUNDED, Status

cnp.import_array()

cdef enum:
    FEW_WORDS = 256  # NumPy takes longer to allocate these than a small problem takes to re-solve

cdef int AT_OPTIMUM = OPTIMAL
cdef tuple STATUS_BY_NUMBER = tuple(Status)
cdef unsigned SCALARS = 1 << STATUSES | 1 << NITS | 1 << OBJECTIVES
cdef dict FIELDS_BY_NAME = {
    "x": 1 << X,
    "activities": 1 << ACTIVITIES,
    "slacks": 1 << SLACKS,
    "reduced_costs": 1 << REDUCED_COSTS,
    "duals": 1 << DUALS,
    "basic": 1 << BASIC_COLUMNS | 1 << BASIC_VALUES | 1 << TIGHT_ROWS,
}
cdef unsigned OF_ONE_PROBLEM = (
    SCALARS | 1 << X | 1 << ACTIVITIES | 1 << REDUCED_COSTS | 1 << DUALS | 1 << POSITIONS
)


cdef inline Py_ssize_t width_of(Answer answer, Field field) noexcept:
    if field in (X, REDUCED_COSTS):
        return answer.n
    if field in (ACTIVITIES, SLACKS, DUALS):
        return answer.m
    if field in (BASIC_COLUMNS, BASIC_VALUES, TIGHT_ROWS):
        return min(answer.m, answer.n)
    return answer.m + answer.n if field == POSITIONS else 1


cdef inline int type_of(Field field) noexcept:
    if field in (STATUSES, POSITIONS):
        return cnp.NPY_INT8
    return cnp.NPY_INT64 if field in (NITS, BASIC_COLUMNS, TIGHT_ROWS) else cnp.NPY_FLOAT64


cdef inline int status_of(Answer answer) except -2:
    if answer is None:
        raise ValueError("there is no answer")
    return (<int8_t*>answer.start[<int>STATUSES])[0]


cdef Answer new_answer(Py_ssize_t m, Py_ssize_t n):
    cdef Answer answer = Answer.__new__(Answer)
    answer.m = m
    answer.n = n
    answer.count = 1
    answer.allocate(OF_ONE_PROBLEM)
    return answer


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Answer:
    def __init__(self, Py_ssize_t m, Py_ssize_t n, count=None, kept=()):
        cdef unsigned fields = OF_ONE_PROBLEM if count is None else SCALARS
        for name in kept:
            fields |= <unsigned>FIELDS_BY_NAME[name]
        self.m = m
        self.n = n
        self.count = 1 if count is None else count
        self.lead = None if count is None else (count,)
        self.allocate(fields)

    cdef allocate(self, unsigned kept):
        """One buffer holds every field: an allocator reuses that sooner than many large arrays."""
        cdef Py_ssize_t[<int>FIELDS] offset
        cdef cnp.npy_intp words = 0
        cdef Py_ssize_t entries
        cdef char* first
        cdef int field
        if <double>self.count * (self.m + self.n + 1) > 1e17:
            raise MemoryError("the answers are too many to hold")
        for field in range(<int>FIELDS):
            offset[field] = 8 * words
            entries = self.count * width_of(self, <Field>field) if kept >> field & 1 else 0
            words += (entries + 7) // 8 if type_of(<Field>field) == cnp.NPY_INT8 else entries
        if words <= FEW_WORDS:
            self.buffer = PyByteArray_FromStringAndSize(NULL, 8 * words)
            first = PyByteArray_AS_STRING(self.buffer)
        else:
            self.buffer = cnp.PyArray_SimpleNew(1, &words, cnp.NPY_FLOAT64)
            first = cnp.PyArray_BYTES(self.buffer)
        for field in range(<int>FIELDS):
            if kept >> field & 1:
                self.start[field] = first + offset[field]

    cdef view(self, Field field):
        cdef cnp.npy_intp[64] shape
        cdef int axes = 0
        if self.fractions is not None and <int>field in self.fractions:
            return self.fractions[<int>field]
        if not self.start[<int>field]:
            return None
        if self.lead is not None:
            for length in self.lead:
                shape[axes] = length
                axes += 1
        if field > OBJECTIVES or self.lead is None:
            shape[axes] = width_of(self, field)
            axes += 1
        array = cnp.PyArray_SimpleNewFromData(axes, shape, type_of(field), self.start[<int>field])
        Py_INCREF(self.buffer)
        cnp.PyArray_SetBaseObject(array, self.buffer)
        return array

    @staticmethod
    def blank(Py_ssize_t m, Py_ssize_t n, status, nit=0, bint is_exact=False):
        cdef Answer answer = new_answer(m, n)
        answer.status = status
        answer.nit = nit
        answer.fractions = {} if is_exact else None
        for field in (OBJECTIVES, X, ACTIVITIES, REDUCED_COSTS, DUALS):
            answer.view(field).fill(np.nan)
            if is_exact:
                answer.fractions[<int>field] = answer.view(field).astype(object)
        return answer

    def reshaped(self, tuple lead):
        if lead == self.lead:
            return self
        cdef Answer answer = Answer.__new__(Answer)
        if len(lead) >= 64 or np.prod(lead) != self.count:
            raise ValueError(f"{self.count} answers cannot have the shape {lead}")
        answer.m = self.m
        answer.n = self.n
        answer.count = self.count
        answer.lead = lead
        answer.buffer = self.buffer
        answer.start = self.start
        return answer

    def arrays(self):
        return [self.view(<Field>field) for field in range(<int>POSITIONS)]

    @property
    def kept(self):
        kept = sum([1 << field for field in range(<int>FIELDS) if self.start[field]])
        return {name for name, fields in FIELDS_BY_NAME.items() if kept & fields}

    @property
    def is_exact(self):
        return self.fractions is not None

    @property
    def status(self):
        cdef int number = status_of(self)
        return STATUS_BY_NUMBER[number] if 0 <= number < len(STATUS_BY_NUMBER) else number

    @status.setter
    def status(self, int8_t number):
        (<int8_t*>self.start[<int>STATUSES])[0] = number

    @property
    def nit(self):
        return (<int64_t*>self.start[<int>NITS])[0]

    @nit.setter
    def nit(self, int64_t count):
        (<int64_t*>self.start[<int>NITS])[0] = count

    @property
    def fun(self):
        if self.fractions is not None:
            return self.fractions[<int>OBJECTIVES][0]
        return (<double*>self.start[<int>OBJECTIVES])[0]

    @fun.setter
    def fun(self, value):
        self.view(OBJECTIVES)[0] = value

    @property
    def conflict(self):
        return self.fun if self.status == INFEASIBLE else np.nan

    @property
    def certificate(self):
        if self.status == INFEASIBLE:
            return self.view(DUALS)
        return self.view(REDUCED_COSTS) if self.status == UNBOUNDED else None

    @property
    def has_point(self):
        return self.status in (OPTIMAL, UNBOUNDED)

    @property
    def positions(self):
        return self.view(POSITIONS) if self.has_basis else None

    @positions.setter
    def positions(self, positions):
        self.has_basis = positions is not None
        if self.has_basis:
            self.view(POSITIONS)[:] = positions

    @property
    def statuses(self):
        return self.view(STATUSES)

    @property
    def nits(self):
        return self.view(NITS)

    @property
    def objectives(self):
        return self.view(OBJECTIVES)

    @property
    def x(self):
        return self.view(X)

    @property
    def activities(self):
        return self.view(ACTIVITIES)

    @property
    def slacks(self):
        return self.view(SLACKS)

    @property
    def reduced_costs(self):
        return self.view(REDUCED_COSTS)

    @property
    def duals(self):
        return self.view(DUALS)

    @property
    def basic(self):
        return self.view(BASIC_COLUMNS)

    @property
    def basic_values(self):
        return self.view(BASIC_VALUES)

    @property
    def tight(self):
        return self.view(TIGHT_ROWS)

    def count_of(self, int8_t status):
        cdef const int8_t* statuses = <int8_t*>self.start[<int>STATUSES]
        cdef Py_ssize_t count = 0, k
        for k in range(self.count):
            count += statuses[k] == status
        return count


cdef class Outcome:
    """One problem's answer, with None for whatever its status does not define."""

    cdef readonly LP _lp
    cdef readonly Answer _answer
    cdef readonly object _message, _levels, _max_memory

    def __init__(self, LP lp not None, Answer answer not None, message, levels, max_memory):
        self._lp = lp
        self._answer = answer
        self._message = message
        self._levels = levels
        self._max_memory = max_memory

    cdef inline if_optimal(self, Field field):
        return self._answer.view(field) if status_of(self._answer) == AT_OPTIMUM else None

    @property
    def status(self):
        """How the solve ended."""
        return self._answer.status

    @property
    def success(self):
        """Whether there is an optimum."""
        return status_of(self._answer) == AT_OPTIMUM

    @property
    def nit(self):
        """The number of pivots."""
        return self._answer.nit

    @property
    def fun(self):
        """The objective's value, which is a Fraction for the exact backend."""
        if status_of(self._answer) != AT_OPTIMUM:
            return None
        if self._answer.fractions is not None:
            return self._answer.fun + to_fraction(exact_array(self._lp, "offset").item())
        return (<double*>self._answer.start[<int>OBJECTIVES])[0] + <double>self._lp.offset

    @property
    def x(self):
        """The optimal point; or a feasible one, if the problem is unbounded."""
        return self._answer.view(X) if self._answer.has_point else None

    @property
    def activities(self):
        """Each row's value, ``A @ x``."""
        return self.if_optimal(ACTIVITIES)

    @property
    def duals(self):
        """The shadow prices: the rate of change of `fun` with each row's active limit."""
        return self.if_optimal(DUALS)

    @property
    def reduced_costs(self):
        """The rate of change of `fun` with each variable's active bound."""
        return self.if_optimal(REDUCED_COSTS)

    @property
    def certificate(self):
        """If infeasible, a Farkas multiplier for each row. If unbounded, an improving ray."""
        return self._answer.certificate
