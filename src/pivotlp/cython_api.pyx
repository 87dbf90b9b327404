"""The functions of cython_api.pxd, which pass each call on to the build of the kernel in use."""

from pivotlp.kernel.dispatch import build

ctypedef size_t (*Size)(Py_ssize_t, Py_ssize_t) noexcept nogil
ctypedef int (*Solve)(
    Py_ssize_t, const double*, Py_ssize_t, const double*, const double*, Py_ssize_t, const double*,
    const double*, Py_ssize_t, const double*, double*, int64_t*, double*, double*, double*, double*,
    void*, size_t,
) noexcept nogil

cdef Size size_in_build = <Size><size_t>build.entry_points()[0]
cdef Solve solve_in_build = <Solve><size_t>build.entry_points()[1]


cdef int api_version() noexcept nogil:
    return API_VERSION


cdef size_t workspace_size(Py_ssize_t m, Py_ssize_t n) noexcept nogil:
    return size_in_build(m, n)


cdef int solve(
    Py_ssize_t n, const double* c,
    Py_ssize_t m_ub, const double* A_ub, const double* b_ub,
    Py_ssize_t m_eq, const double* A_eq, const double* b_eq,
    Py_ssize_t pairs, const double* bounds,
    double* fun, int64_t* nit, double* x, double* slacks, double* reduced_costs, double* duals,
    void* workspace, size_t workspace_bytes,
) noexcept nogil:
    return solve_in_build(
        n, c, m_ub, A_ub, b_ub, m_eq, A_eq, b_eq, pairs, bounds, fun, nit, x, slacks,
        reduced_costs, duals, workspace, workspace_bytes,
    )
