# The pivoting loops: phase I by primal or by dual pivots, and phase II.


cdef inline bint may_continue(Lp* lp) noexcept nogil:
    """Called when another iteration is needed; ends the phase if a limit forbids it."""
    cdef int64_t work = 64 * (lp.basic.count + lp.nonbasic.count) + 512
    if lp.layout.delay <= BRIEF_DELAY:
        work += lp.lines.count * lp.layout.stride
    lp.patience -= 1
    if spend(lp.watch, work) or lp.iterations >= lp.settings.maxiter:
        conclude(lp, LIMIT)
    elif lp.patience < 0:
        send_to_repair(lp, UNPROVEN)
    else:
        return True
    return False


cdef inline void count_iteration(Lp* lp) noexcept nogil:
    lp.iterations += 1
    spoil_scratch(lp.scratch)
    if lp.watch.report and not lp.watch.stopped:
        lp.watch.stopped = lp.watch.report(lp.watch.owner, lp)


cdef inline void exchange(
    Lp* lp, Index row, Index column, double change, double bound
) noexcept nogil:
    """Move the entering variable by `change`, and pivot; the leaving one rests at `bound`."""
    cdef double inverse = 1 / lp.basic.slice[row]
    add_supported(lp.basic.value, change, lp.basic.slice, lp.basic.support)
    lp.basic.value[row] = lp.nonbasic.value[column] + change
    lp.nonbasic.value[column] = bound
    pivot_costs(lp, lp.nonbasic.cost, column, inverse)
    swap_variables(lp, row, column)
    pivot_cells(lp, row, column, inverse)


cdef inline double worst_violation(Lp* lp) noexcept nogil:
    cdef Side* side = &lp.basic
    cdef vec worst = vzero()
    cdef Index k
    for k in range(side.vectors):
        worst = vmax(violation(V(side.value)[k], V(side.lower)[k], V(side.upper)[k]), worst)
    return hmax(worst)


cdef inline bint is_feasible(Lp* lp) noexcept nogil:
    return worst_violation(lp) <= lp.primal_tolerance


cdef inline bint primal_step(
    Lp* lp, Choice leaving, Index column, double direction
) noexcept nogil:
    """Move along the fetched column until a row blocks or the entering variable changes bounds.

    Return False if nothing limits the step.
    """
    cdef Side* basic = &lp.basic
    cdef Side* nonbasic = &lp.nonbasic
    cdef double far_bound = nonbasic.upper[column] if direction > 0 else nonbasic.lower[column]
    cdef double reach = fabs(far_bound - nonbasic.value[column]), gap = max(leaving.gap, 0.0)
    cdef double step = gap / leaving.rate
    cdef Index row = leaving.position
    cdef bint to_upper
    if reach <= step:
        if reach == INFINITY:
            return False
        add_supported(basic.value, direction * reach, basic.slice, basic.support)
        nonbasic.value[column] = far_bound
        count_iteration(lp)
        return True
    fetch_row(lp, row)
    if not trust_pivot(lp, row, column):
        return True
    to_upper = direction * basic.slice[row] > 0
    if lp.stage == PHASE_ONE:
        to_upper ^= basic.penalty[row] != 0
        pivot_costs(lp, nonbasic.penalty, column, 1 / basic.slice[row])
        nonbasic.penalty[column] -= basic.penalty[row]
        basic.penalty[row] = 0
    exchange(lp, row, column, direction * step, basic.upper[row] if to_upper else basic.lower[row])
    note_step(lp, gap <= lp.primal_tolerance, False)
    count_iteration(lp)
    return True


cdef inline bint update_penalties(Lp* lp) noexcept nogil:
    """Keep phase I's objective the sum of the current violations. False if there is none."""
    cdef Side* side = &lp.basic
    cdef vec tolerance = vset(lp.primal_tolerance), value, sign
    cdef double* change = lp.scratch.phases.penalty_change
    cdef mask violated = mnone()
    cdef Index k
    for k in range(side.vectors):
        value = V(side.value)[k]
        sign = vsub(
            vkeep(vgt(vsub(value, V(side.upper)[k]), tolerance), vset(1)),
            vkeep(vgt(vsub(V(side.lower)[k], value), tolerance), vset(1)),
        )
        V(change)[k] = vsub(sign, V(side.penalty)[k])
        V(side.penalty)[k] = sign
        violated = mor(violated, vne(sign, vzero()))
    if not any_lane(violated):
        return False
    add_product(lp, side, change, lp.nonbasic.penalty)
    return True


