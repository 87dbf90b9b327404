# Iterative refinement: residuals against the caller's A in twice the working precision, and
# corrections through T, which is an approximate inverse of the basis.

cdef enum:
    MOST_CORRECTIONS = 16  # each must gain a digit; a sound basis needs one or two


cdef struct Refined:
    # A vector by position, in two parts, with the last correction as a measure of its error.
    double* high
    double* low
    double* change


cdef struct Objective:
    # Scaled costs by position. Nonbasic logicals cost nothing, so their reduced costs are duals.
    const double* basic
    const double* nonbasic
    bint shifted  # whether lp.cost_shift applies


cdef void unscale_point(
    Lp* lp, const double* basic, const double* nonbasic, double* point
) noexcept nogil:
    """Write `point` by variable, in the caller's units over value_unit. A null part is zero."""
    cdef Index k
    fill(point, lp.layout.variable_vectors, 0)
    if basic:
        scatter(point, &lp.basic, basic)
    if nonbasic:
        scatter(point, &lp.nonbasic, nonbasic)
    for k in range(lp.layout.variable_vectors):
        V(point)[k] = vmul(V(point)[k], V(lp.scale)[k])


cdef void unscale_duals(
    Lp* lp, const double* reduced, const Objective* objective, double* dual
) noexcept nogil:
    """Write the costs and then the row duals, in the caller's units over cost_unit.

    A null objective costs nothing.
    """
    cdef Index first = lp.layout.first_logical, variable, k
    fill(dual, lp.layout.variable_vectors, 0)
    if objective:
        for k in range(lp.basic.count):
            variable = lp.basic.variable[k]
            dual[variable] = objective.basic[k] if variable < first else -objective.basic[k]
    for k in range(lp.nonbasic.count):
        variable = lp.nonbasic.variable[k]
        if variable >= first:
            dual[variable] = reduced[k]
        elif objective:
            dual[variable] = objective.nonbasic[k]
    for k in range(lp.layout.variable_vectors):
        V(dual)[k] = vmul(V(dual)[k], V(lp.inverse_scale)[k])


cdef void value_residuals(
    Lp* lp, const double* basic, const double* low, const double* nonbasic, double* change,
    double* step,
) noexcept nogil:
    """What basic + low lacks of the exact T nonbasic is change + T step. Write those two."""
    cdef RefinementScratch* scratch = &lp.scratch.refinement
    cdef double* residual = scratch.residual
    cdef Index k
    unscale_point(lp, basic, nonbasic, scratch.point)
    unscale_point(lp, low, NULL, scratch.point_low)
    fill(residual, lp.layout.variable_vectors, 0)
    exact_row_residuals(lp, scratch.point, scratch.point_low, residual)
    for k in range(lp.layout.variable_vectors):
        V(residual)[k] = vmul(V(residual)[k], V(lp.inverse_scale)[k])
    # A basic logical takes up its own residual; a nonbasic one has to be moved back.
    gather(lp, change, &lp.basic, residual)
    gather(lp, step, &lp.nonbasic, residual)
    for k in range(lp.nonbasic.vectors):
        V(step)[k] = vneg(V(step)[k])


cdef void value_correction(
    Lp* lp, const double* basic, const double* low, const double* nonbasic, double* change
) noexcept nogil:
    cdef double* step = lp.scratch.refinement.nonbasic_step
    value_residuals(lp, basic, low, nonbasic, change, step)
    add_product(lp, &lp.nonbasic, step, change)


cdef void cost_correction(Lp* lp, const Objective* objective, Refined reduced) noexcept nogil:
    """Write to reduced.change what the reduced costs lack of their exact values."""
    cdef RefinementScratch* scratch = &lp.scratch.refinement
    cdef Index first = lp.layout.first_logical, columns = first // WIDTH, variable, k
    cdef double* high = scratch.high
    cdef double* low = scratch.low
    unscale_duals(lp, reduced.high, objective, scratch.dual)
    unscale_duals(lp, reduced.low, NULL, scratch.dual_low)
    copy_vectors(high, scratch.dual, columns)
    fill(low, columns, 0)
    if objective.shifted:
        add_multiple(low, 1 / lp.state.cost_unit, lp.cost_shift, columns)
    subtract_columns_exactly(lp, scratch.dual + first, scratch.dual_low + first, high, low)
    fill(reduced.change, lp.nonbasic.vectors, 0)
    for k in range(lp.nonbasic.count):
        variable = lp.nonbasic.variable[k]
        if variable < first:
            reduced.change[k] = high[variable] * lp.scale[variable] - reduced.high[k]
            reduced.change[k] += low[variable] * lp.scale[variable] - reduced.low[k]
    fill(scratch.basic_step, lp.basic.vectors, 0)
    for k in range(lp.basic.count):
        variable = lp.basic.variable[k]
        if variable < first:
            scratch.basic_step[k] = (high[variable] + low[variable]) * lp.scale[variable]
    add_product(lp, &lp.basic, scratch.basic_step, reduced.change)


