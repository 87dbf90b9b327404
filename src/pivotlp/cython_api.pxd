# The solver for compiled callers. No function here needs the GIL. See docs/interop.md.
#
# Later versions only add to this file. Cython checks each signature when a caller is imported.

from libc.stdint cimport int64_t


cdef enum:
    API_VERSION = 1
    # What `solve` returns in place of a status.
    BAD_ARGUMENT = -1  # a negative size, a missing array, or a workspace that is too small
    NOT_FINITE = -2    # a cost, a coefficient or a right-hand side is NaN or infinite
    NO_MEMORY = -3


# The API_VERSION of the installed package.
cdef int api_version() noexcept nogil

# The bytes of a workspace for problems of m rows in all and n columns; 0 if there can be none.
cdef size_t workspace_size(Py_ssize_t m, Py_ssize_t n) noexcept nogil

# Minimise c x with A_ub x <= b_ub, A_eq x = b_eq and the bounds, and return the status.
#
# The matrices are row-major. `bounds` has `pairs` pairs of lower and upper: n, or 1 for all the
# columns, or 0 for x >= 0. An array with no entries may be null.
#
# `x` and `reduced_costs` get n entries. `slacks` and `duals` get one for each row of A_ub and then
# of A_eq. Any of those four may be null. An infeasible problem has its certificate in `duals`, and
# an unbounded one a feasible `x` and its ray in `reduced_costs`. What is undefined is NaN.
#
# `workspace` is null, or memory that was zero at first and that one thread at a time uses.
cdef int solve(
    Py_ssize_t n, const double* c,
    Py_ssize_t m_ub, const double* A_ub, const double* b_ub,
    Py_ssize_t m_eq, const double* A_eq, const double* b_eq,
    Py_ssize_t pairs, const double* bounds,
    double* fun, int64_t* nit, double* x, double* slacks, double* reduced_costs, double* duals,
    void* workspace, size_t workspace_bytes,
) noexcept nogil