cdef void primal_phase_one(Lp* lp) noexcept nogil:
    """Minimise the sum of the violations. Each is an artificial variable that is never stored.

    For as long as that makes progress the true costs have a share in the sum, so that the phase
    ends near the optimum. Only the violations alone can give a verdict.
    """
    cdef double share = share_of_costs(lp), direction
    cdef double* cost
    cdef Choice leaving
    cdef Index column
    fill(lp.basic.penalty, lp.basic.vectors, 0)
    fill(lp.nonbasic.penalty, lp.nonbasic.vectors, 0)
    while lp.stage == PHASE_ONE:
        if not update_penalties(lp):
            lp.stage = PHASE_TWO
            return
        share = 0 if lp.bland else share
        cost = blended_costs(lp, share) if share else lp.nonbasic.penalty
        column = choose_entering(lp, cost)
        if column < 0:
            if not (share or unperturb_values(lp)):
                conclude(lp, INFEASIBLE)
            share = 0
        elif may_continue(lp):
            direction = 1 if cost[column] < 0 else -1
            fetch_column(lp, column)
            leaving = phase_one_row(lp, direction, fabs(cost[column]))
            if not primal_step(lp, leaving, column, direction):
                cost[column] = share = 0  # the violations cannot fall for ever: that was noise


cdef void shift_costs(Lp* lp) noexcept nogil:
    """Make the basis dual feasible: by changing bounds where that will do, else the costs."""
    cdef Side* side = &lp.nonbasic
    cdef double* move = lp.scratch.phases.move
    cdef vec value, lower, upper, cost
    cdef mask wrong
    cdef Index k
    for k in range(side.vectors):
        value, cost = favoured_at(lp, k), V(side.cost)[k]
        lower, upper = V(side.lower)[k], V(side.upper)[k]
        V(move)[k] = vsub(value, V(side.value)[k])
        V(side.value)[k] = value
        wrong = improves(value, lower, upper, cost, lp.dual_tolerance)
        lp.costs_perturbed |= any_lane(wrong)
        V(side.cost)[k] = vselect(wrong, mirrored_cost(value, lower, upper, cost), cost)
    add_product(lp, side, move, lp.basic.value)


cdef void dual_phase_one(Lp* lp) noexcept nogil:
    """Remove the violations one by one, keeping the reduced costs optimal."""
    cdef Side* basic = &lp.basic
    cdef Side* nonbasic = &lp.nonbasic
    cdef double* move = lp.scratch.phases.move
    cdef double direction, bound
    cdef Choice entering
    cdef Index row, column
    while lp.stage == PHASE_ONE:
        row = choose_leaving(lp)
        if row < 0:
            lp.stage = PHASE_TWO
            return
        direction = 1 if basic.value[row] < basic.lower[row] else -1
        bound = basic.lower[row] if direction > 0 else basic.upper[row]
        fetch_row(lp, row)
        entering = dual_column(lp, direction, fabs(bound - basic.value[row]))
        column = entering.position
        if column < 0:
            fill(basic.penalty, basic.vectors, 0)
            basic.penalty[row] = -direction
            conclude(lp, INFEASIBLE)
        elif may_continue(lp):
            fetch_column(lp, column)
            if not trust_pivot(lp, row, column):
                continue
            if entering.turn > 0:
                flip_passed(lp, direction, entering.turn, move)
                add_product(lp, nonbasic, move, basic.value)
            if entering.gap < 0:
                nonbasic.cost[column] = 0  # overshot earlier; a step back would undo others
            exchange(lp, row, column, (bound - basic.value[row]) / basic.slice[row], bound)
            note_step(lp, entering.gap <= lp.dual_tolerance, True)
            count_iteration(lp)