cdef double apply_correction(Refined vector, Index vectors) noexcept nogil:
    """Add the change. Return its size beside the vector's, or infinity if it is not finite."""
    cdef vec rest, poison = vzero()
    cdef Index k
    for k in range(vectors):
        rest = V(vector.low)[k]
        add_exactly(V(vector.high) + k, &rest, V(vector.change)[k], vset(1))
        V(vector.low)[k] = vzero()
        add_exactly(V(vector.high) + k, V(vector.low) + k, rest, vset(1))
        poison = vadd(poison, V(vector.low)[k])
    if any_lane(mnot(is_finite(poison))):
        return INFINITY
    return largest(vector.change, vectors) / max(1.0, largest(vector.high, vectors))


cdef bint refine(
    Lp* lp, Refined vector, const double* nonbasic, const Objective* objective
) noexcept nogil:
    """Refine the basic values that go with `nonbasic`, or the reduced costs of `objective`.

    The other of those two is null. Return whether the corrections converged.
    """
    cdef Index vectors = lp.nonbasic.vectors if objective else lp.basic.vectors, _step
    cdef double size = INFINITY, before
    fill(vector.low, vectors, 0)
    for _step in range(MOST_CORRECTIONS):
        if objective:
            cost_correction(lp, objective, vector)
        else:
            value_correction(lp, vector.high, vector.low, nonbasic, vector.change)
        before, size = size, apply_correction(vector, vectors)
        if size <= (REFINED_NOISE if lp.state.ill_conditioned else LAST_CORRECTION):
            return True
        if not 10 * size < before:
            break
    return size <= CONVERGED


cdef inline bint may_shift_costs(const Lp* lp) noexcept nogil:
    """In an ill-conditioned basis, even shifts as small as rounding could hide an optimum."""
    return lp.has_ray or not lp.state.ill_conditioned


cdef inline Objective true_objective(Lp* lp, double* nonbasic_cost) noexcept nogil:
    """The problem's own costs. They are gathered into basic.cost and `nonbasic_cost`."""
    gather_costs(lp, nonbasic_cost)
    return Objective(lp.basic.cost, nonbasic_cost, lp.cost_shifts > 0 and may_shift_costs(lp))


cdef void show_violations(Side* side, Refined values) noexcept nogil:
    """A value that rounds to the bound that it breaks is put beyond it, for pivoting to see."""
    cdef double noise = REFINED_NOISE * max(1.0, largest(side.value, side.vectors))
    cdef Index i
    for i in range(side.count):
        if fabs(values.low[i]) > noise + 4 * fabs(values.change[i]) and side.value[i] == (
            side.upper[i] if values.low[i] > 0 else side.lower[i]
        ):
            side.value[i] = nextafter(side.value[i], values.low[i] * INFINITY)


cdef void refine_values(Lp* lp) noexcept nogil:
    cdef RefinementScratch* scratch = &lp.scratch.refinement
    cdef Refined values = Refined(lp.basic.value, scratch.value_low, scratch.value_change)
    if refine(lp, values, lp.nonbasic.value, NULL) and lp.state.ill_conditioned:
        show_violations(&lp.basic, values)


cdef void refine_solution(Lp* lp) noexcept nogil:
    """Compute the basic values and the reduced costs afresh, as exactly as T allows."""
    cdef RefinementScratch* scratch = &lp.scratch.refinement
    cdef Objective objective
    compute_values(lp)
    compute_costs(lp)
    objective = true_objective(lp, scratch.nonbasic_cost)
    refine_values(lp)
    refine(lp, Refined(lp.nonbasic.cost, scratch.cost_low, scratch.cost_change), NULL, &objective)
