# The degeneracy handler. A pivot whose gap is within a few tolerances is a stall: Harris's test
# lets others overshoot by one each time, which can undo what so short a step gains.
#
# Harris's test settles most ties. After a run of stalls the values (primal) or the reduced costs
# (dual) are nudged off their limits, which amounts to a slightly different right-hand side or
# objective; recomputing them from T undoes it. Bland's rule comes last.

cdef enum:
    STALL_TOLERANCES = 8    # the least nudge is a little more
    STALLS_TO_PERTURB = 6   # shorter runs are common and end by themselves
    STALLS_TO_BLAND = 600   # a hundred perturbations have not helped
    REMOVALS_TO_BLAND = 8   # by then the perturbation has shrunk to the tolerance


cdef inline double nudge(Lp* lp, int variable, double tolerance) noexcept nogil:
    """An amount that differs between variables and between calls, but never between runs."""
    cdef double size = PERTURBATION / (<int64_t>1 << (2 * (lp.removals + lp.attempt % ATTEMPTS)))
    cdef int64_t turn = lp.iterations - lp.earlier_iterations
    return max(size, 10 * tolerance) * (1 + scrambled(turn, variable))


cdef void perturb_values(Lp* lp) noexcept nogil:
    """Move the basic variables that sit at a bound into their range."""
    cdef Side* side = &lp.basic
    cdef double noise = ROUNDING * largest(side.value, side.vectors), amount, above, below
    cdef Index i
    for i in range(side.count):
        above, below = side.upper[i] - side.value[i], side.value[i] - side.lower[i]
        amount = nudge(lp, side.variable[i], lp.primal_tolerance)
        amount += amount * fabs(side.value[i]) + noise
        if above + below > 4 * amount and -lp.primal_tolerance <= min(above, below) < amount / 2:
            side.value[i] += amount if below < above else -amount
    lp.values_perturbed = True


cdef void perturb_costs(Lp* lp) noexcept nogil:
    """Make the nonbasic variables with no reduced cost prefer the bound that they are at."""
    cdef Side* side = &lp.nonbasic
    cdef double noise = ROUNDING * largest(side.cost, side.vectors), amount
    cdef Index j
    for j in range(side.count):
        amount = nudge(lp, side.variable[j], lp.dual_tolerance) + noise
        if fabs(side.cost[j]) < amount / 2:
            side.cost[j] += amount * (
                (side.value[j] == side.lower[j]) - (side.value[j] == side.upper[j])
            )
    lp.costs_perturbed = True


cdef inline void reset_stalls(Lp* lp) noexcept nogil:
    lp.stalls = 0
    lp.bland = lp.settings.pricing == BLAND or lp.removals >= REMOVALS_TO_BLAND


cdef inline void note_step(Lp* lp, double gap, bint dual) noexcept nogil:
    if gap > STALL_TOLERANCES * (lp.dual_tolerance if dual else lp.primal_tolerance):
        reset_stalls(lp)
        return
    lp.stalls += 1
    if lp.stalls >= STALLS_TO_BLAND:
        lp.bland = True
    elif lp.stalls % STALLS_TO_PERTURB == 0 and lp.removals < REMOVALS_TO_BLAND:
        if dual:
            perturb_costs(lp)
        else:
            perturb_values(lp)


cdef bint unperturb_values(Lp* lp) noexcept nogil:
    """Remove the perturbation, and say whether there was one."""
    if not lp.values_perturbed:
        return False
    compute_values(lp)
    lp.removals += 1
    reset_stalls(lp)
    return True
