# Judging an optimum: the conditions, and then one ladder of doubts.
#
# The vectors are rough, as T has them; or refined; or proposed by a reduction, with no tableau.
# Rough ones that are in doubt get refined. The others are final, so a doubt is a failure.


cdef struct Review:
    # What the doubts are weighed on.
    Audit audit
    Noise noise
    double allowed   # the error that the objective may have
    double unit      # of the objective, once the problem is scaled
    bint rough_rows  # some row is off by more than rounding
    bint tied        # some nonbasic variable that can move has no clear reduced cost


# --- Measures

cdef inline double largest_price(Lp* lp, const Proof* proof) noexcept nogil:
    cdef Index first = lp.layout.first_logical
    return largest_product(proof.dual + first, lp.scale + first, lp.basic.vectors)


cdef inline double dearest_cost(Lp* lp) noexcept nogil:
    """In the scale of the columns. A part in a unit of its own may be far above the cost unit."""
    return max(largest_product(lp.cost, lp.scale, lp.nonbasic.vectors), lp.outside_cost)


cdef inline bint may_hide_in_ties(Lp* lp, const Proof* proof, double allowed) noexcept nogil:
    """Duals that are large only because some entries are small say nothing of the costs' digits."""
    cdef double price = min(largest_price(lp, proof), dearest_cost(lp)) * lp.state.value_unit
    if not any_lane(hides_in_ties(vset(price), vset(allowed))):
        return False
    # A lone cost, as in the range of a variable, has no large part in common with another.
    return count_up_to(lp.cost, lp.cost, lp.nonbasic.vectors, INFINITY) > 2


cdef double price_of_rows(Lp* lp, const Proof* proof) noexcept nogil:
    """What a row's error may cost, in scaled units: the largest dual, or else a typical cost."""
    cdef double most = largest_price(lp, proof)
    return max(most / lp.state.cost_unit, 1.0 if largest(lp.cost, lp.nonbasic.vectors) else 0.0)


cdef inline double dearest_price(Lp* lp, const Proof* proof) noexcept nogil:
    """The most that an error of 1, in the scale of the rows and columns, is likely to cost."""
    return max(price_of_rows(lp, proof) * lp.state.cost_unit, dearest_cost(lp))


cdef double row_errors(Lp* lp, const Proof* proof) noexcept nogil:
    """By how much, scaled, a row may break its limits, rounding included."""
    cdef vec total = vzero(), error
    cdef Index k
    for k in range(lp.nonbasic.vectors, lp.layout.variable_vectors):
        error = violation(V(proof.primal)[k], V(lp.lower)[k], V(lp.upper)[k])
        error = vmax(vfma(V(proof.size)[k], vset(LAST_PLACES), error), vzero())
        total = vmax(vmul(error, V(lp.inverse_scale)[k]), total)
    return hmax(total)


cdef bint proposes_ties(Lp* lp, const Proof* proof) noexcept nogil:
    cdef double level = CLEAR_OF_ZERO * lp.state.cost_unit
    cdef Index j, k
    for k in range(lp.nonbasic.count):
        j = lp.nonbasic.variable[k]
        if lp.lower[j] < lp.upper[j] and fabs(proof.dual[j]) * lp.scale[j] <= level:
            return True
    return False


cdef double exact_gap(Lp* lp, Proof* proof) noexcept nogil:
    """How far the objective is from that of the exact vertex: the duals times the rows' errors."""
    cdef double* point = proof.primal
    cdef double total = 0, y, activity
    cdef Index first = lp.layout.first_logical, k
    for k in range(first, first + lp.basic.count):
        y = proof.dual[k]
        activity = point[k]
        if y != 0:
            point[k] = lp.lower[k] if y > 0 else lp.upper[k]
            total += y * exact_row_residual(lp, k - first, point, proof.zeros)
            point[k] = activity
    return total


