# Checking what a reduction proposes against the caller's own data, with no tableau.
#
# The conditions are the usual ones. Nothing can be refined here, so whatever is in doubt fails.

cdef struct Proposal:
    # The reduction writes lp.status and the next four arrays, for the problem as it is minimised.
    double* point
    double* multipliers    # the rows' duals, or a certificate of infeasibility
    double* ray
    signed char* position  # for each column, and then for each row
    bint has_exact_ties    # the smaller problem has the caller's own numbers, and has settled them
    Lp lp                  # it has the caller's problem, and no cells
    Proof proof
    Scratch scratch


cdef void carve_proposal(Proposal* proposal, Index m, Index n, Arena* arena) noexcept nogil:
    cdef Lp* lp = &proposal.lp
    carve_by_variable(lp, m, n, arena)
    carve_check_scratch(&proposal.scratch, m, n, arena)
    lp.basic.count, lp.basic.vectors, lp.scratch = m, vectors_for(m), &proposal.scratch
    lp.nonbasic.count, lp.nonbasic.vectors = n, vectors_for(n)
    lp.layout.by_rows = True
    lp.lines = &lp.basic
    lp.cross = &lp.nonbasic
    lp.basic.variable = carve_ints(arena, m + 1)
    lp.nonbasic.variable = carve_ints(arena, n + 1)
    proposal.proof.primal = carve_vectors(arena, lp.layout.variable_vectors)
    proposal.proof.dual = carve_vectors(arena, lp.layout.variable_vectors)
    proposal.proof.size = carve_vectors(arena, lp.layout.variable_vectors)
    proposal.proof.zeros = carve_vectors(arena, lp.layout.variable_vectors)
    proposal.point = carve_vectors(arena, vectors_for(n))
    proposal.ray = carve_vectors(arena, vectors_for(n))
    proposal.proof.spare = proposal.ray  # an optimum has no ray
    proposal.multipliers = carve_vectors(arena, vectors_for(m))
    proposal.position = <signed char*>carve(arena, n + m)


cdef bint scale_proposal(Lp* lp) noexcept nogil:
    """The factors only say what is noise. Return False if an entry is not finite."""
    cdef double spread
    fill(lp.scale, lp.nonbasic.vectors, 1)
    fill(lp.inverse_scale + lp.layout.first_logical, lp.basic.vectors, 1)
    spread = equilibrate_entries(lp, True) if lp.settings.starts else equilibrate(lp)
    invert_factors(lp)
    return spread == spread


cdef inline bint ensure_scale(Lp* lp) noexcept nogil:
    """The factors stay until SCALE_GONE."""
    lp.state.usable = lp.state.usable or scale_proposal(lp)
    return lp.state.usable


cdef double take_point(Proposal* proposal, double cut) noexcept nogil:
    """As propose_point."""
    cdef Lp* lp = &proposal.lp
    cdef double* x = proposal.proof.primal
    cdef vec near = vset(cut * lp.state.value_unit)  # the unit is from the try with no cut
    cdef Index k
    for k in range(lp.nonbasic.vectors):
        V(x)[k] = tidy_value(
            V(proposal.point)[k], V(lp.lower)[k], V(lp.upper)[k], vmul(near, V(lp.scale)[k])
        )
    multiply_rows(lp, x, proposal.proof.size)
    lp.state.value_unit = unit_of(largest_product(x, lp.inverse_scale, lp.nonbasic.vectors))
    return NOISE_FLOOR * lp.state.value_unit


cdef double take_multipliers(Proposal* proposal, double cut) noexcept nogil:
    """As propose_duals."""
    cdef Lp* lp = &proposal.lp
    cdef vec* dual = V(proposal.proof.dual)
    cdef vec level
    cdef Index k
    copy_vectors(D(dual), lp.cost, lp.nonbasic.vectors)
    copy_vectors(D(dual) + lp.layout.first_logical, proposal.multipliers, lp.basic.vectors)
    lp.state.cost_unit = unit_of(largest_product(D(dual), lp.scale, lp.layout.variable_vectors))
    if cut and not lp.settings.ties:
        for k in range(lp.nonbasic.vectors, lp.layout.variable_vectors):
            level = vmul(vset(cut * lp.state.cost_unit), V(lp.inverse_scale)[k])
            dual[k] = without_dust(dual[k], level)
    subtract_columns(lp, D(dual), proposal.proof.size)
    return NOISE_FLOOR * lp.state.cost_unit


cdef bint take_basis(Proposal* proposal) noexcept nogil:
    """List the variables of the two sides. False unless they are as many as a basis has.

    A variable that rests between its bounds must be at zero, which a shifted one is not.
    """
    cdef Lp* lp = &proposal.lp
    cdef Index m = lp.basic.count, n = lp.nonbasic.count, basic = 0, k
    cdef const Proof* proof = &proposal.proof
    cdef int variable
    for k in range(n + m):
        variable = <int>(k if k < n else k - n + lp.layout.first_logical)
        if proposal.position[k] == AT_ZERO and fabs(proof.primal[variable]) > (
            0 if k < n else CLEAR_OF_ZERO * proof.size[variable]
        ):
            return False
        # Both lists have a spare place, which saves a branch that could not be predicted.
        lp.basic.variable[basic] = lp.nonbasic.variable[k - basic] = variable
        basic += proposal.position[k] == BASIC
        if basic > m or k + 1 - basic > n:
            return False
    return True


