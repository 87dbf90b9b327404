# The check of a verdict against the caller's own, unscaled arrays.
#
# T only proposes vectors; whether they prove anything is decided from A, the costs and the limits.


cdef struct Proof:
    # What a check writes: arrays by variable, as products.pxi lays them out.
    double* primal
    double* dual
    double* size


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
        V(lp.scratch.check.valid)[k] = valid_cost(
            V(side.value)[k], V(side.lower)[k], V(side.upper)[k], V(side.cost)[k]
        )
    fill(y, lp.basic.vectors, 0)
    scatter(proof.dual, side, lp.scratch.check.valid)
    size = largest(y, lp.basic.vectors)
    if cut:
        drop_below(y, lp.basic.vectors, cut * size)
    for k in range(lp.basic.vectors):
        V(y)[k] = vmul(V(y)[k], vmul(inverse_scale[k], vset(lp.state.cost_unit)))
    copy(proof.dual, lp.cost, side.vectors)
    subtract_columns(lp, proof.dual, proof.size)
    return NOISE_FLOOR * max(1.0, size) * lp.state.cost_unit


cdef bint proves_optimal(Lp* lp, Proof* proof, double cut) noexcept nogil:
    cdef vec row_noise = vset(propose_point(lp, proof, cut))
    cdef vec column_noise = vset(propose_duals(lp, proof, cut))
    cdef double unit = INFINITY if is_refined(lp) else lp.state.value_unit * lp.state.cost_unit
    cdef Audit audit = new_audit()
    cdef Index k
    for k in range(lp.nonbasic.vectors):
        V(proof.dual)[k] = audit_columns(
            &audit, V(proof.primal)[k], V(lp.lower)[k], V(lp.upper)[k], V(lp.cost)[k],
            V(proof.dual)[k], V(proof.size)[k], vmul(column_noise, V(lp.inverse_scale)[k]),
            lp.settings.dual_tolerance,
        )
    for k in range(lp.nonbasic.vectors, lp.layout.variable_vectors):
        audit_rows(
            &audit, V(proof.primal)[k], V(lp.lower)[k], V(lp.upper)[k], V(proof.dual)[k],
            V(proof.size)[k], vmul(row_noise, V(lp.scale)[k]), lp.settings.primal_tolerance,
        )
    lp.state.worn |= any_lane(audit.worn)
    audit.gap, audit.gap_rounding = vset(hsum(audit.gap)), vset(hsum(audit.gap_rounding))
    audit.objective_size = vset(hsum(audit.objective_size))
    return not any_lane(audit.failed) and any_lane(closes_gap(&audit, lp.settings, vset(unit)))


cdef double finish_certificate(
    Lp* lp, double* entries, const double* factor, Index vectors, double cut
) noexcept nogil:
    """Drop the noise, unscale, and make the largest entry 1.

    Return how much the round-off entries of A can add to a scaled sum over this certificate.
    """
    cdef vec total = vzero(), size
    cdef Index k
    drop_below(entries, vectors, cut * largest(entries, vectors))
    for k in range(vectors):
        total = vadd(total, vabs(V(entries)[k]))
        V(entries)[k] = vmul(V(entries)[k], V(factor)[k])
    size = vset(largest(entries, vectors))
    for k in range(vectors):
        V(entries)[k] = vdiv(V(entries)[k], size)
    return 2 * lp.state.round_off * hsum(total) / hmax(size)


cdef inline bint clears_margin(Lp* lp, Margin parts) noexcept nogil:
    cdef Margin whole = Margin(vset(hsum(parts.total)), vset(hsum(parts.size)))
    return any_lane(is_clear(whole, REFINED_MARGIN if is_refined(lp) else PLAIN_MARGIN))


