# Rebuilding T from a basis, and the remedies for a verdict that failed its check.

cdef enum:
    PATIENT_PIVOTS = 100  # for each variable: what an attempt may take before the next one begins
    REBUILD_PIVOTS = 4    # what a rebuild counts for; sound problems need at most a few


cdef enum Remedy:
    REFINE, REBUILD, RESTART


cdef struct Attempt:
    Remedy remedy
    double feasibility, pivot  # factors on the feasibility tolerances and on PIVOT_TOLERANCE


# Pivoting gets stricter from attempt to attempt; the check never changes.
# After the last, they are made again from a cold start with each phase I that has not had one. So
# every method reaches any verdict that another can.
cdef Attempt[ATTEMPTS] REMEDIES = [
    Attempt(RESTART, 1, 1),
    Attempt(REFINE, 1e-3, 1),
    Attempt(REFINE, 1e-5, 1e-2),
    Attempt(REBUILD, 1e-5, 1e-3),
    Attempt(REFINE, 1e-8, 1e-6),
    Attempt(REFINE, 1e-14, 1e-11),
    Attempt(REBUILD, 1e-25, 1e-26),
]


cdef void set_attempt(Lp* lp, int attempt) noexcept nogil:
    cdef const Settings* settings = lp.settings
    cdef Attempt* factors = &REMEDIES[attempt % ATTEMPTS]
    lp.attempt = attempt
    lp.primal_tolerance = settings.primal_pivoting * factors.feasibility
    lp.dual_tolerance = settings.dual_pivoting * factors.feasibility
    lp.pivot_tolerance = PIVOT_TOLERANCE * factors.pivot
    lp.removals = lp.corrections = 0
    # Steepest edge needs a few pivots a variable. The other rules may honestly need very many.
    lp.patience = 1000 + PATIENT_PIVOTS * (settings.m + settings.n)
    if settings.pricing != STEEPEST:
        lp.patience *= 1000


cdef void begin_attempt(Lp* lp, int attempt, int method) noexcept nogil:
    """Forget what earlier attempts, or earlier problems, did to the limits and the costs."""
    set_attempt(lp, attempt)
    lp.method, lp.earlier_iterations = method, lp.iterations
    lp.relaxations = lp.cost_shifts = 0
    lp.values_perturbed = lp.costs_perturbed = lp.has_ray = False


cdef void record_basis(const Lp* lp, signed char* position) noexcept nogil:
    """Write each variable's place in the basis to `position`."""
    cdef const Side* side = &lp.nonbasic
    cdef Index i
    for i in range(lp.basic.count):
        position[lp.basic.variable[i]] = BASIC
    for i in range(side.count):
        position[side.variable[i]] = (
            AT_LOWER if side.value[i] == side.lower[i]
            else AT_UPPER if side.value[i] == side.upper[i] else AT_ZERO
        )


cdef void bring_in(Lp* lp, Index column, double* may_leave) noexcept nogil:
    """Pivot on the column's largest entry among the rows that may leave, unless that is noise."""
    cdef Side* basic = &lp.basic
    cdef vec smallest = vset(lp.pivot_tolerance / GIVEN_PIVOT_LEEWAY)
    cdef vec best = vzero(), tags = vfirst_tags(), size
    cdef Index row, k
    fetch_column(lp, column)
    for k in range(basic.vectors):
        size = vmul(vabs(V(basic.slice)[k]), V(may_leave)[k])
        best = vmax(vkeep(vgt(size, smallest), vtag(size, tags)), best)
        tags = vnext_tags(tags)
    row = best_tag(best)
    if row >= 0:
        may_leave[row] = 0
        fetch_row(lp, row)
        note_cancellation(lp, row, column)
        swap_variables(lp, row, column)
        pivot_cells(lp, row, column, 1 / basic.slice[row])