cdef bint prices_its_basis(const Lp* lp, const Proof* proof, double noise) noexcept nogil:
    """Whether the duals are the basis's. At a degenerate point, others can be optimal too."""
    cdef double share = lp.settings.dual_tolerance + 2 * lp.settings.cost_rounding
    cdef bint is_priced = False
    cdef Index j, k
    for k in range(lp.basic.count):
        j = lp.basic.variable[k]
        if j < lp.layout.first_logical:
            is_priced |= fabs(proof.dual[j]) > share * proof.size[j] + noise * lp.inverse_scale[j]
    return not is_priced


cdef bint is_proposed_optimum(Proposal* proposal, double cut) noexcept nogil:
    cdef Proof* proof = &proposal.proof
    cdef Noise noise
    noise.rows = take_point(proposal, cut)
    noise.columns = take_multipliers(proposal, cut)
    proof.objective_gain = proof.objective_low = 0
    if take_basis(proposal):
        return judge_optimum(&proposal.lp, proof, noise, cut) == PROVEN and prices_its_basis(
            &proposal.lp, proof, noise.columns
        )
    if cut == 0:  # a cut may put the basis right, and must then not have moved the objective
        proof.uncut_objective = exact_dot(
            proposal.lp.cost, proof.primal, proposal.lp.nonbasic.vectors, 0
        )
    return False


cdef bint is_proposed_conflict(Proposal* proposal) noexcept nogil:
    """With no point at hand, each row is taken to be as large as the limits suggest it can be."""
    cdef Lp* lp = &proposal.lp
    cdef Proof* proof = &proposal.proof
    cdef Index first = lp.layout.first_logical // WIDTH, k
    cdef double most = largest(proposal.multipliers, lp.basic.vectors)
    cdef vec borne = vzero(), rounding = vset(lp.settings.row_rounding), widest, y, size
    cdef mask rough = mnone()
    lp.state.value_unit = 1
    widest = vset(widest_limit(lp))
    for k in range(first, lp.layout.variable_vectors):
        y = vdiv(V(proposal.multipliers)[k - first], vset(most))
        y = V(proof.dual)[k] = usable_multiplier(y, V(lp.lower)[k], V(lp.upper)[k])
        size = vmul(widest, V(lp.scale)[k])
        size = bearable(size, vzero(), lp.settings.primal_tolerance, rounding)
        borne = vfma(vabs(y), size, borne)
    return (
        clears_margin(proof, audit_multipliers(lp, proof, 0, &rough)) and proof.margin > hsum(borne)
    )


cdef bint is_proposed_ray(Proposal* proposal) noexcept nogil:
    cdef Lp* lp = &proposal.lp
    cdef Audit audit = new_audit()
    cdef mask rough = mnone()
    cdef Index k
    for k in range(lp.nonbasic.vectors):
        V(proposal.proof.primal)[k] = vmul(V(proposal.ray)[k], V(lp.inverse_scale)[k])
    if not audit_ray(lp, &proposal.proof, 0, &rough):
        return False
    audit_all_rows(lp, &proposal.proof, &audit, take_point(proposal, 0), False)
    return not any_lane(audit.failed)


cdef bint is_lost_in_columns(const Lp* lp, const Proof* proof, Index row) noexcept nogil:
    """Whether a row's dual adds only rounding to each reduced cost. The matrix is sparse."""
    cdef double dual = proof.dual[lp.layout.first_logical + row], term
    cdef Index k
    for k in range(lp.settings.starts[row], lp.settings.starts[row + 1]):
        term = fabs(dual * lp.state.data.A_ub[k])
        if term > ROUND_OFF_ENTRY * proof.size[lp.settings.columns[k]]:
            return False
    return True


cdef void zero_proposed_ties(Proposal* proposal) noexcept nogil:
    """The smaller problem's data are sums, so only the caller's terms show all of their noise."""
    cdef Proof* proof = &proposal.proof
    cdef bint is_rounding
    cdef Index i, j
    for i in range(proposal.lp.basic.count):
        if is_lost_in_columns(&proposal.lp, proof, i):
            proof.dual[proposal.lp.layout.first_logical + i] = 0
    for j in range(proposal.lp.nonbasic.count):
        is_rounding = fabs(proof.dual[j]) <= CANCELLATION_NOISE * proof.size[j]
        if is_rounding or proposal.position[j] == BASIC:
            proof.dual[j] = 0


cdef bint passes_check(Proposal* proposal) noexcept nogil:
    """If so, proposal.proof has the vectors of the answer."""
    cdef Lp* lp = &proposal.lp
    cdef bint accepted = False
    cdef int attempt
    proposal.proof.refined = True  # the smaller problem's check has refined whatever needed it
    proposal.proof.is_proposed, proposal.proof.needs_exact = True, False
    if lp.status == OPTIMAL:
        for attempt in range(4):
            accepted = accepted or is_proposed_optimum(proposal, POINT_CUTS[attempt])
    elif lp.status == INFEASIBLE:
        accepted = is_proposed_conflict(proposal)
    else:
        accepted = lp.status == UNBOUNDED and is_proposed_ray(proposal)
    if accepted and lp.status != INFEASIBLE:
        accepted = not (proposal.proof.needs_exact or breaks_stand_in(lp, proposal.proof.primal, 1))
    if accepted and lp.status == OPTIMAL and lp.settings.ties == TIED_COSTS:
        if not proposal.has_exact_ties:
            zero_proposed_ties(proposal)
    return accepted


cdef inline bint count_proposal(Proposal* proposal, bint accepted) noexcept nogil:
    proposal.lp.counts.proposals += 1
    proposal.lp.counts.refusals += not accepted
    return accepted


cdef inline bint is_accepted(Proposal* proposal) noexcept nogil:
    return count_proposal(proposal, passes_check(proposal))
