"""What threads need in compiled code: a Solver's lock, and constants that cost nothing to share."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.pythread cimport (
    NOWAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)

import os

from pivotlp._input._plain import plain_update


cdef extern from "pythread.h":
    int PyThread_acquire_lock_timed(PyThread_type_lock, long long microseconds, int) nogil
    int PY_LOCK_ACQUIRED

cdef extern from *:
    """
    #if defined(Py_GIL_DISABLED) && SIZEOF_VOID_P > 4
    #define make_immortal(object) Py_SET_REFCNT(object, (Py_ssize_t)UINT32_MAX + 1)
    #else
    #define make_immortal(object) ((void)(object))
    #endif
    """
    void make_immortal(object)

cdef enum:
    PATIENCE = 50000  # microseconds; Ctrl-C is seen between waits

cdef long forks = 0  # that lead to this process


def _count_fork():
    global forks
    forks += 1


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_count_fork)


def stop_counting(constants):
    """With no GIL, threads would contend for these objects' reference counts. None is freed."""
    for constant in constants:
        make_immortal(constant)


@cython.final
cdef class Turns:
    """Turns(abandoned): a context manager that one thread at a time is inside.

    That thread does not exist in a forked child, where the next turn first calls `abandoned`.
    """

    cdef PyThread_type_lock lock
    cdef long held_in  # the value of `forks` when the lock was last taken
    cdef object abandoned

    def __cinit__(self, abandoned):
        self.lock, self.held_in, self.abandoned = PyThread_allocate_lock(), forks, abandoned
        if not self.lock:
            raise MemoryError

    def __dealloc__(self):
        if self.lock:
            PyThread_free_lock(self.lock)

    def __enter__(self):
        self.take()

    def __exit__(self, kind, error, traceback):
        PyThread_release_lock(self.lock)

    def update(self, model, same, c, b_lb, b_ub, lower, upper):
        """Take a turn to give the model those vectors. False if they are not plainly sound."""
        self.take()
        try:
            data = plain_update(model.data, model.notes, same, c, b_lb, b_ub, lower, upper)
            if data is not None:
                model.data = data
            return data is not None
        finally:
            PyThread_release_lock(self.lock)

    cdef take(self):
        cdef bint is_inherited = False, is_taken = False
        if self.held_in != forks:
            with cython.critical_section(self):
                is_inherited = self.held_in != forks and not self.try_to_take()
                is_taken = self.held_in != forks
                self.held_in = forks
        is_taken = is_taken or self.try_to_take()
        while not is_taken:
            PyErr_CheckSignals()
            with nogil:
                is_taken = PyThread_acquire_lock_timed(self.lock, PATIENCE, 0) == PY_LOCK_ACQUIRED
        if is_inherited:
            self.recover()

    cdef inline bint try_to_take(self) noexcept:
        return PyThread_acquire_lock(self.lock, NOWAIT_LOCK)

    cdef recover(self):
        try:
            self.abandoned()
        except BaseException:
            self.held_in = -1  # so that the next turn inherits the lock again
            raise
