# Checking what a reduction proposes against the caller's own data, with no tableau.
#
# The conditions are the usual ones. Nothing can be refined here, so whatever is in doubt fails.

cdef struct Proposal:
    # The reduction writes lp.status and the next four arrays, for the problem as it is minimised.
    double* point
    double* multipliers    # the rows' duals, or a certificate of infeasibility
    double* ray
    signed char* position  # for each column, and then for each row
    Lp lp                  # it has the caller's problem, whose matrix is compressed, and no cells
    double* zeros
    Proof proof
    Scratch scratch


cdef void carve_proposal(Proposal* proposal, Index m, Index n, Arena* arena) noexcept nogil:
    cdef Lp* lp = &proposal.lp
    carve_by_variable(lp, m, n, arena)
    carve_check_scratch(&proposal.scratch, m, n, arena)
    lp.basic.count, lp.basic.vectors, lp.scratch = m, vectors_for(m), &proposal.scratch
    lp.nonbasic.count, lp.nonbasic.vectors = n, vectors_for(n)
    lp.basic.variable = carve_ints(arena, m)
    lp.nonbasic.variable = carve_ints(arena, n)
    proposal.proof.primal = carve_vectors(arena, lp.layout.variable_vectors)
    proposal.proof.dual = carve_vectors(arena, lp.layout.variable_vectors)
    proposal.proof.size = carve_vectors(arena, lp.layout.variable_vectors)
    proposal.zeros = carve_vectors(arena, lp.layout.variable_vectors)
    proposal.point = carve_vectors(arena, vectors_for(n))
    proposal.ray = carve_vectors(arena, vectors_for(n))
    proposal.multipliers = carve_vectors(arena, vectors_for(m))
    proposal.position = <signed char*>carve(arena, n + m)


cdef bint scale_proposal(Lp* lp) noexcept nogil:
    """The factors only say what is noise. Return False if an entry is not finite."""
    cdef double spread
    fill(lp.scale, lp.nonbasic.vectors, 1)
    fill(lp.inverse_scale + lp.layout.first_logical, lp.basic.vectors, 1)
    spread = equilibrate_entries(lp)
    invert_factors(lp)
    return spread == spread


cdef double take_point(Proposal* proposal) noexcept nogil:
    """As propose_point."""
    cdef Lp* lp = &proposal.lp
    cdef double* x = proposal.proof.primal
    cdef Index k
    for k in range(lp.nonbasic.vectors):
        V(x)[k] = tidy_value(V(proposal.point)[k], V(lp.lower)[k], V(lp.upper)[k], vzero())
    multiply_rows(lp, x, proposal.proof.size)
    lp.state.value_unit = unit_of(largest_product(x, lp.inverse_scale, lp.nonbasic.vectors))
    return NOISE_FLOOR * lp.state.value_unit


cdef bint take_basis(Proposal* proposal) noexcept nogil:
    """List the variables of the two sides. False unless they are as many as a basis has."""
    cdef Lp* lp = &proposal.lp
    cdef Index m = lp.basic.count, n = lp.nonbasic.count, basic = 0, k
    cdef int variable
    for k in range(n + m):
        variable = <int>(k if k < n else k - n + lp.layout.first_logical)
        if proposal.position[k] == BASIC and basic < m:
            lp.basic.variable[basic] = variable
            basic += 1
        elif proposal.position[k] != BASIC and k - basic < n:
            lp.nonbasic.variable[k - basic] = variable
        else:
            return False
    return True


cdef bint proposes_ties(Lp* lp, const Proof* proof) noexcept nogil:
    cdef double level = CLEAR_OF_ZERO * lp.state.cost_unit
    cdef Index j, k
    for k in range(lp.nonbasic.count):
        j = lp.nonbasic.variable[k]
        if lp.lower[j] < lp.upper[j] and fabs(proof.dual[j]) * lp.scale[j] <= level:
            return True
    return False


cdef double exact_gap(Proposal* proposal) noexcept nogil:
    """How far the objective is from that of the exact vertex: the duals times the rows' errors."""
    cdef Lp* lp = &proposal.lp
    cdef double* point = proposal.proof.primal
    cdef double total = 0, y, activity
    cdef Index first = lp.layout.first_logical, k
    for k in range(first, first + lp.basic.count):
        y, activity = proposal.proof.dual[k], point[k]
        if y != 0:
            point[k] = lp.lower[k] if y > 0 else lp.upper[k]
            total += y * exact_residual_of_entries(lp, k - first, point, proposal.zeros)
            point[k] = activity
    return total