cdef double price_of_worst_row(Lp* lp, Proof* proof) noexcept nogil:
    """A row of large numbers may bear what the objective, once it is put right, cannot.

    A row with no terms, such as a forcing one, sets no price: its multiplier can be of any size.
    """
    cdef vec rounding = vset(-LAST_PLACES if proof.is_same_vertex else 0)
    cdef vec worst = vzero(), price = vzero(), beyond
    cdef Index k
    for k in range(lp.nonbasic.vectors, lp.layout.variable_vectors):
        beyond = violation(V(proof.primal)[k], V(lp.lower)[k], V(lp.upper)[k])
        worst = vmax(vmul(vfma(V(proof.size)[k], rounding, beyond), V(lp.inverse_scale)[k]), worst)
        price = vmax(vkeep(
            vne(V(proof.size)[k], vzero()), vabs(vmul(V(proof.dual)[k], V(lp.scale)[k]))
        ), price)
    return hmax(worst) * unit_of(max(hmax(price), dearest_cost(lp)))


cdef void sum_reduced_costs_exactly(Lp* lp, double* rates, Proof* proof) noexcept nogil:
    """`rates` is by variable, and has the duals. `proof` is a proposal's."""
    copy_vectors(rates, lp.cost, lp.nonbasic.vectors)
    fill(proof.spare, lp.nonbasic.vectors, 0)
    subtract_columns_exactly(lp, rates + lp.layout.first_logical, proof.zeros, rates, proof.spare)
    add_multiple(rates, 1, proof.spare, lp.nonbasic.vectors)


cdef double exact_exposure(Lp* lp, Proof* proof, Noise noise) noexcept nogil:
    """The rounding of a long column's sum is no error of the duals, so here there is none."""
    cdef Audit audit = new_audit()
    sum_reduced_costs_exactly(lp, proof.dual, proof)
    audit_optimum(lp, proof, &audit, noise)
    return INFINITY if any_lane(audit.failed) else exposure_within_rows(lp, proof, noise.columns)


cdef inline double tie_level(Lp* lp, const Review* review) noexcept nogil:
    return CLEAR_OF_ZERO / NOISE_FLOOR * review.noise.columns / lp.state.cost_unit


# --- The doubts, in the order in which they are weighed

cdef inline bint leaves_gap(Lp* lp, Proof* proof, Review* review) noexcept nogil:
    """Between the objective and the bound that the duals prove."""
    cdef vec allowed = vset(review.allowed)
    if proof.is_proposed:
        if any_lane(hides_gap(&review.audit, allowed)):
            review.audit.gap = vset(exact_gap(lp, proof))
    elif proof.refined:  # its objective is the exact vertex's, so the rounded one's gap says little
        allowed = vadd(allowed, review.audit.gap_rounding)
    return not any_lane(closes_gap(&review.audit, allowed))


cdef inline bint has_unsettled_ties(Lp* lp, const Review* review) noexcept nogil:
    """Only refinement tells a tie from a small number."""
    if lp.settings.ties == TIED_VALUES and is_degenerate(lp):
        return True
    return review.tied and (lp.settings.ties == TIED_COSTS or has_small_costs(lp))


cdef inline bint may_hide_gain(Lp* lp, Proof* proof, Review* review) noexcept nogil:
    """Whether what was put down to rounding could be a way to a better objective."""
    cdef double excused = proof.excused * lp.state.value_unit
    if review.tied and dearest_cost(lp) == 0:  # every feasible point is an optimum
        return False
    if proof.is_proposed:
        if review.tied and proof.has_summed_costs:
            return may_hide_in_ties(lp, proof, review.allowed)
        return False
    if lp.state.ill_conditioned:  # only refinement's own noise has been, and no pivot can help that
        proof.needs_exact |= proof.refined and excused * dearest_cost(lp) > review.allowed
        proof.needs_exact |= review.tied and has_dwarfed_column(
            lp, proof.dual, proof.size, BURIED_ENTRY
        )
        return False
    if proof.refined and excused * dearest_price(lp, proof) > review.allowed:
        return True
    if review.tied and (
        any_lane(hides_gap(&review.audit, vset(review.allowed)))
        or may_hide_in_ties(lp, proof, review.allowed)
        or has_dwarfed_column(lp, proof.dual, proof.size, DWARFED_ENTRY)
        or has_faint_ties(lp, False, tie_level(lp, review))
    ):
        return True
    return any_lane(review.audit.tight) and has_faint_ties(lp, True, tight_level(lp))


