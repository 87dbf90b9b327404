# Rows that conflict by less than their allowances give way, and the problem has an optimum.
#
# Each row of the certificate gives the same share of its allowance, and together they give just
# enough. So the optimum moves no more than the conflict forces it to.


cdef bint relax_rows(Lp* lp, Proof* proof) noexcept nogil:
    """Widen the limits for the BEARABLE certificate in `proof`. False if that changes nothing."""
    cdef Index first = lp.layout.first_logical, m = lp.settings.m, variable, i
    cdef const double* y = proof.dual + first
    cdef double* sides = lp.scratch.conflict.sides
    cdef double total = weigh_allowances(lp, proof, False), give, extra
    cdef bint widened = False
    # The sizes at this point may not be those at the optimum, so they are used only if need be.
    if not proof.margin <= total / 2:
        total = weigh_allowances(lp, proof, True)
    if not proof.margin <= total or lp.relaxations > 2 * m + 8:
        return False
    if not lp.relaxations:
        fill(lp.give, vectors_for(m), 0)
        lp.extra_give = 0
    for i in range(m):
        give = max(proof.margin, 0.0) / total * proof.primal[first + i]
        extra = EXTRA_GIVE * proof.size[first + i]
        if y[i] != 0 and give + extra > lp.give[i]:
            lp.give[i], widened = give + extra, True
            lp.extra_give = max(lp.extra_give, extra * lp.inverse_scale[first + i])
    if not widened:
        return False
    lp.relaxations += 1
    lp.counts.relaxations += 1
    lp.state.boxed, lp.method = True, DUAL
    record_sides(lp, sides)
    for i in range(lp.nonbasic.count):
        variable = lp.nonbasic.variable[i]
        if variable >= first and y[variable - first] != 0:
            sides[i] = -1 if y[variable - first] > 0 else 1
    set_bounds(lp)
    place_nonbasic(lp, sides, INFINITY)
    return True


cdef bint uncross_rows(Lp* lp) noexcept nogil:
    """A row whose limits cross by less than it can bear gets their mean. True if none is left."""
    cdef mask crossed = mnone(), slight
    cdef vec lower, upper, middle, give
    cdef Index k
    measure_row_rounding(lp, NULL, lp.lower)
    for k in range(lp.layout.variable_vectors):
        lower, upper = V(lp.lower)[k], V(lp.upper)[k]
        if k * WIDTH >= lp.layout.first_logical:
            middle = vmul(vadd(lower, upper), vset(0.5))
            give = bearable(vabs(middle), vzero(), lp.settings.primal_tolerance, V(lp.rounding)[k])
            slight = vle(vsub(lower, upper), give)
            slight = mand(mand(vgt(lower, upper), is_finite(middle)), slight)
            lower = V(lp.lower)[k] = vselect(slight, middle, lower)
            upper = V(lp.upper)[k] = vselect(slight, middle, upper)
        crossed = mor(crossed, are_crossed(lower, upper))
    return not any_lane(crossed)
