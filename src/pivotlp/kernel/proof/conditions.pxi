# The conditions of each verdict, on one vector of variables. The block and the lanes share them.
#
# Every comparison is written so that NaN fails it. docs/numerics.md states them in words.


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


cdef inline vec valid_cost(vec value, vec lower, vec upper, vec cost) noexcept nogil:
    """A reduced cost, or zero if its sign is one that the variable's place does not allow."""
    return vkeep(mnot(improves(value, lower, upper, cost, 0)), cost)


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


cdef inline mask closes_gap(Audit* audit, const Settings* settings, vec unit) noexcept nogil:
    """Rounding excuses a gap only up to the tolerance times `unit`, the objective's.

    Ill-conditioning shows as a large rounding term. The unit is infinite once refinement has
    taken away all the error that it can.
    """
    cdef vec tolerance = vset(max(settings.primal_tolerance, settings.dual_tolerance))
    cdef vec excused = vmin(vmul(unit, tolerance), audit.gap_rounding)
    cdef vec allowed = vfma(audit.objective_size, tolerance, excused)
    return mand(vle(vabs(audit.gap), allowed), is_finite(allowed))


cdef inline vec usable_multiplier(vec y, vec lower, vec upper) noexcept nogil:
    return vkeep(is_finite(resting_limit(y, lower, upper)), y)


cdef inline vec uncancelled(vec total, vec size, vec noise) noexcept nogil:
    """A sum of a certificate, or zero if its terms cancel within the tolerance."""
    return vkeep(mnot(vle(vabs(total), vfma(size, vset(CERTIFICATE_TOLERANCE), noise))), total)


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


cdef struct Margin:
    # By how much a certificate makes its point, and the size of that sum.
    vec total, size


cdef inline Margin new_margin() noexcept nogil:
    return Margin(vzero(), vzero())


cdef inline void add_term(Margin* margin, vec term) noexcept nogil:
    margin.total, margin.size = vadd(margin.total, term), vadd(margin.size, vabs(term))


cdef inline void add_support(Margin* margin, vec multiplier, vec lower, vec upper) noexcept nogil:
    """For infeasibility: the least that the multiplier times its variable can be."""
    add_term(margin, vmul(multiplier, resting_limit(multiplier, lower, upper)))


cdef inline void add_gain(Margin* margin, vec cost, vec move) noexcept nogil:
    """For a ray: what the move takes off the objective."""
    add_term(margin, vneg(vmul(cost, move)))


cdef inline mask is_clear(Margin margin, double share) noexcept nogil:
    return vgt(margin.total, vmul(margin.size, vset(share)))
