# What the facts of a TableauState promise. Only the sanitised build spends time on this.

cdef void assert_side(Lp* lp, Side* side) noexcept nogil:
    cdef Index first = first_variable(lp, side == &lp.basic), variable, i
    cdef double limit
    for i in range(side.count):
        variable = side.variable[i]
        require(lp.state.pivoted or variable == first + i, "the variables are in order")
        limit = lp.lower[variable] * (lp.inverse_scale[variable] * (1 / lp.state.value_unit))
        require(not lp.state.current or not fabs(side.lower[i] - limit) > 0, "bounds are current")


cdef void assert_invariants(Lp* lp) noexcept nogil:
    cdef TableauState* state = &lp.state
    cdef Index m = lp.basic.count, n = lp.nonbasic.count, total = 0, i
    cdef double weight
    if not GUARD_BYTES or not state.usable or lp.watch.stopped:
        return
    require(0 <= state.pending < lp.layout.delay, "the pending updates are within the delay")
    require(not (state.rows_weighed and state.columns_weighed), "one side's weights are kept")
    assert_side(lp, &lp.basic)
    assert_side(lp, &lp.nonbasic)
    for i in range(m + n):
        total += lp.basic.variable[i] if i < m else lp.nonbasic.variable[i - m]
    total -= m * lp.layout.first_logical
    require(2 * total == m * (m - 1) + n * (n - 1), "each variable has one position")
    if state.both_weighed:
        for i in range(lp.lines.count):
            weight = 1 + dot(tableau_line(lp, i), tableau_line(lp, i), lp.cross.vectors)
            require(not fabs(lp.lines.weight[i] / weight - 1) > CLEAR_OF_ZERO, "weights are fresh")
