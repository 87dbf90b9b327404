# The conditions of each verdict, on one vector of variables. The block and the lanes share them.
#
# Every comparison is written so that NaN fails it. docs/numerics.md states them in words.


cdef inline vec allowance(vec size, vec noise, double tolerance, vec rounding) noexcept nogil:
    """The error that a sum may have, given the size of its terms and the noise floor.

    `rounding` is the share of that size which the rounding of the data explains.
    """
    cdef vec stated = vfma(size, vset(tolerance), vmin(noise, vset(tolerance)))
    return vfma(size, rounding, vmin(stated, vset(max(tolerance, ABSOLUTE_CAP))))


cdef inline vec bearable(vec size, vec noise, double tolerance, vec rounding) noexcept nogil:
    """How much of a conflict a row can take. The rest of its allowance is for rounding."""
    return allowance(size, noise, tolerance, vmul(rounding, vset(0.5)))


cdef inline vec resting_limit(vec multiplier, vec lower, vec upper) noexcept nogil:
    """The limit that a multiplier's sign refers to; 0 for a zero multiplier."""
    return vselect(vgt(multiplier, vzero()), lower, vkeep(vlt(multiplier, vzero()), upper))


cdef inline vec tidy_value(vec value, vec lower, vec upper, vec near) noexcept nogil:
    """A value within its bounds, and exactly at the nearest of them and zero if it is that near."""
    cdef vec above = vsub(value, lower), below = vsub(upper, value), size = vabs(value)
    cdef vec bound = vselect(vle(above, below), lower, upper)
    cdef mask at_bound = vle(vmin(above, below), vmin(near, size))
    return vadd(vselect(at_bound, bound, vkeep(mnot(vle(size, near)), value)), vzero())


cdef inline mask is_stopped(vec move, vec lower, vec upper) noexcept nogil:
    """The move is toward a finite limit, or is zero."""
    return is_finite(resting_limit(move, upper, lower))


cdef inline vec valid_cost(vec value, vec lower, vec upper, vec cost) noexcept nogil:
    """A reduced cost, or zero if its sign is one that the variable's place does not allow."""
    return vkeep(mnot(improves(value, lower, upper, cost, 0)), cost)


cdef struct Audit:
    # Running totals over the conditions of an optimum.
    mask failed, marginal
    mask tight  # a row with no dual is at its limit, or very near
    vec gap, gap_size, objective, objective_size, gap_rounding


cdef inline Audit new_audit() noexcept nogil:
    return Audit(mnone(), mnone(), mnone(), vzero(), vzero(), vzero(), vzero(), vzero())


cdef inline void audit_error(Audit* audit, vec error, vec size, vec allowed) noexcept nogil:
    audit.failed = mor(audit.failed, mnot(mand(vle(error, allowed), is_finite(size))))
    audit.marginal = mor(audit.marginal, vgt(error, vmul(allowed, vset(MARGINAL_ERROR))))


cdef inline vec audit_rows(
    Audit* audit, vec activity, vec lower, vec upper, vec y, vec size, vec noise,
    double tolerance, vec data_rounding,
) noexcept nogil:
    """The rows are satisfied, and each that has a dual is at the limit that its sign names.

    Return by how much their errors exceed what rounding leaves.
    """
    cdef vec limit = resting_limit(y, lower, upper), rounding = vfma(size, vset(ROUNDING), noise)
    cdef vec error = vselect(
        vne(y, vzero()), vabs(vsub(activity, limit)), violation(activity, lower, upper)
    )
    audit_error(audit, error, size, allowance(size, noise, tolerance, data_rounding))
    audit.tight = mor(
        audit.tight, mand(veq(y, vzero()), vgt(error, vmul(size, vset(-CLEAR_OF_ZERO))))
    )
    audit.gap = vfma(vneg(y), limit, audit.gap)
    audit.gap_size = vfma(vabs(y), size, audit.gap_size)
    audit.gap_rounding = vfma(vabs(y), rounding, audit.gap_rounding)
    return vsub(error, rounding)


cdef inline vec audit_columns(
    Audit* audit, vec x, vec lower, vec upper, vec cost, vec* reduced, vec size, vec noise,
    double tolerance, vec data_rounding,
) noexcept nogil:
    """No column can improve the objective. Take the errors out of `reduced`, and return them."""
    cdef vec valid = valid_cost(x, lower, upper, reduced[0]), term = vmul(cost, x)
    cdef vec error = vsub(reduced[0], valid)
    cdef vec rounding = vmax(vadd(data_rounding, data_rounding), vset(ROUNDING))
    audit_error(audit, vabs(error), size, allowance(size, noise, tolerance, rounding))
    audit.gap = vadd(audit.gap, vsub(term, vmul(valid, x)))
    audit.objective = vadd(audit.objective, term)
    audit.objective_size = vadd(audit.objective_size, vabs(term))
    audit.gap_rounding = vfma(vabs(x), vfma(size, rounding, noise), audit.gap_rounding)
    reduced[0] = valid
    return error


cdef inline mask is_beyond_data(vec error, vec size, vec noise) noexcept nogil:
    """The error of a sum is more than the rounding of its data explains."""
    return vgt(error, vmul(vfma(noise, vset(1 / NOISE_FLOOR), size), vset(DATA_ROUNDING)))


cdef inline mask is_left_by_cancellation(vec error, vec size) noexcept nogil:
    """It is too large for the rounding of its terms, and too small for those to be noise.

    No scaling enters here, so rows that have nothing to do with the optimum cannot excuse it.
    """
    return mand(
        vgt(error, vmul(size, vset(CANCELLATION_NOISE))),
        vlt(error, vmul(size, vset(HEAVY_CANCELLATION))),
    )


