# cython: boundscheck=True
"""The bodies of written files: the lines that are one for each term, row or column."""

from cpython.conversion cimport PyOS_double_to_string
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DecodeUTF8
from libc.math cimport INFINITY, fabs, floor, fma, frexp, ldexp, log10, rint
from libc.string cimport memcpy, memmove, memset, strlen

from pivotlp.formats.numbers import number_text

ctypedef Py_ssize_t Index

cdef enum:
    LINE_WIDTH = 100
    LONGEST_DECIMAL = 32

cdef double[23] POWERS_OF_TEN = [float(10 ** k) for k in range(23)]


cdef struct Decimal:
    long long digits  # negative if they were not found
    int places        # how many of them follow the point


cdef Decimal shortest_decimal(double size) noexcept:
    """What repr gives, several times as fast, for a usual size that is not near a tie."""
    cdef int exponent, places, fewest
    cdef double product, rest, miss, half_gap
    if size < 1e14 and size == floor(size):
        return Decimal(<long long>size, 0)
    # A power of two has a narrower gap to the float below it than to the one above.
    if not 1e-4 <= size < 1e14 or frexp(size, &exponent) == 0.5:
        return Decimal(-1, 0)
    fewest = 14 - <int>floor(log10(size))  # at most one decimal of 15 digits rounds to a float
    for places in range(fewest, fewest + 3):
        product = floor(size * POWERS_OF_TEN[places])
        rest = fma(size, POWERS_OF_TEN[places], -product)
        miss = fabs(rest - rint(rest))
        half_gap = ldexp(POWERS_OF_TEN[places], exponent - 54)
        if miss < min(half_gap, 0.5) * (1 - 1e-9):
            return Decimal(<long long>product + <long long>rint(rest), places)
        if miss <= half_gap * (1 + 1e-9):
            break
    return Decimal(-1, 0)


