# The check of a verdict against the caller's own, unscaled arrays.
#
# T only proposes vectors; whether they prove anything is decided from A, the costs and the limits.
# Every comparison is written so that NaN fails it. docs/numerics.md states the conditions.
# The vectors are laid out as in products.pxi.


cdef inline vec allowance(vec size, vec noise, double tolerance) noexcept nogil:
    """The error that a sum may have, given the size of its terms and the noise floor."""
    cdef vec stated = vfma(size, vset(tolerance), vmin(noise, vset(tolerance)))
    return vfma(size, vset(ROUNDING), vmin(stated, vset(max(tolerance, ABSOLUTE_CAP))))


cdef inline vec resting_limit(vec multiplier, vec lower, vec upper) noexcept nogil:
    """The limit that a multiplier's sign refers to; 0 for a zero multiplier."""
    return vselect(vgt(multiplier, vzero()), lower, vkeep(vlt(multiplier, vzero()), upper))


cdef inline vec tidy_value(vec value, vec lower, vec upper, vec near) noexcept nogil:
    """A value within its bounds, and exactly at zero or a bound if it is that near."""
    value = vkeep(mnot(vle(vabs(value), near)), value)
    value = vselect(vle(vsub(value, lower), near), lower, value)
    return vadd(vselect(vle(vsub(upper, value), near), upper, value), vzero())


cdef double propose_point(Lp* lp, double cut) noexcept nogil:
    """Set x and its activities. Return the rows' noise floor, scaled."""
    cdef Shared* shared = lp.shared
    cdef double* x = shared.primal
    cdef vec factor
    cdef Index vectors = lp.nonbasic.vectors, k
    cdef double size
    fill(x, vectors, 0)
    scatter(x, &lp.basic, lp.basic.value)
    scatter(x, &lp.nonbasic, lp.nonbasic.value)
    size = max(1.0, largest(x, vectors))
    for k in range(vectors):
        factor = vmul(V(lp.scale)[k], vset(lp.tableau.value_unit))
        V(x)[k] = tidy_value(
            vmul(V(x)[k], factor), V(lp.lower)[k], V(lp.upper)[k], vmul(factor, vset(cut * size))
        )
    multiply_rows(lp)
    return NOISE_FLOOR * size * lp.tableau.value_unit


cdef inline vec valid_cost(vec value, vec lower, vec upper, vec cost) noexcept nogil:
    """A reduced cost, or zero if its sign is one that the variable's place does not allow."""
    return vkeep(mnot(improves(value, lower, upper, cost, 0)), cost)


cdef double propose_duals(Lp* lp, double cut) noexcept nogil:
    """Set y, with valid signs, and the reduced costs. Return the columns' noise floor, scaled."""
    cdef Shared* shared = lp.shared
    cdef Side* side = &lp.nonbasic
    cdef double* y = shared.dual + shared.first_logical
    cdef const vec* inverse_scale = V(lp.inverse_scale + shared.first_logical)
    cdef double size
    cdef Index k
    for k in range(side.vectors):
        V(side.work)[k] = valid_cost(
            V(side.value)[k], V(side.lower)[k], V(side.upper)[k], V(side.cost)[k]
        )
    fill(y, lp.basic.vectors, 0)
    scatter(shared.dual, side, side.work)
    size = largest(y, lp.basic.vectors)
    if cut:
        drop_below(y, lp.basic.vectors, cut * size)
    for k in range(lp.basic.vectors):
        V(y)[k] = vmul(V(y)[k], vmul(inverse_scale[k], vset(lp.tableau.cost_unit)))
    copy(shared.dual, lp.cost, side.vectors)
    subtract_columns(lp)
    return NOISE_FLOOR * max(1.0, size) * lp.tableau.cost_unit


cdef struct Audit:
    # Running totals over the conditions of an optimum.
    mask failed, worn
    vec gap, objective_size, gap_rounding


cdef inline Audit new_audit() noexcept nogil:
    return Audit(mnone(), mnone(), vzero(), vzero(), vzero())


cdef inline void audit_error(Audit* audit, vec error, vec size, vec allowed) noexcept nogil:
    audit.failed = mor(audit.failed, mnot(mand(vle(error, allowed), is_finite(size))))
    audit.worn = mor(audit.worn, vgt(error, vmul(allowed, vset(WEAR_LIMIT))))


cdef inline void audit_rows(
    Audit* audit, vec activity, vec lower, vec upper, vec y, vec size, vec noise, double tolerance
) noexcept nogil:
    """The rows are satisfied, and each that has a dual is at the limit that its sign names."""
    cdef vec limit = resting_limit(y, lower, upper)
    cdef vec error = vselect(
        vne(y, vzero()), vabs(vsub(activity, limit)), violation(activity, lower, upper)
    )
    audit_error(audit, error, size, allowance(size, noise, tolerance))
    audit.gap = vfma(vneg(y), limit, audit.gap)
    audit.gap_rounding = vfma(vabs(y), vfma(size, vset(ROUNDING), noise), audit.gap_rounding)


