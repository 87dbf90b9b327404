# Checking the certificate of an infeasible or an unbounded problem against the caller's arrays.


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


cdef inline Margin summed(Margin parts) noexcept nogil:
    return Margin(vset(hsum(parts.total)), vset(hsum(parts.size)))


cdef inline bint clears_margin(const Proof* proof, Margin margin) noexcept nogil:
    return any_lane(is_clear(margin, REFINED_MARGIN if proof.refined else PLAIN_MARGIN))


cdef double weigh_allowances(Lp* lp, Proof* proof, bint at_point) noexcept nogil:
    """What the rows can bear, weighted by the multipliers. Each row's part goes to proof.primal.

    A row at its limit has at least that limit's size. With `at_point`, it has the size that it has
    where phase I stopped, if that is more.
    """
    cdef Index k
    cdef vec noise = vset(propose_point(lp, proof, 0)), total = vzero(), y, size
    for k in range(lp.layout.first_logical // WIDTH, lp.layout.variable_vectors):
        y = V(proof.dual)[k]
        size = vabs(resting_limit(y, V(lp.lower)[k], V(lp.upper)[k]))
        V(proof.size)[k] = vmax(V(proof.size)[k], size)
        V(proof.primal)[k] = V(proof.size)[k] if at_point else size
    measure_row_rounding(lp, proof.primal if at_point else NULL, proof.primal)
    for k in range(lp.layout.first_logical // WIDTH, lp.layout.variable_vectors):
        y = V(proof.dual)[k]
        V(proof.primal)[k] = bearable(
            V(proof.primal)[k], vmul(noise, V(lp.scale)[k]), lp.settings.primal_tolerance,
            V(lp.rounding)[k],
        )
        total = vadd(total, vkeep(vne(y, vzero()), vmul(vabs(y), V(proof.primal)[k])))
    return hsum(total)


cdef Margin audit_multipliers(Lp* lp, Proof* proof, double noise, mask* rough) noexcept nogil:
    """By how much the least y A x that the rows allow exceeds the most that the bounds allow."""
    cdef Index logical = lp.nonbasic.vectors, k
    cdef Margin margin = new_margin()
    cdef vec multiplier, weight = vzero()
    fill(proof.dual, logical, 0)
    subtract_columns(lp, proof.dual, proof.size)
    for k in range(lp.layout.variable_vectors):
        multiplier = V(proof.dual)[k]
        if k < logical:
            multiplier = uncancelled(
                multiplier, V(proof.size)[k], vmul(vset(noise), V(lp.inverse_scale)[k]), rough
            )
        else:
            weight = vadd(weight, vabs(multiplier))
        add_support(&margin, multiplier, V(lp.lower)[k], V(lp.upper)[k])
    proof.margin = hsum(margin.total)
    proof.conflict = proof.margin / hsum(weight)
    return summed(margin)


cdef Finding check_infeasible(Lp* lp, Proof* proof, double cut) noexcept nogil:
    """Phase I's duals show a conflict that is more than the rows can bear."""
    cdef Index first = lp.layout.first_logical, logical = first // WIDTH, i, k
    cdef double* dual = proof.dual
    cdef Margin margin
    cdef double noise
    cdef mask rough = mnone()
    fill(dual, lp.layout.variable_vectors, 0)
    scatter(dual, &lp.nonbasic, lp.nonbasic.penalty)
    for i in range(lp.basic.count):
        dual[lp.basic.variable[i]] = -lp.basic.penalty[i]
    for k in range(logical, lp.layout.variable_vectors):
        V(dual)[k] = usable_multiplier(V(dual)[k], V(lp.lower)[k], V(lp.upper)[k])
    noise = finish_certificate(
        lp, dual + first, lp.inverse_scale + first, lp.layout.variable_vectors - logical, cut
    )
    margin = audit_multipliers(lp, proof, noise, &rough)
    if not (any_lane(is_finite(margin.size)) and any_lane(is_clear(margin, -ROUNDING))):
        return FAILED
    if not (clears_margin(proof, margin) and proof.margin > weigh_allowances(lp, proof, True)):
        return BEARABLE if proof.refined else DOUBTFUL
    # What was put down to round-off entries must not be the margin, over values as large as these.
    if proof.margin <= noise * largest(lp.basic.value, lp.basic.vectors) * lp.state.value_unit:
        return FAILED
    if not proof.refined and any_lane(rough) and has_ties(lp, lp.nonbasic.penalty, CLEAR_OF_ZERO):
        return DOUBTFUL
    return PROVEN


cdef bint is_nearly_a_block(Lp* lp, const double* column, double direction) noexcept nogil:
    cdef Side* side = &lp.basic
    cdef Index blocked = side.count - side.vectors * WIDTH, k  # the padding counts as blocked
    for k in range(side.vectors):
        blocked += mcount(is_nearly_blocked(
            vmul(V(column)[k], vset(direction)), V(side.lower)[k], V(side.upper)[k]
        ))
    return blocked > 0


cdef bint audit_ray(Lp* lp, Proof* proof, double cut, mask* rough) noexcept nogil:
    """The scaled move in proof.primal gains and meets no limit. It goes to proof.dual, unscaled."""
    cdef Index logical = lp.nonbasic.vectors, k
    cdef double* ray = proof.primal
    cdef Margin gain = new_margin()
    cdef Audit audit = new_audit()
    cdef vec noise
    for k in range(logical):
        V(ray)[k] = unstopped(V(ray)[k], V(lp.lower)[k], V(lp.upper)[k])
    noise = vset(finish_certificate(lp, ray, lp.scale, logical, cut))
    multiply_rows(lp, proof.primal, proof.size)
    for k in range(logical):
        add_gain(&gain, V(lp.cost)[k], V(ray)[k])
    for k in range(logical, lp.layout.variable_vectors):
        rough[0] = mor(rough[0], audit_move(
            &audit, V(ray)[k], V(lp.lower)[k], V(lp.upper)[k], V(proof.size)[k],
            vmul(noise, V(lp.scale)[k]),
        ))
    copy_vectors(proof.dual, ray, logical)
    proof.needs_exact = breaks_stand_in(lp, ray, ORDINARY_STEP)
    return not any_lane(audit.failed) and clears_margin(proof, summed(gain))


cdef Finding check_ray(Lp* lp, Proof* proof, double cut) noexcept nogil:
    """proof.column is a ray."""
    cdef double direction = 1 if lp.nonbasic.cost[lp.ray] < 0 else -1
    cdef mask rough = mnone()
    cdef Index i
    fill(proof.primal, lp.nonbasic.vectors, 0)
    for i in range(lp.basic.count):
        proof.primal[lp.basic.variable[i]] = direction * proof.column[i]
    proof.primal[lp.nonbasic.variable[lp.ray]] = direction
    if not audit_ray(lp, proof, cut, &rough):
        return FAILED
    if not proof.refined and any_lane(rough) and is_nearly_a_block(lp, proof.column, direction):
        return DOUBTFUL
    return PROVEN