cdef inline vec exposure(
    vec error, vec x, vec lower, vec upper, vec size, vec noise, vec widest, bint may_cancel
) noexcept nogil:
    """What the error of a reduced cost could be worth, if its variable went as far as it can.

    As in a refined basis, the part that the rounding of its own terms explains does not count.
    `may_cancel` says that the matrix has columns full enough to be nearly parallel.
    """
    cdef vec room = room_to_move(vlt(error, vzero()), x, lower, upper)
    cdef mask is_real
    error = vabs(error)
    is_real = is_beyond_data(error, size, noise)
    if may_cancel:
        is_real = mor(is_real, is_left_by_cancellation(error, size))
    room = vselect(is_real, room, vmin(room, widest))
    error = vfma(size, vset(-DATA_ROUNDING), error)
    return vkeep(vgt(error, vzero()), vmul(error, room))


cdef inline mask hides_in_ties(vec price, vec allowed) noexcept nogil:
    """`price` is the largest dual times a typical limit. If the objective is tiny beside it, a
    reduced cost that passes for the rounding of its terms may be what decides the optimum.
    """
    return vgt(vmul(price, vset(4 * DATA_ROUNDING)), allowed)


cdef inline mask is_nearly_tied(vec lower, vec upper, vec valid, vec level) noexcept nogil:
    """The variable can move, and its valid reduced cost is not clearly against that."""
    return mand(vlt(lower, upper), vle(vabs(valid), level))


cdef inline mask is_nearly_tight(vec value, vec lower, vec upper, vec level) noexcept nogil:
    return vge(violation(value, lower, upper), vneg(level))


cdef inline mask is_nearly_blocked(vec move, vec lower, vec upper) noexcept nogil:
    """Along a ray, the variable has a limit and does not clearly move away from it."""
    cdef mask limited = mor(is_finite(lower), is_finite(upper))
    return mand(limited, mor(is_stopped(move, lower, upper), vle(vabs(move), vset(CLEAR_OF_ZERO))))


cdef inline vec objective_allowance(
    const Audit* audit, const Settings* settings, vec unit
) noexcept nogil:
    """The error that the objective may have. `unit` is a typical limit times a typical cost."""
    cdef double tolerance = max(settings.primal_tolerance, settings.dual_tolerance)
    cdef vec typical = vmul(vadd(audit.objective_size, unit), vset(tolerance))
    typical = vmin(typical, vset(max(tolerance, ABSOLUTE_CAP)))
    return vfma(vabs(audit.objective), vset(tolerance), typical)


cdef inline mask hides_gap(const Audit* audit, vec allowed) noexcept nogil:
    """The terms of the gap are so large that rounding them could have closed it by chance."""
    return vgt(vmul(audit.gap_size, vset(DATA_ROUNDING)), allowed)


cdef inline mask closes_gap(const Audit* audit, vec allowed) noexcept nogil:
    return mand(vle(vabs(audit.gap), allowed), is_finite(allowed))


cdef inline vec usable_multiplier(vec y, vec lower, vec upper) noexcept nogil:
    return vkeep(is_finite(resting_limit(y, lower, upper)), y)


cdef inline vec uncancelled(vec total, vec size, vec noise, mask* rough) noexcept nogil:
    """A sum of a certificate, or zero if its terms cancel. `rough` gains those that barely do."""
    cdef mask cancels = vle(vabs(total), vfma(size, vset(CERTIFICATE_TOLERANCE), noise))
    rough[0] = mor(rough[0], mand(cancels, is_beyond_data(vabs(total), size, vzero())))
    return vkeep(mnot(cancels), total)


cdef inline vec unstopped(vec move, vec lower, vec upper) noexcept nogil:
    return vkeep(mnot(is_stopped(move, lower, upper)), move)


cdef inline mask audit_move(
    Audit* audit, vec move, vec lower, vec upper, vec size, vec noise
) noexcept nogil:
    """Along a ray, a row moves toward no finite limit. Return those that pass only barely."""
    cdef vec error = vkeep(is_stopped(move, lower, upper), vabs(move))
    audit_error(audit, error, size, vfma(size, vset(CERTIFICATE_TOLERANCE), noise))
    return is_beyond_data(error, size, vzero())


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


cdef struct Census:
    # Counts of the entries in a slice of T that are no noise: up to some level, and above it.
    vec faint, clear


cdef inline mask count_entry(
    Census* census, vec entry, mask is_near_limit, vec largest, double level
) noexcept nogil:
    """Return whether it is faint. The level is a share of the slice's largest entry.

    A clear entry shows that a move soon ends, but only if its variable has a limit in reach.
    """
    cdef mask clear = vgt(vabs(entry), vmul(largest, vset(level)))
    cdef mask faint = mbut(vgt(vabs(entry), vmul(largest, vset(CANCELLATION_NOISE))), clear)
    census.faint = vadd(census.faint, vkeep(faint, vset(1)))
    census.clear = vadd(census.clear, vkeep(mand(clear, is_near_limit), vset(1)))
    return faint


cdef inline mask has_limit_in_reach(vec value, vec lower, vec upper) noexcept nogil:
    return vgt(violation(value, lower, upper), vset(-FAR_BOUND))


cdef inline mask is_mostly_faint(Census census) noexcept nogil:
    return vgt(census.faint, census.clear)


cdef inline mask is_near_a_few(Census census) noexcept nogil:
    """But for its faint entries, the line is a combination of a few others."""
    return mand(vgt(census.faint, vzero()), vle(census.clear, vset(FEW_COLUMNS)))