cdef inline bint may_owe_to_rows(Lp* lp, Proof* proof, Review* review) noexcept nogil:
    """Whether the objective could owe more than it may to the errors of the rows."""
    cdef double dearest, noise, price
    if proof.is_proposed:
        return price_of_worst_row(lp, proof) > review.allowed
    if proof.refined:  # refinement has measured that, in objective_gain
        return False
    if any_lane(hides_gap(&review.audit, vset(review.allowed))):
        return True
    if review.rough_rows and (any_lane(review.audit.marginal) or is_degenerate(lp)):
        return True
    dearest = dearest_cost(lp)
    noise = review.noise.rows * max(review.noise.columns, NOISE_FLOOR * dearest)
    if noise > SAFE_NOISE * review.allowed and is_degenerate(lp):
        price = max(min(1.0, price_of_rows(lp, proof)) * lp.state.cost_unit, dearest)
        return price * row_errors(lp, proof) > review.allowed
    return False


cdef inline bint may_owe_to_costs(Lp* lp, Proof* proof, Review* review) noexcept nogil:
    """Whether the errors of the reduced costs, over the room that their columns have, could."""
    if not (review.tied or any_lane(review.audit.marginal)):
        return False
    if not proof.refined:
        return not total_exposure(lp, proof, review.noise.columns) <= review.allowed
    if not proof.is_proposed:  # refinement has measured that too
        return False
    if review.tied and has_small_costs(lp):
        return not SMALL_COSTS_WEIGHT * exact_exposure(lp, proof, review.noise) <= review.allowed
    return not (
        total_exposure(lp, proof, review.noise.columns) <= review.allowed
        or exact_exposure(lp, proof, review.noise) <= review.allowed
    )


cdef inline Finding judge_optimum(Lp* lp, Proof* proof, Noise noise, double cut) noexcept nogil:
    """Of the point and the duals in `proof`, from which entries below `cut` have been dropped."""
    cdef Review review
    review.audit = new_audit()
    review.noise = noise
    review.unit = lp.state.value_unit * lp.state.cost_unit
    review.rough_rows = audit_optimum(lp, proof, &review.audit, noise)
    review.allowed = hmax(objective_allowance(&review.audit, lp.settings, vset(review.unit)))
    if cut == 0:
        proof.uncut_objective = proof.objective
    if not (proof.refined or lp.relaxations):
        lp.state.drifted |= any_lane(mor(review.audit.marginal, review.audit.failed))
    if any_lane(review.audit.failed) or leaves_gap(lp, proof, &review):
        return FAILED

    if proof.is_proposed:
        review.tied = proposes_ties(lp, proof)
    else:
        review.tied = has_ties(lp, lp.nonbasic.cost, tie_level(lp, &review))
    if not proof.refined and has_unsettled_ties(lp, &review):
        return DOUBTFUL
    if may_hide_gain(lp, proof, &review):
        lp.state.ill_conditioned = not proof.is_proposed  # so that nothing more is excused
        proof.objective_gain = INFINITY
        return DOUBTFUL
    if proof.refined and not (
        proof.objective_gain + fabs(proof.objective - proof.uncut_objective) <= review.allowed
    ):
        return FAILED
    if may_owe_to_rows(lp, proof, &review) or may_owe_to_costs(lp, proof, &review):
        return DOUBTFUL
    # The conflict may have been only the rounding of large terms, and the rows feasible as given.
    # Where lines nearly cancel, the duals at this point do not say what the give was worth.
    if lp.relaxations and (
        lp.extra_give * dearest_price(lp, proof) > review.allowed
        or (lp.state.ill_conditioned and has_large_entries(lp))
    ):
        proof.needs_exact = True
    if proof.refined:
        proof.objective += proof.objective_low
    return PROVEN


cdef Finding check_optimum(Lp* lp, Proof* proof, double cut) noexcept nogil:
    """Of the vectors of T."""
    cdef Noise noise
    noise.rows = propose_point(lp, proof, cut)
    noise.columns = propose_duals(lp, proof, 0 if lp.settings.ties else cut)
    return judge_optimum(lp, proof, noise, cut)
