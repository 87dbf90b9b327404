# Checking a point, and its duals, against the caller's own unscaled arrays.
#
# T only proposes vectors; whether they prove anything is decided from A, the costs and the limits.

cdef enum Finding:
    FAILED
    DOUBTFUL  # within the tolerances, but it takes refinement to tell whether that is enough
    BEARABLE  # the rows conflict, by no more than they can bear
    PROVEN


cdef struct Proof:
    # What a check writes. The arrays are by variable, as accuracy/products.pxi lays them out.
    double* primal
    double* dual
    double* size
    const double* column    # by position: the column of T that is to be a ray
    bint refined            # whether the vectors of T have been, and were found sound
    double objective        # as it is minimised
    double objective_low    # once refined: what rounding x takes from it,
    double objective_gain   # how much lower it could be,
    double uncut_objective  # and what it is before any small entry of x is dropped
    double excused          # the largest violation that was put down to rounding, scaled
    double margin           # of a certificate of infeasibility, whose largest multiplier is 1,
    double conflict         # and the least that it shows some row to be off by
    bint is_proposed        # by a reduction, whose own solve may have shifted limits and costs
    bint is_same_vertex     # but if no limit was, the smaller problem's check has judged it;
    bint has_summed_costs   # and if this is set, that check has not seen the costs' last digits
    double* zeros           # of a proposal: an array that stays zero,
    double* spare           # and one with room for an entry for each column
    bint needs_exact        # it holds but for a stand-in, or for what float64 cannot judge


cdef struct Noise:
    # The floors below which a row's error, and a column's, may be only that of pivoting; scaled.
    double rows, columns


cdef double propose_point(Lp* lp, Proof* proof, double cut) noexcept nogil:
    """Set x and its activities. Return the rows' noise floor, scaled."""
    cdef double* x = proof.primal
    cdef vec factor
    cdef Index vectors = lp.nonbasic.vectors, k
    cdef double size
    fill(x, vectors, 0)
    scatter(x, &lp.basic, lp.basic.value)
    scatter(x, &lp.nonbasic, lp.nonbasic.value)
    size = max(1.0, largest(x, vectors))
    for k in range(vectors):
        factor = vmul(V(lp.scale)[k], vset(lp.state.value_unit))
        V(x)[k] = tidy_value(
            vmul(V(x)[k], factor), V(lp.lower)[k], V(lp.upper)[k], vmul(factor, vset(cut * size))
        )
    multiply_rows(lp, proof.primal, proof.size)
    return NOISE_FLOOR * size * lp.state.value_unit


cdef double propose_duals(Lp* lp, Proof* proof, double cut) noexcept nogil:
    """Set y, with valid signs, and the reduced costs. Return the columns' noise floor, scaled."""
    cdef Side* side = &lp.nonbasic
    cdef double* y = proof.dual + lp.layout.first_logical
    cdef const vec* inverse_scale = V(lp.inverse_scale + lp.layout.first_logical)
    cdef double size
    cdef Index k
    for k in range(side.vectors):
        V(lp.scratch.optimum.valid)[k] = valid_cost(
            V(side.value)[k], V(side.lower)[k], V(side.upper)[k], V(side.cost)[k]
        )
    fill(y, lp.basic.vectors, 0)
    scatter(proof.dual, side, lp.scratch.optimum.valid)
    size = largest(y, lp.basic.vectors)
    if cut:
        drop_below(y, lp.basic.vectors, cut * size)
    for k in range(lp.basic.vectors):
        V(y)[k] = vmul(V(y)[k], vmul(inverse_scale[k], vset(lp.state.cost_unit)))
    copy_vectors(proof.dual, lp.cost, side.vectors)
    subtract_columns(lp, proof.dual, proof.size)
    return NOISE_FLOOR * max(1.0, size) * lp.state.cost_unit


cdef inline double tight_level(Lp* lp) noexcept nogil:
    return CLEAR_OF_ZERO * max(1.0, largest(lp.basic.value, lp.basic.vectors))


cdef bint is_degenerate(Lp* lp) noexcept nogil:
    """If not, the basis is feasible whatever the small errors of its values."""
    cdef Side* side = &lp.basic
    cdef vec level = vset(tight_level(lp))
    cdef Index tight = side.count - side.vectors * WIDTH, k  # the padding counts as tight
    for k in range(side.vectors):
        tight += mcount(
            is_nearly_tight(V(side.value)[k], V(side.lower)[k], V(side.upper)[k], level)
        )
    return tight > 0


cdef bint audit_all_rows(
    Lp* lp, Proof* proof, Audit* audit, double noise, bint priced
) noexcept nogil:
    """Return whether an error is beyond rounding, and beyond what its row was asked to give."""
    cdef Index first = lp.layout.first_logical // WIDTH, k
    cdef vec worst = vzero(), excess, y
    cdef double tolerance = lp.settings.primal_tolerance
    cdef bint has_given_way = lp.settings.row_rounding > ROUNDING and (
        lp.relaxations or proof.is_proposed
    )
    if has_given_way:
        measure_row_rounding(lp, proof.primal, proof.size)
    for k in range(first, lp.layout.variable_vectors):
        y = V(proof.dual)[k] if priced else vzero()
        excess = audit_rows(
            audit, V(proof.primal)[k], V(lp.lower)[k], V(lp.upper)[k], y, V(proof.size)[k],
            vmul(vset(noise), V(lp.scale)[k]), tolerance,
            V(lp.rounding)[k] if has_given_way else vset(ROUNDING),
        )
        if lp.relaxations:
            excess = vsub(excess, V(lp.give)[k - first])
            audit.gap_rounding = vfma(vabs(y), V(lp.give)[k - first], audit.gap_rounding)
        worst = vmax(excess, worst)
    return hmax(worst) > 0


