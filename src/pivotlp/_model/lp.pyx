"""The one form of a problem, or of a batch of them. See lp.pyi."""

cimport cython

import math
from types import MappingProxyType

from pivotlp._model.labels import Axis

cdef object NOTHING_EXACT = MappingProxyType({})


cdef class Entries:
    def __init__(self, tuple shape, values, starts=None, columns=None):
        self.m, self.n = shape
        self.values = values
        self.starts = starts
        self.columns = columns

    @property
    def shape(self):
        return self.m, self.n


@cython.final
cdef class Blocks:
    def __cinit__(self, top, bottom, Py_ssize_t top_rows, tuple shape):
        self.top = top
        self.bottom = bottom
        self.top_rows = top_rows
        self.shape = shape


@cython.final
cdef class OwnLines:
    def __cinit__(self, Py_ssize_t rows, lines, places, values):
        self.rows = rows
        self.lines = lines
        self.places = places
        self.values = values


cdef LP new_lp(c, A, row_lower, row_upper, lower, upper, Py_ssize_t m, Py_ssize_t n):
    cdef LP lp = LP.__new__(LP)
    lp.c = c
    lp.A = A
    lp.row_lower = row_lower
    lp.row_upper = row_upper
    lp.lower = lower
    lp.upper = upper
    lp.m = m
    lp.n = n
    return lp


@cython.final
@cython.freelist(4)
cdef class LP:
    def __cinit__(self):
        self.count = 1
        self.offset = 0.0
        self.exact = NOTHING_EXACT
        self.name = ""
        self.objective_name = "z"

    def __init__(self, c, A, row_lower, row_upper, lower, upper, **others):
        if self.A is not None:
            raise TypeError("an LP never changes; see replace")
        self.c = c
        self.row_lower = row_lower
        self.row_upper = row_upper
        self.lower = lower
        self.upper = upper
        set_field(self, "A", A)
        for name, value in others.items():
            set_field(self, name, value)

    @property
    def shape(self):
        return self.m, self.n

    @property
    def cells(self):
        return (self.m + 1) * (self.n + 1)

    @property
    def is_batch(self):
        return self.lead is not None

    @property
    def rows(self):
        if self.row_axis is None:
            self.row_axis = Axis("row", self.m)
        return self.row_axis

    @property
    def columns(self):
        if self.column_axis is None:
            self.column_axis = Axis("column", self.n)
        return self.column_axis

    def replace(self, **changes):
        cdef LP lp = self.duplicate()
        for name, value in changes.items():
            set_field(lp, name, value)
        return lp

    def without_matrix(self):
        cdef LP lp = self.duplicate()
        lp.A = None
        return lp

    cdef LP duplicate(self):
        cdef LP lp = new_lp(
            self.c, self.A, self.row_lower, self.row_upper, self.lower, self.upper, self.m, self.n
        )
        lp.maximize = self.maximize
        lp.offset = self.offset
        lp.lead = self.lead
        lp.count = self.count
        lp.own_lines = self.own_lines
        lp.spacings = self.spacings
        lp.exact = self.exact
        lp.name = self.name
        lp.objective_name = self.objective_name
        lp.row_axis = self.row_axis
        lp.column_axis = self.column_axis
        return lp


cdef set_field(LP lp, str name, value):
    """Of an LP that nobody else has yet."""
    if name == "c":
        lp.c = value
    elif name == "A":
        lp.A = value
        lp.m, lp.n = value.shape
    elif name == "row_lower":
        lp.row_lower = value
    elif name == "row_upper":
        lp.row_upper = value
    elif name == "lower":
        lp.lower = value
    elif name == "upper":
        lp.upper = value
    elif name == "maximize":
        lp.maximize = value
    elif name == "offset":
        lp.offset = value
    elif name == "lead":
        lp.lead = value
        lp.count = math.prod(value or ())
    elif name == "own_lines":
        lp.own_lines = value
    elif name == "rows":
        lp.row_axis = value
    elif name == "columns":
        lp.column_axis = value
    elif name == "spacings":
        lp.spacings = value if value is not None and any(value) else None
    elif name == "exact":
        lp.exact = value
    elif name == "name":
        lp.name = value
    elif name == "objective_name":
        lp.objective_name = value
    else:
        raise TypeError(f"an LP has no field {name!r}")