cdef void install_basis(Lp* lp, const signed char* position, double reach) noexcept nogil:
    """Pivot from the logical basis to the one in `position`, and set up the problem on it.

    A column that depends on those before it stays nonbasic, and a logical stays in its place, so
    that a singular or miscounted basis becomes a sound one.
    """
    cdef Side* basic = &lp.basic
    cdef double* may_leave = lp.scratch.repair.may_leave
    cdef double* sides = lp.scratch.repair.sides
    cdef double* length = lp.scratch.repair.length
    cdef double shorter = -1, longest = 1, most
    cdef Index row, column, k
    fill(may_leave, basic.vectors, 0)
    for row in range(basic.count):
        may_leave[row] = position[basic.variable[row]] != BASIC
    # The short columns of a sparse matrix come first, since a long one fills T for all that follow.
    fill(length, lp.nonbasic.vectors, 0)
    if lp.settings.starts:
        for k in range(matrix_entries(lp.settings)):
            length[lp.settings.columns[k]] += 1
    most = largest(length, lp.nonbasic.vectors)
    while shorter < most:
        for column in range(lp.nonbasic.count):
            if position[column] == BASIC and shorter < length[column] <= longest and not spend(
                lp.watch, 64 * (basic.count + lp.nonbasic.count)
            ):
                bring_in(lp, column, may_leave)
        shorter, longest = longest, floor(1.5 * longest + 0.5)
    lp.state.age = 0
    fill(sides, lp.nonbasic.vectors, 0)
    for column in range(lp.nonbasic.count):
        k = position[lp.nonbasic.variable[column]]
        sides[column] = (k == AT_UPPER) - (k == AT_LOWER)
    set_bounds(lp)
    place_nonbasic(lp, sides, reach)


cdef void rebuild(Lp* lp, bint rescale) noexcept nogil:
    cdef signed char* position = lp.scratch.repair.position
    lp.counts.rebuilds += 1
    record_basis(lp, position)
    reset_basis(lp)
    if rescale:
        scale_matrix(lp, True)
    else:
        apply_scale(lp)
    install_basis(lp, position, INFINITY)


cdef void rebuild_after_refusal(Lp* lp) noexcept nogil:
    """Other pivots may hide that the basis is ill-conditioned, but T's entries stay large."""
    cdef bint was_ill_conditioned = lp.state.ill_conditioned
    rebuild(lp, True)
    lp.state.ill_conditioned |= was_ill_conditioned and has_large_entries(lp)


cdef void restart(Lp* lp) noexcept nogil:
    cdef int method = DUAL if lp.untried & 1 << DUAL else PRIMAL
    cdef bint was_ill_conditioned = lp.state.ill_conditioned
    lp.untried &= ~(1 << method)
    lp.warm = False
    begin_attempt(lp, lp.attempt + 1, method)
    reset_basis(lp)
    scale_matrix(lp, False)
    start_solve(lp, True, True)
    # Another method may stop short of the pivot that showed it, and must get no excuse for that.
    lp.state.ill_conditioned = was_ill_conditioned


cdef void repair(Lp* lp) noexcept nogil:
    """Apply the remedy for lp.trouble and return to phase I, or give up."""
    cdef Remedy remedy = REMEDIES[(lp.attempt + 1) % ATTEMPTS].remedy
    lp.stage = PHASE_ONE
    if lp.trouble == UNPERTURBED:
        return
    if lp.trouble == DRIFTED:
        # A rebuild on a nearly singular basis can undo the progress, and so close a cycle.
        lp.patience -= REBUILD_PIVOTS * (lp.settings.m + lp.settings.n)
        rebuild(lp, False)
    elif lp.trouble == UNPROVEN:
        lp.counts.repairs += 1
        if remedy == RESTART:
            if lp.untried:
                restart(lp)
            else:
                conclude(lp, NUMERICAL)
            return
        set_attempt(lp, lp.attempt + 1)
        lp.method = DUAL
        if remedy == REBUILD:
            rebuild_after_refusal(lp)
    refine_solution(lp)