cdef double exposure_within(
    Lp* lp, Proof* proof, double noise, const double* lower, const double* upper
) noexcept nogil:
    """Those are bounds that every feasible point meets."""
    cdef vec total = vzero(), widest = vset(widest_limit(lp) * lp.state.value_unit)
    cdef bint may_cancel = has_near_lines(lp, False)
    cdef Index k
    for k in range(lp.nonbasic.vectors):
        total = vadd(total, exposure(
            V(lp.scratch.optimum.error)[k], V(proof.primal)[k], V(lower)[k], V(upper)[k],
            V(proof.size)[k], vmul(vset(noise), V(lp.inverse_scale)[k]),
            vmul(widest, V(lp.scale)[k]), may_cancel,
        ))
    return hsum(total)


cdef inline double total_exposure(Lp* lp, Proof* proof, double noise) noexcept nogil:
    return exposure_within(lp, proof, noise, lp.lower, lp.upper)


cdef inline Index lone_column(Lp* lp, Index row, double* entry) noexcept nogil:
    """That of a row's only entry; -1 if it has none, or several."""
    cdef const Settings* settings = lp.settings
    cdef const double* entries = lp.state.data.A_ub if settings.starts else matrix_row(lp, row)
    cdef Index first = settings.starts[row] if settings.starts else 0, column = -1, k
    for k in range(first, settings.starts[row + 1] if settings.starts else settings.n):
        if entries[k] != 0:
            if column >= 0:
                return -1
            column = settings.columns[k] if settings.starts else k
            entry[0] = entries[k]
    return column


cdef double exposure_within_rows(Lp* lp, Proof* proof, double noise) noexcept nogil:
    """A bound that is written as a row limits a column's room as much as its own would."""
    cdef double* lower = lp.scratch.optimum.lower
    cdef double* upper = lp.scratch.optimum.upper
    cdef double entry = 1, one, other
    cdef Index i, j
    copy_vectors(lower, lp.lower, lp.nonbasic.vectors)
    copy_vectors(upper, lp.upper, lp.nonbasic.vectors)
    for i in range(lp.basic.count):
        j = lone_column(lp, i, &entry)
        if j >= 0:
            one = lp.lower[lp.layout.first_logical + i] / entry
            other = lp.upper[lp.layout.first_logical + i] / entry
            # The point may break the row by its tolerance, and no room is less than none.
            lower[j] = max(lower[j], min(one, other, proof.primal[j]))
            upper[j] = min(upper[j], max(one, other, proof.primal[j]))
    return exposure_within(lp, proof, noise, lower, upper)


cdef double objective_at(Lp* lp, const double* x, double size) noexcept nogil:
    cdef double value = dot(lp.cost, x, lp.nonbasic.vectors)
    if fabs(value) < HEAVY_CANCELLATION * size:
        return exact_dot(lp.cost, x, lp.nonbasic.vectors, 0)
    return value


cdef inline bint audit_optimum(Lp* lp, Proof* proof, Audit* audit, Noise noise) noexcept nogil:
    """Audit the vectors in `proof`, and write their objective. Return as audit_all_rows does."""
    cdef double tolerance = lp.settings.dual_tolerance
    cdef bint has_shifts = lp.settings.cost_rounding > CANCELLATION_NOISE and (
        lp.cost_shifts or proof.is_proposed or proof.refined
    )
    cdef bint rough_rows
    cdef Index k
    if has_shifts:
        measure_cost_rounding(lp, proof.dual + lp.layout.first_logical, 1, proof.size)
    for k in range(lp.nonbasic.vectors):
        V(lp.scratch.optimum.error)[k] = audit_columns(
            audit, V(proof.primal)[k], V(lp.lower)[k], V(lp.upper)[k], V(lp.cost)[k],
            V(proof.dual) + k, V(proof.size)[k], vmul(vset(noise.columns), V(lp.inverse_scale)[k]),
            tolerance, V(lp.rounding)[k] if has_shifts else vset(CANCELLATION_NOISE),
        )
    rough_rows = audit_all_rows(lp, proof, audit, noise.rows, True)
    audit.gap, audit.gap_rounding = vset(hsum(audit.gap)), vset(hsum(audit.gap_rounding))
    audit.objective = vset(hsum(audit.objective))
    audit.objective_size = vset(hsum(audit.objective_size))
    audit.gap_size = vset(hsum(audit.gap_size))
    proof.objective = objective_at(lp, proof.primal, hmax(audit.objective_size))
    return rough_rows


cdef Finding check_point(Lp* lp, Proof* proof, double cut) noexcept nogil:
    cdef Audit audit = new_audit()
    cdef bint rough = audit_all_rows(lp, proof, &audit, propose_point(lp, proof, cut), False)
    if any_lane(audit.failed):
        return FAILED
    return DOUBTFUL if rough and not proof.refined and is_degenerate(lp) else PROVEN