cdef bint proves_infeasible(Lp* lp, Proof* proof, double cut) noexcept nogil:
    """The least y A x that the rows allow exceeds the most that the bounds allow."""
    cdef Index first = lp.layout.first_logical, logical = lp.nonbasic.vectors, i, k
    cdef double* dual = proof.dual
    cdef Margin margin = new_margin()
    cdef vec multiplier, noise
    fill(dual, lp.layout.variable_vectors, 0)
    scatter(dual, &lp.nonbasic, lp.nonbasic.penalty)
    for i in range(lp.basic.count):
        dual[lp.basic.variable[i]] = -lp.basic.penalty[i]
    for k in range(logical, lp.layout.variable_vectors):
        V(dual)[k] = usable_multiplier(V(dual)[k], V(lp.lower)[k], V(lp.upper)[k])
    noise = vset(
        finish_certificate(lp, dual + first, lp.inverse_scale + first, lp.basic.vectors, cut)
    )
    fill(dual, logical, 0)
    subtract_columns(lp, proof.dual, proof.size)
    for k in range(lp.layout.variable_vectors):
        multiplier = V(dual)[k]
        if k < logical:
            multiplier = uncancelled(
                multiplier, V(proof.size)[k], vmul(noise, V(lp.inverse_scale)[k])
            )
        add_support(&margin, multiplier, V(lp.lower)[k], V(lp.upper)[k])
    return clears_margin(lp, margin)


cdef bint proves_ray(Lp* lp, Proof* proof, double cut) noexcept nogil:
    """The refined column lowers the objective and runs into no limit. It goes to proof.dual."""
    cdef Index logical = lp.nonbasic.vectors, k
    cdef double* ray = proof.primal
    cdef vec direction = vset(1 if lp.nonbasic.cost[lp.ray] < 0 else -1)
    cdef Margin gain = new_margin()
    cdef vec noise
    cdef Audit audit = new_audit()
    fill(ray, logical, 0)
    scatter(ray, &lp.basic, lp.scratch.check.column)
    ray[lp.nonbasic.variable[lp.ray]] = 1
    for k in range(logical):
        V(ray)[k] = unstopped(vmul(V(ray)[k], direction), V(lp.lower)[k], V(lp.upper)[k])
    noise = vset(finish_certificate(lp, ray, lp.scale, logical, cut))
    multiply_rows(lp, proof.primal, proof.size)
    for k in range(logical):
        add_gain(&gain, V(lp.cost)[k], V(ray)[k])
    for k in range(logical, lp.layout.variable_vectors):
        audit_move(
            &audit, V(ray)[k], V(lp.lower)[k], V(lp.upper)[k], V(proof.size)[k],
            vmul(noise, V(lp.scale)[k]),
        )
    copy(proof.dual, ray, logical)
    return not any_lane(audit.failed) and clears_margin(lp, gain)


cdef bint proves_feasible(Lp* lp, Proof* proof, double cut) noexcept nogil:
    cdef vec noise = vset(propose_point(lp, proof, cut))
    cdef Audit audit = new_audit()
    cdef Index k
    for k in range(lp.nonbasic.vectors, lp.layout.variable_vectors):
        audit_rows(
            &audit, V(proof.primal)[k], V(lp.lower)[k], V(lp.upper)[k], vzero(),
            V(proof.size)[k], vmul(noise, V(lp.scale)[k]), lp.settings.primal_tolerance,
        )
    return not any_lane(audit.failed)


ctypedef bint (*Test)(Lp*, Proof*, double) noexcept nogil


cdef inline bint holds(Test test, Lp* lp, Proof* proof, const double* cuts) noexcept nogil:
    cdef int attempt
    for attempt in range(4 if is_refined(lp) else 1):
        if spend(lp.watch, 2 * lp.lines.count * lp.layout.stride):
            break
        if test(lp, proof, cuts[attempt]):
            return True
    return False


cdef bint is_proven(Lp* lp, Proof* proof) noexcept nogil:
    """Check lp.status. On success `proof` holds the vectors that prove it."""
    cdef int steps = REFINEMENT_STEPS if is_refined(lp) else 0, _step
    if lp.status == INFEASIBLE:
        fill(lp.nonbasic.penalty, lp.nonbasic.vectors, 0)
        fill(lp.scratch.check.no_cost, lp.nonbasic.vectors, 0)
        add_product(lp, &lp.basic, lp.basic.penalty, lp.nonbasic.penalty)
        for _step in range(steps):
            refine_costs(lp, lp.nonbasic.penalty, lp.basic.penalty, lp.scratch.check.no_cost)
        return holds(proves_infeasible, lp, proof, CERTIFICATE_CUTS)
    if steps:
        refine_keeping_shifts(lp)
    if lp.status == OPTIMAL:
        return holds(proves_optimal, lp, proof, POINT_CUTS)
    refined_column(lp, lp.ray, steps, lp.scratch.check.column)
    return (
        holds(proves_ray, lp, proof, CERTIFICATE_CUTS)
        and holds(proves_feasible, lp, proof, POINT_CUTS)
    )