cdef double worst_row(Lp* lp, const double* activity) noexcept nogil:
    """Scaled. A row of large numbers may bear what the objective, once it is put right, cannot."""
    cdef double worst = 0, beyond
    cdef Index k
    for k in range(lp.layout.first_logical, lp.layout.first_logical + lp.basic.count):
        beyond = max(lp.lower[k] - activity[k], activity[k] - lp.upper[k])
        worst = max(worst, beyond * lp.inverse_scale[k])
    return worst


cdef double exact_exposure(Proposal* proposal, double row_noise, double noise) noexcept nogil:
    """The rounding of a long column's sum is no error of the duals, so here there is none."""
    cdef Lp* lp = &proposal.lp
    cdef double* reduced = proposal.proof.dual
    cdef Audit audit = new_audit()
    copy(reduced, lp.cost, lp.nonbasic.vectors)
    fill(proposal.ray, lp.nonbasic.vectors, 0)
    subtract_columns_exactly(lp, proposal.multipliers, proposal.zeros, reduced, proposal.ray)
    add_multiple(reduced, 1, proposal.ray, lp.nonbasic.vectors)
    audit_optimum(lp, &proposal.proof, &audit, row_noise, noise)
    return INFINITY if any_lane(audit.failed) else total_exposure(lp, &proposal.proof, noise)


cdef bint is_proposed_optimum(Proposal* proposal) noexcept nogil:
    cdef Lp* lp = &proposal.lp
    cdef Proof* proof = &proposal.proof
    cdef Index first = lp.layout.first_logical
    cdef double row_noise = take_point(proposal), column_noise, allowed
    cdef Audit audit = new_audit()
    cdef vec unit
    copy(proof.dual, lp.cost, lp.nonbasic.vectors)
    copy(proof.dual + first, proposal.multipliers, lp.basic.vectors)
    lp.state.cost_unit = unit_of(largest_product(proof.dual, lp.scale, lp.layout.variable_vectors))
    column_noise = NOISE_FLOOR * lp.state.cost_unit
    subtract_columns(lp, proof.dual, proof.size)
    audit_optimum(lp, proof, &audit, row_noise, column_noise)
    unit = vset(lp.state.value_unit * lp.state.cost_unit)
    allowed = hmax(objective_allowance(&audit, lp.settings, unit))
    if any_lane(audit.failed) or not take_basis(proposal):
        return False
    if worst_row(lp, proof.primal) * lp.state.cost_unit > allowed:
        return False
    if any_lane(hides_gap(&audit, vset(allowed))):
        audit.gap = vset(exact_gap(proposal))
    if not any_lane(closes_gap(&audit, vset(allowed))):
        return False
    if any_lane(audit.marginal) or proposes_ties(lp, proof):
        return (
            total_exposure(lp, proof, column_noise) <= allowed
            or exact_exposure(proposal, row_noise, column_noise) <= allowed
        )
    return True


cdef bint is_proposed_conflict(Proposal* proposal) noexcept nogil:
    """With no point at hand, each row is taken to be as large as the limits suggest it can be."""
    cdef Lp* lp = &proposal.lp
    cdef Proof* proof = &proposal.proof
    cdef Index first = lp.layout.first_logical // WIDTH, k
    cdef double most = largest(proposal.multipliers, lp.basic.vectors)
    cdef vec borne = vzero(), widest, y, size
    cdef mask rough = mnone()
    lp.state.value_unit = 1
    widest = vset(widest_limit(lp))
    for k in range(first, lp.layout.variable_vectors):
        y = vdiv(V(proposal.multipliers)[k - first], vset(most))
        y = V(proof.dual)[k] = usable_multiplier(y, V(lp.lower)[k], V(lp.upper)[k])
        size = vmul(widest, V(lp.scale)[k])
        borne = vfma(vabs(y), bearable(size, vzero(), lp.settings), borne)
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
    audit_all_rows(lp, &proposal.proof, &audit, take_point(proposal), False)
    return not any_lane(audit.failed)


cdef bint is_accepted(Proposal* proposal) noexcept nogil:
    """If so, proposal.proof has the vectors of the answer."""
    cdef Lp* lp = &proposal.lp
    cdef bint accepted
    proposal.proof.refined = True  # the smaller problem's check has refined whatever needed it
    if lp.status == OPTIMAL:
        accepted = is_proposed_optimum(proposal)
    elif lp.status == INFEASIBLE:
        accepted = is_proposed_conflict(proposal)
    else:
        accepted = lp.status == UNBOUNDED and is_proposed_ray(proposal)
    lp.counts.proposals += 1
    lp.counts.refusals += not accepted
    return accepted