cdef inline vec audit_columns(
    Audit* audit, vec x, vec lower, vec upper, vec cost, vec reduced, vec size, vec noise,
    double tolerance,
) noexcept nogil:
    """No column can improve the objective. Return the reduced costs without their errors."""
    cdef vec valid = valid_cost(x, lower, upper, reduced), term = vmul(cost, x)
    audit_error(audit, vabs(vsub(reduced, valid)), size, allowance(size, noise, tolerance))
    audit.gap = vadd(audit.gap, vsub(term, vmul(valid, x)))
    audit.objective_size = vadd(audit.objective_size, vabs(term))
    audit.gap_rounding = vfma(vabs(x), vfma(size, vset(ROUNDING), noise), audit.gap_rounding)
    return valid


cdef inline mask closes_gap(Audit* audit, Settings* settings, vec unit) noexcept nogil:
    """Rounding excuses a gap only up to the tolerance times `unit`, the objective's.

    Ill-conditioning shows as a large rounding term. The unit is infinite once refinement has
    taken away all the error that it can.
    """
    cdef vec tolerance = vset(max(settings.primal_tolerance, settings.dual_tolerance))
    cdef vec excused = vmin(vmul(unit, tolerance), audit.gap_rounding)
    cdef vec allowed = vfma(audit.objective_size, tolerance, excused)
    return mand(vle(vabs(audit.gap), allowed), is_finite(allowed))


cdef bint proves_optimal(Lp* lp, double cut) noexcept nogil:
    cdef Shared* shared = lp.shared
    cdef vec row_noise = vset(propose_point(lp, cut)), column_noise = vset(propose_duals(lp, cut))
    cdef double unit = INFINITY if is_refined(lp) else lp.tableau.value_unit * lp.tableau.cost_unit
    cdef Audit audit = new_audit()
    cdef Index k
    for k in range(lp.nonbasic.vectors):
        V(shared.dual)[k] = audit_columns(
            &audit, V(shared.primal)[k], V(lp.lower)[k], V(lp.upper)[k], V(lp.cost)[k],
            V(shared.dual)[k], V(shared.size)[k], vmul(column_noise, V(lp.inverse_scale)[k]),
            shared.settings.dual_tolerance,
        )
    for k in range(lp.nonbasic.vectors, shared.variable_vectors):
        audit_rows(
            &audit, V(shared.primal)[k], V(lp.lower)[k], V(lp.upper)[k], V(shared.dual)[k],
            V(shared.size)[k], vmul(row_noise, V(lp.scale)[k]), shared.settings.primal_tolerance,
        )
    lp.tableau.worn |= many(audit.worn)
    audit.gap, audit.gap_rounding = vset(hsum(audit.gap)), vset(hsum(audit.gap_rounding))
    audit.objective_size = vset(hsum(audit.objective_size))
    return not many(audit.failed) and many(closes_gap(&audit, &shared.settings, vset(unit)))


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
    return 2 * lp.tableau.round_off * hsum(total) / hmax(size)


cdef inline bint clears_margin(Lp* lp, vec margin, vec size) noexcept nogil:
    return hsum(margin) > (REFINED_MARGIN if is_refined(lp) else PLAIN_MARGIN) * hsum(size)


cdef inline vec usable_multiplier(vec y, vec lower, vec upper) noexcept nogil:
    return vkeep(is_finite(resting_limit(y, lower, upper)), y)


cdef inline vec uncancelled(vec total, vec size, vec noise) noexcept nogil:
    """A sum of a certificate, or zero if its terms cancel within the tolerance."""
    return vkeep(mnot(vle(vabs(total), vfma(size, vset(CERTIFICATE_TOLERANCE), noise))), total)


cdef bint proves_infeasible(Lp* lp, double cut) noexcept nogil:
    """The least y A x that the rows allow exceeds the most that the bounds allow."""
    cdef Shared* shared = lp.shared
    cdef Index first = shared.first_logical, logical = lp.nonbasic.vectors, i, k
    cdef double* dual = shared.dual
    cdef vec margin = vzero(), size = vzero(), multiplier, term, noise
    fill(dual, shared.variable_vectors, 0)
    scatter(dual, &lp.nonbasic, lp.nonbasic.penalty)
    for i in range(lp.basic.count):
        dual[lp.basic.variable[i]] = -lp.basic.penalty[i]
    for k in range(logical, shared.variable_vectors):
        V(dual)[k] = usable_multiplier(V(dual)[k], V(lp.lower)[k], V(lp.upper)[k])
    noise = vset(
        finish_certificate(lp, dual + first, lp.inverse_scale + first, lp.basic.vectors, cut)
    )
    fill(dual, logical, 0)
    subtract_columns(lp)
    for k in range(shared.variable_vectors):
        multiplier = V(dual)[k]
        if k < logical:
            multiplier = uncancelled(
                multiplier, V(shared.size)[k], vmul(noise, V(lp.inverse_scale)[k])
            )
        term = vmul(multiplier, resting_limit(multiplier, V(lp.lower)[k], V(lp.upper)[k]))
        margin, size = vadd(margin, term), vadd(size, vabs(term))
    return clears_margin(lp, margin, size)