cdef inline bint suits_dual(Lp* lp, CostSurvey survey) noexcept nogil:
    """Dual pivots win when the costs already guide them, and when rows far outnumber columns."""
    if lp.warm and worst_violation(lp) < PERTURBATION:
        return False  # it is feasible but for noise, and following the costs would undo that
    if lp.basic.count > 2 * lp.nonbasic.count or (lp.warm and survey.improving == 0):
        return True
    if survey.improving == 0:  # no cost needs shifting, so fewer of them are guide enough
        return 4 * survey.tied <= 3 * survey.movable
    return 4 * survey.improving <= survey.movable and 2 * survey.tied <= survey.movable


cdef bint has_hopeless_row(Lp* lp) noexcept nogil:
    """On a compressed matrix's first basis: whether the bounds alone keep a row from its limit.

    If so, it is left as the only violation in phase I's objective.
    """
    cdef const Settings* settings = lp.settings
    cdef Side* basic = &lp.basic
    cdef double shortfall, rate
    cdef Index i, j, k
    for i in range(settings.m):
        shortfall = max(basic.lower[i] - basic.value[i], basic.value[i] - basic.upper[i])
        k = settings.starts[i]
        while shortfall > PERTURBATION and k < settings.starts[i + 1]:
            j, k = settings.columns[k], k + 1
            rate = cell_at(lp, i, j)[0] * (1 if basic.value[i] < basic.lower[i] else -1)
            shortfall -= fabs(rate) * room_for(&lp.nonbasic, j, rate) if rate else 0
        if shortfall > PERTURBATION:
            fill(basic.penalty, basic.vectors, 0)
            basic.penalty[i] = -1 if basic.value[i] < basic.lower[i] else 1
            return True
    return False


cdef void phase_one(Lp* lp) noexcept nogil:
    cdef CostSurvey survey
    cdef bint from_cold = lp.attempt == 0 and lp.iterations == 0 and not lp.warm
    reset_stalls(lp)
    if is_feasible(lp):
        if from_cold:
            lp.untried = 0  # from a feasible start, the methods are the same
        lp.stage = PHASE_TWO
        return
    if from_cold and lp.settings.starts and not lp.state.pivoted and has_hopeless_row(lp):
        conclude(lp, INFEASIBLE)
        return
    survey = survey_costs(lp)
    if lp.method == AUTO:
        lp.method = DUAL if suits_dual(lp, survey) else PRIMAL
    if from_cold:
        lp.untried &= ~(1 << lp.method)
    if lp.method == PRIMAL:
        primal_phase_one(lp)
        return
    if survey.improving or lp.state.boxed:
        shift_costs(lp)
    if 4 * survey.tied > survey.movable and lp.removals < REMOVALS_TO_BLAND:
        perturb_costs(lp)
    dual_phase_one(lp)
    if lp.costs_perturbed:
        compute_costs(lp)


cdef void finish_phase_two(Lp* lp, int status) noexcept nogil:
    if unperturb_values(lp) and not is_feasible(lp):
        send_to_repair(lp, UNPERTURBED)
    else:
        conclude(lp, status)


cdef void phase_two(Lp* lp) noexcept nogil:
    """Improve the objective from a feasible basis."""
    cdef double* cost = lp.nonbasic.cost
    cdef double direction
    cdef Index column
    # Whatever infeasibility turns up from here on is slight, and dual pivots keep the progress.
    lp.method = DUAL
    reset_stalls(lp)
    while lp.stage == PHASE_TWO:
        column = choose_entering(lp, cost)
        if column < 0:
            finish_phase_two(lp, OPTIMAL)
        elif may_continue(lp):
            direction = 1 if cost[column] < 0 else -1
            fetch_column(lp, column)
            if primal_step(lp, phase_two_row(lp, direction), column, direction):
                continue
            if not absorb_cost(lp, column, direction):
                lp.ray = column
                finish_phase_two(lp, UNBOUNDED)
