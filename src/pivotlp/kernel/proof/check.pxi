# Judging a verdict: as T gives it if that leaves no doubt, and else after refinement.

ctypedef Finding (*Test)(Lp*, Proof*, double) noexcept nogil


cdef Finding try_cuts(
    Test test, Lp* lp, Proof* proof, const double* cuts, Finding wanted
) noexcept nogil:
    """Stop at the first cut whose finding is at least `wanted`. Return the best finding."""
    cdef Finding best = FAILED, found
    cdef int attempt
    for attempt in range(4):
        if best >= wanted or spend(lp.watch, 4 * matrix_entries(lp.settings)):
            break
        found = test(lp, proof, cuts[attempt])
        best = found if found > best else best
    return best


cdef Finding check_plainly(Lp* lp, Proof* proof) noexcept nogil:
    cdef Finding found
    if spend(lp.watch, 4 * matrix_entries(lp.settings)):
        return FAILED
    if lp.status == OPTIMAL:
        if lp.settings.precise:
            refine_values(lp)
        return check_optimum(lp, proof, PLAIN_CUT)
    if lp.status == INFEASIBLE:
        return check_infeasible(lp, proof, CERTIFICATE_CUTS[0])
    fetch_column(lp, lp.ray)
    proof.column = lp.basic.slice
    found = check_ray(lp, proof, CERTIFICATE_CUTS[0])
    return check_point(lp, proof, PLAIN_CUT) if found == PROVEN else found


cdef double total_violation(Lp* lp) noexcept nogil:
    cdef Side* side = &lp.basic
    cdef vec total = vzero(), size
    cdef Index k
    for k in range(side.vectors):
        size = violation(V(side.value)[k], V(side.lower)[k], V(side.upper)[k])
        total = vadd(total, vkeep(vne(V(side.penalty)[k], vzero()), size))
    return hsum(total)


cdef Finding refine_and_check(Lp* lp, Proof* proof) noexcept nogil:
    cdef CheckScratch* scratch = &lp.scratch.check
    cdef Objective violations = Objective(lp.basic.penalty, scratch.no_cost, False)
    cdef Finding found
    lp.counts.refinements += 1
    proof.refined = True
    if lp.status == INFEASIBLE:
        fill(scratch.no_cost, lp.nonbasic.vectors, 0)
        if not possible_gain(lp, lp.nonbasic.penalty, &violations) <= total_violation(lp) / 2:
            return FAILED
        found = try_cuts(check_infeasible, lp, proof, CERTIFICATE_CUTS, PROVEN)
        if found == BEARABLE:
            return try_cuts(check_infeasible, lp, proof, CERTIFICATE_CUTS, BEARABLE)
        return found
    proof.objective_low = proof.excused = 0
    if not is_feasible_vertex(lp, &proof.objective_low, &proof.excused):
        return FAILED
    if lp.status == OPTIMAL:
        proof.objective_gain = possible_objective_gain(lp)
        if lp.settings.ties == TIED_COSTS and not settle_ties(lp, &proof.needs_exact):
            return FAILED
        return try_cuts(check_optimum, lp, proof, POINT_CUTS, PROVEN)
    proof.column = scratch.column
    if not is_true_ray(lp, lp.ray, -lp.nonbasic.cost[lp.ray], scratch.column):
        return FAILED
    if try_cuts(check_ray, lp, proof, CERTIFICATE_CUTS, PROVEN) != PROVEN:
        return FAILED
    return try_cuts(check_point, lp, proof, POINT_CUTS, PROVEN)


cdef void sum_rows_exactly(Lp* lp, Proof* proof) noexcept nogil:
    """Make the activities those of x, however heavily their terms cancel."""
    cdef CheckScratch* scratch = &lp.scratch.check
    fill(scratch.zeros, lp.layout.variable_vectors, 0)
    fill(scratch.residual, lp.layout.variable_vectors, 0)
    exact_row_residuals(lp, proof.primal, scratch.zeros, scratch.residual)
    add_multiple(proof.primal, 1, scratch.residual, lp.layout.variable_vectors)


cdef void zero_tied_columns(Lp* lp, Proof* proof) noexcept nogil:
    """The check has summed their reduced costs from the duals, and so left rounding in them."""
    cdef Index first = lp.layout.first_logical, k
    for k in range(lp.basic.count):
        if lp.basic.variable[k] < first:
            proof.dual[lp.basic.variable[k]] = 0
    for k in range(lp.nonbasic.count):
        if lp.nonbasic.variable[k] < first and lp.nonbasic.cost[k] == 0:
            proof.dual[lp.nonbasic.variable[k]] = 0


cdef void take_refined_costs(Lp* lp, Proof* proof) noexcept nogil:
    """The check has summed the reduced costs from rounded duals. These are the exact vertex's."""
    cdef Side* side = &lp.nonbasic
    cdef Index j, k
    for k in range(side.count):
        j = side.variable[k]
        if j < lp.layout.first_logical:
            proof.dual[j] = hmax(valid_cost(
                vset(side.value[k]), vset(side.lower[k]), vset(side.upper[k]), vset(side.cost[k])
            )) * lp.inverse_scale[j] * lp.state.cost_unit


cdef void complete_proof(Lp* lp, Proof* proof) noexcept nogil:
    """Of a verdict that has passed. The status becomes 4 if it is for the exact finish to give."""
    if lp.status == OPTIMAL and lp.state.ill_conditioned:
        sum_rows_exactly(lp, proof)
    if lp.status == OPTIMAL and lp.settings.precise and proof.refined and not lp.cost_shifts:
        take_refined_costs(lp, proof)
    if lp.status == OPTIMAL and lp.settings.ties == TIED_COSTS:
        zero_tied_columns(lp, proof)
    if lp.status != INFEASIBLE and (proof.needs_exact or breaks_stand_in(lp, proof.primal, 1)):
        lp.status = NUMERICAL
    if lp.state.round_off and has_false_round_off(lp):
        lp.status = NUMERICAL


cdef bint is_proven(Lp* lp, Proof* proof) noexcept nogil:
    """Check lp.status. Either `proof` gets the vectors that prove it, or it is sent to repair."""
    cdef Finding found = FAILED
    cdef bint was_ill
    proof.refined = proof.is_proposed = proof.needs_exact = False
    if lp.status == INFEASIBLE:
        fill(lp.nonbasic.penalty, lp.nonbasic.vectors, 0)
        add_product(lp, &lp.basic, lp.basic.penalty, lp.nonbasic.penalty)
    if lp.attempt % ATTEMPTS == 0 and not (lp.state.ill_conditioned or lp.settings.thorough):
        found = check_plainly(lp, proof)
    if found != PROVEN:
        was_ill = lp.state.ill_conditioned
        found = refine_and_check(lp, proof)
        if lp.state.ill_conditioned and not was_ill:  # it must be judged again, with no excuses
            found = refine_and_check(lp, proof)
    if found == PROVEN:
        complete_proof(lp, proof)
    else:
        send_to_repair(lp, RELAXED if found == BEARABLE and relax_rows(lp, proof) else UNPROVEN)
    return found == PROVEN