cdef inline mask is_stopped(vec move, vec lower, vec upper) noexcept nogil:
    """The move is toward a finite limit, or is zero."""
    return is_finite(resting_limit(move, upper, lower))


cdef inline vec unstopped(vec move, vec lower, vec upper) noexcept nogil:
    return vkeep(mnot(is_stopped(move, lower, upper)), move)


cdef inline void audit_move(
    Audit* audit, vec move, vec lower, vec upper, vec size, vec noise
) noexcept nogil:
    """Along a ray, a row moves toward no finite limit."""
    cdef vec error = vkeep(is_stopped(move, lower, upper), vabs(move))
    audit_error(audit, error, size, vfma(size, vset(CERTIFICATE_TOLERANCE), noise))


cdef bint proves_ray(Lp* lp, double cut) noexcept nogil:
    """The column in basic.work lowers the objective and runs into no limit. Kept in shared.dual."""
    cdef Shared* shared = lp.shared
    cdef Index logical = lp.nonbasic.vectors, k
    cdef double* ray = shared.primal
    cdef vec direction = vset(1 if lp.nonbasic.cost[lp.ray] < 0 else -1)
    cdef vec gain = vzero(), size = vzero(), term, noise
    cdef Audit audit = new_audit()
    fill(ray, logical, 0)
    scatter(ray, &lp.basic, lp.basic.work)
    ray[lp.nonbasic.variable[lp.ray]] = 1
    for k in range(logical):
        V(ray)[k] = unstopped(vmul(V(ray)[k], direction), V(lp.lower)[k], V(lp.upper)[k])
    noise = vset(finish_certificate(lp, ray, lp.scale, logical, cut))
    multiply_rows(lp)
    for k in range(logical):
        term = vmul(V(lp.cost)[k], V(ray)[k])
        gain, size = vsub(gain, term), vadd(size, vabs(term))
    for k in range(logical, shared.variable_vectors):
        audit_move(
            &audit, V(ray)[k], V(lp.lower)[k], V(lp.upper)[k], V(shared.size)[k],
            vmul(noise, V(lp.scale)[k]),
        )
    copy(shared.dual, ray, logical)
    return not many(audit.failed) and clears_margin(lp, gain, size)


cdef bint proves_feasible(Lp* lp, double cut) noexcept nogil:
    cdef Shared* shared = lp.shared
    cdef vec noise = vset(propose_point(lp, cut))
    cdef Audit audit = new_audit()
    cdef Index k
    for k in range(lp.nonbasic.vectors, shared.variable_vectors):
        audit_rows(
            &audit, V(shared.primal)[k], V(lp.lower)[k], V(lp.upper)[k], vzero(),
            V(shared.size)[k], vmul(noise, V(lp.scale)[k]), shared.settings.primal_tolerance,
        )
    return not many(audit.failed)


ctypedef bint (*Proof)(Lp*, double) noexcept nogil

# Nothing tells a tiny entry from noise but whether the proof holds without it, so several cuts are
# tried. Any that passes is a proof.
cdef double[4] POINT_CUTS = [1e-15, 0, 1e-13, 1e-11]
cdef double[4] CERTIFICATE_CUTS = [1e-11, 1e-14, 1e-24, 0]


cdef inline bint holds(Proof proof, Lp* lp, const double* cuts) noexcept nogil:
    cdef int attempt
    for attempt in range(4 if is_refined(lp) else 1):
        if spend(lp.shared, 2 * lp.lines.count * lp.shared.stride):
            break
        if proof(lp, cuts[attempt]):
            return True
    return False


cdef bint is_proven(Lp* lp) noexcept nogil:
    """Check lp.status. On success the proof is in shared.primal and shared.dual."""
    cdef int steps = REFINEMENT_STEPS if is_refined(lp) else 0, _step
    if lp.status == INFEASIBLE:
        fill(lp.nonbasic.penalty, lp.nonbasic.vectors, 0)
        fill(lp.nonbasic.work, lp.nonbasic.vectors, 0)
        add_product(lp, &lp.basic, lp.basic.penalty, lp.nonbasic.penalty)
        for _step in range(steps):
            refine_costs(lp, lp.nonbasic.penalty, lp.basic.penalty, lp.nonbasic.work)
        return holds(proves_infeasible, lp, CERTIFICATE_CUTS)
    if steps:
        refine_keeping_shifts(lp)
    if lp.status == OPTIMAL:
        return holds(proves_optimal, lp, POINT_CUTS)
    refined_column(lp, lp.ray, steps)
    return holds(proves_ray, lp, CERTIFICATE_CUTS) and holds(proves_feasible, lp, POINT_CUTS)