cdef class Page:
    """Growing text. A number is a float, or a Fraction that has more digits."""

    cdef char* letters
    cdef Index size, room

    def __dealloc__(self):
        PyMem_Free(self.letters)

    def text(self):
        return PyUnicode_DecodeUTF8(self.letters, self.size, NULL) if self.size else ""

    def add_lines(self, lines):
        for line in lines:
            self.add(line)
            self.put("\n", 1)

    cdef char* extend(self, Index count) except NULL:
        cdef char* longer
        if self.size + count >= self.room:
            longer = <char*>PyMem_Realloc(self.letters, 2 * self.room + count + 256)
            if not longer:
                raise MemoryError
            self.letters = longer
            self.room = 2 * self.room + count + 256
        self.size += count
        return self.letters + self.size - count

    cdef inline int put(self, const char* letters, Index count) except -1:
        memcpy(self.extend(count), letters, count)
        return 0

    cdef int add(self, str text) except -1:
        cdef Index count
        cdef const char* letters = PyUnicode_AsUTF8AndSize(text, &count)
        return self.put(letters, count)

    cdef int insert_spaces(self, Index place, Index count) except -1:
        if count > 0:
            self.extend(count)
            memmove(self.letters + place + count, self.letters + place, self.size - count - place)
            memset(self.letters + place, c" ", count)
        return 0

    cdef int add_decimal(self, unsigned long long digits, int places) except -1:
        cdef char[LONGEST_DECIMAL] letters
        cdef int first = LONGEST_DECIMAL
        while places and digits % 10 == 0:
            digits //= 10
            places -= 1
        while digits or places >= 0:
            first -= 1
            letters[first] = c"0" + digits % 10
            digits //= 10
            places -= 1
            if places == 0:
                first -= 1
                letters[first] = c"."
        return self.put(letters + first, LONGEST_DECIMAL - first)

    cdef int add_number(self, number) except -1:
        """As number_text."""
        cdef double value = number
        cdef char* digits
        if type(number) is not float or fabs(value) == INFINITY:
            return self.add(number_text(number))
        cdef Decimal decimal = shortest_decimal(fabs(value))
        if decimal.digits >= 0:
            self.put("-", value < 0)
            return self.add_decimal(decimal.digits, decimal.places)
        digits = PyOS_double_to_string(value, c"r", 0, 0, NULL)
        try:
            return self.put(digits, strlen(digits))
        finally:
            PyMem_Free(digits)

    # --- MPS: free format, in the columns of the fixed format wherever the fields fit them

    cpdef int add_mps_line(self, str kind, str first, str second, number) except -1:
        """`number` may also be its text, or None."""
        cdef Index start
        self.put(" ", 1)
        self.add(kind)
        self.insert_spaces(self.size, 3 - len(kind))
        self.add(first)
        self.insert_spaces(self.size, 2 + max(0, 8 - len(first)))
        self.add(second)
        if number is not None:
            self.insert_spaces(self.size, 2 + max(0, 8 - len(second)))
            start = self.size
            if type(number) is str:
                self.add(number)
            else:
                self.add_number(number)
            self.insert_spaces(start, 12 - (self.size - start))
        return self.put("\n", 1)

    def add_mps_columns(self, model, const Index[::1] starts, const Index[::1] order):
        """Column j has the entries that `order` lists from starts[j] to starts[j + 1]."""
        cdef list columns = model.column_names, rows = model.row_names
        cdef list costs = model.c, values = model.values
        cdef const Index[::1] row_of = model.entry_rows
        cdef Index j, k
        for j in range(len(columns)):
            if costs[j] or starts[j] == starts[j + 1]:
                self.add_mps_line("", columns[j], model.objective, costs[j])
            for k in range(starts[j], starts[j + 1]):
                self.add_mps_line("", columns[j], rows[row_of[order[k]]], values[order[k]])

    def add_mps_limits(self, str set_name, list rows, list limits):
        for name, limit in zip(rows, limits):
            if limit:
                self.add_mps_line("", set_name, name, limit)

    def add_mps_bounds(self, str set_name, model):
        for name, lower, upper in zip(model.column_names, model.lower, model.upper):
            if lower == upper:
                self.add_mps_line("FX", set_name, name, lower)
                continue
            if lower == -INFINITY:
                self.add_mps_line("FR" if upper == INFINITY else "MI", set_name, name, None)
            elif lower or upper < 0:
                self.add_mps_line("LO", set_name, name, lower)
            if upper < INFINITY:
                self.add_mps_line("UP", set_name, name, upper)

    # --- LP

    cdef Index add_term(self, str name, number, Index line_start) except -1:
        """Return where the line starts on which it stands."""
        cdef Index start = self.size
        cdef bint is_negative = number < 0
        self.add(" - " if is_negative else " + ")
        if number != 1 and number != -1:
            self.add_number(-number if is_negative else number)
            self.put(" ", 1)
        self.add(name)
        if self.size - line_start <= LINE_WIDTH:
            return line_start
        self.insert_spaces(start, 3)
        self.letters[start] = c"\n"
        return start + 1

    cdef Index add_label(self, str label) except -1:
        cdef Index line_start = self.size
        self.put(" ", 1)
        self.add(label)
        self.put(":", 1)
        return line_start

    cdef int add_relation(self, str relation, number) except -1:
        self.add(relation)
        self.add_number(number)
        return self.put("\n", 1)

    def add_lp_objective(self, model):
        """Every column is listed, which fixes their order."""
        cdef Index line_start = self.add_label(model.objective)
        for name, cost in zip(model.column_names, model.c):
            line_start = self.add_term(name, cost, line_start)
        self.put("\n", 1)

    def add_lp_rows(self, model, const Index[::1] starts):
        cdef list columns = model.column_names, values = model.values
        cdef const Index[::1] column_of = model.entry_columns
        cdef Index i = 0, line_start, k
        for name, lower, upper in zip(model.row_names, model.row_lower, model.row_upper):
            line_start = self.add_label(name)
            if starts[i] == starts[i + 1]:
                self.add_term(columns[0], 0.0, line_start)
            for k in range(starts[i], starts[i + 1]):
                line_start = self.add_term(columns[column_of[k]], values[k], line_start)
            if lower == upper:
                self.add_relation(" = ", lower)
            elif upper < INFINITY:
                self.add_relation(" <= ", upper)
            else:
                self.add_relation(" >= ", lower)
            i += 1

    def add_lp_bounds(self, model):
        for name, lower, upper in zip(model.column_names, model.lower, model.upper):
            if lower == 0 and upper == INFINITY:
                continue
            self.put(" ", 1)
            if lower == upper or upper == INFINITY:
                self.add(name)
            if lower == upper:
                self.add_relation(" = ", lower)
            elif upper == INFINITY and lower == -INFINITY:
                self.put(" free\n", 6)
            elif upper == INFINITY:
                self.add_relation(" >= ", lower)
            else:
                if lower == -INFINITY:
                    self.put("-inf", 4)
                else:
                    self.add_number(lower)
                self.put(" <= ", 4)
                self.add(name)
                self.add_relation(" <= ", upper)
