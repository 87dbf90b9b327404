# Limits of 1e20 or more, which pivoting takes for infinite. No verdict may break one all the same.


cdef inline bint is_beyond(double value, double lower, double upper) noexcept nogil:
    return value > upper >= INFINITE_BOUND or value < lower <= -INFINITE_BOUND


cdef bint breaks_stand_in(Lp* lp, const double* by_variable, double step) noexcept nogil:
    """Whether `step` times a point or a ray, with its activities, is beyond such a limit."""
    cdef const Settings* settings = lp.settings
    cdef const Data* data = &lp.state.data
    cdef const double* activity = by_variable + lp.layout.first_logical
    cdef Index place, i, j
    cdef double lower, upper
    if largest(by_variable, lp.layout.variable_vectors) * step < INFINITE_BOUND:
        return False
    for j in range(settings.n):
        place = j * settings.bounds_step
        if is_beyond(step * by_variable[j], data.lower[place], data.upper[place]):
            return True
    for i in range(settings.m):
        if i < settings.m_ub:
            lower = data.b_lb[i] if data.b_lb else -INFINITY
            upper = data.b_ub[i]
        else:
            lower = upper = data.b_eq[i - settings.m_ub]
        if is_beyond(step * activity[i], lower, upper):
            return True
    return False
