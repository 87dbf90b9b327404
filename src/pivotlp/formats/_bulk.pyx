"""The inner loops for large files: runs of plain terms in LP text, and of plain lines in MPS.

Each stops at the first thing that is not plainly right, and leaves that to the reader.
"""

from cpython.unicode cimport Py_UNICODE_ISSPACE
from libc.math cimport isfinite
from libc.stdint cimport int32_t, int64_t

import numpy as np


cdef extern from "Python.h":
    double PyOS_string_to_double(const char*, char**, void*) except? -1


cdef enum:
    LONGEST_NUMBER = 40
    SHORT_NUMBER = 13  # characters for which a float is sure to stand


cdef inline Py_UCS4 at(str text, Py_ssize_t place) noexcept:
    return text[place] if place < len(text) else 0


cdef inline Py_ssize_t past_spaces(str text, Py_ssize_t place) noexcept:
    while at(text, place) in " \t":
        place += 1
    return place


cdef inline Py_ssize_t past_digits(str text, Py_ssize_t place) noexcept:
    while "0" <= at(text, place) <= "9":
        place += 1
    return place


cdef inline Py_ssize_t past_word(str text, Py_ssize_t place, bint signs_end_it) noexcept:
    cdef Py_UCS4 letter = at(text, place)
    while letter and not Py_UNICODE_ISSPACE(letter) and not (signs_end_it and letter in "+-"):
        place += 1
        letter = at(text, place)
    return place


cdef Py_ssize_t read_number(str text, Py_ssize_t start, double* value) except -1:
    """Return the end of the finite, unsigned number that starts here; or `start` if none does."""
    cdef char[LONGEST_NUMBER + 1] digits
    cdef Py_ssize_t end = past_digits(text, start), power, k
    if at(text, end) == ".":
        end = past_digits(text, end + 1)
    if end == start or (end == start + 1 and at(text, start) == "."):
        return start
    if at(text, end) in "eE":
        power = end + 1 + (at(text, end + 1) in "+-")
        end = past_digits(text, power) if past_digits(text, power) > power else end
    if end - start > LONGEST_NUMBER:
        return start
    for k in range(start, end):
        digits[k - start] = <char>at(text, k)
    digits[end - start] = 0
    value[0] = PyOS_string_to_double(digits, NULL, NULL)
    if abs(value[0]) < 2.3e-308 and text[start:end].lower().partition("e")[0].strip("+-.0"):
        return start  # it has lost digits, which the reader can keep
    return end if isfinite(value[0]) else start


cdef class Entries:
    """Entries of a matrix, in the order in which they were read."""

    cdef readonly Py_ssize_t count
    cdef int32_t[::1] owners, columns
    cdef double[::1] values
    cdef int64_t[::1] starts

    def __cinit__(self):
        self.owners = self.columns = np.empty(0, np.int32)
        self.values, self.starts = np.empty(0), np.empty(0, np.int64)

    def arrays(self):
        """Each entry's owner, column and value; and where a long number starts, or else -1."""
        parts = [self.owners.base, self.columns.base, self.values.base, self.starts.base]
        return tuple([np.asarray(part)[: self.count] for part in parts])

    cdef int add(
        self, int owner, int column, double value, Py_ssize_t start, Py_ssize_t end
    ) except -1:
        cdef Py_ssize_t k = self.count
        if k == self.values.shape[0]:
            self.owners, self.columns = longer(self.owners), longer(self.columns)
            self.values, self.starts = longer(self.values), longer(self.starts)
        self.owners[k], self.columns[k], self.values[k] = owner, column, value
        self.starts[k] = start if end - start > SHORT_NUMBER and value else -1
        self.count += 1
        return 0

    def read_terms(
        self, str text, Py_ssize_t place, dict numbers, int owner, bint spaced, bint touching
    ):
        """Take each `+ 3 x` or `- x` on a known column that another term follows.

        Return where the last one ends. In `spaced` text, a name is whatever lies between spaces.
        With `touching`, a coefficient needs no space after it.
        """
        cdef Py_ssize_t sign = place, start, end, name, stop, following
        cdef double value
        while at(text, sign) in "+-":
            start, value = past_spaces(text, sign + 1), 1
            end = read_number(text, start, &value)
            name = past_spaces(text, end)
            if touching and start < end and at(text, name) == "*":
                name = past_spaces(text, name + 1)
            stop = following = past_word(text, name, not spaced)
            word = text[name:stop]
            if start < end and at(text, name - 1) not in " \t" and not (
                touching and at(text, name) not in "eE" and (word.isidentifier() or not spaced)
            ):
                break
            column = numbers.get(word)
            while at(text, following) in " \t\n":
                following += 1
            if column is None or at(text, following) not in "+-":
                break
            self.add(owner, column, value if at(text, sign) == "+" else -value, start, end)
            place, sign = stop, following
        return place

    def read_columns(self, str text, Py_ssize_t place, dict rows, find_column):
        """Take each line of a COLUMNS section that has a name and one or two sound pairs.

        The owners are the numbers in `rows`. Return the start of the first line that is left.
        """
        cdef Py_ssize_t start, end, name_start, name_end, before
        cdef double value = 0
        cdef int column = -1, pairs
        cdef bint negative
        last = None
        while at(text, place) in " \t":
            name_start = past_spaces(text, place)
            end = name_end = past_word(text, name_start, False)
            before, pairs = self.count, 0
            while pairs < 2 and at(text, end) in " \t":
                start = past_spaces(text, end)
                if at(text, start) == "\n":
                    break
                end = past_word(text, start, False)
                row = rows.get(text[start:end])
                start = past_spaces(text, end)
                negative = at(text, start) == "-"
                start += at(text, start) in "+-"
                end = read_number(text, start, &value)
                if row is None or end == start:
                    pairs = 0
                    break
                self.add(row, 0, -value if negative else value, start, end)
                pairs += 1
            end = past_spaces(text, end)
            if not pairs or at(text, end) != "\n":
                self.count = before
                break
            name = text[name_start:name_end]
            if name != last:
                last, column = name, find_column(name)
            self.columns[before] = self.columns[self.count - 1] = column
            place = end + 1
        return place


cdef longer(array):
    old = np.asarray(array)
    new = np.empty(len(old) + len(old) // 4 + 1024, old.dtype)
    new[: len(old)] = old
    return new
