# The two phases, their primal pivots, and the choice of a method for phase I.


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
    note_step(lp, gap, False)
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
    """Minimise the sum of the violations. Each is an artificial variable that is never stored."""
    cdef double* cost = lp.nonbasic.penalty
    cdef double direction
    cdef Choice leaving
    cdef Index column
    fill(lp.basic.penalty, lp.basic.vectors, 0)
    fill(cost, lp.nonbasic.vectors, 0)
    while lp.stage == PHASE_ONE:
        if not update_penalties(lp):
            lp.stage = PHASE_TWO
            return
        column = choose_entering(lp, cost)
        if column < 0:
            if not unperturb_values(lp):
                conclude(lp, INFEASIBLE)
        elif may_continue(lp):
            direction = 1 if cost[column] < 0 else -1
            fetch_column(lp, column)
            leaving = phase_one_row(lp, direction, fabs(cost[column]))
            if not primal_step(lp, leaving, column, direction):
                cost[column] = 0  # the violations cannot fall for ever: that was noise


cdef inline bint suits_dual(Lp* lp, CostSurvey survey) noexcept nogil:
    """Dual pivots win when rows far outnumber columns, or when costs or lifts can guide them."""
    if lp.warm and worst_violation(lp) < PERTURBATION:
        return False  # it is feasible but for noise, and following the costs would undo that
    if lp.basic.count > 2 * lp.nonbasic.count or (lp.warm and survey.improving == 0):
        return True
    if survey.improving == 0:  # no cost needs shifting, so fewer of them are guide enough
        return 4 * survey.tied <= 3 * survey.movable
    return not lp.settings.starts or (
        4 * survey.improving <= survey.movable and 2 * survey.tied <= survey.movable
    )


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
    if from_cold and suits_projection(lp):
        project_costs(lp)
        survey = survey_costs(lp)
    if survey.improving or lp.state.boxed:
        follow_costs(lp)
    if survey.improving and lifts_allowed(lp):
        enter_free_columns(lp)
    if 4 * survey.tied > survey.movable and lp.removals < REMOVALS_TO_BLAND:
        perturb_costs(lp)
    dual_phase_one(lp, survey.improving > 0)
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
    cdef Choice leaving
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
            leaving = blocking_row(lp, direction, lp.primal_tolerance)
            if primal_step(lp, leaving, column, direction):
                continue
            if not absorb_cost(lp, column, direction):
                lp.ray = column
                finish_phase_two(lp, UNBOUNDED)
