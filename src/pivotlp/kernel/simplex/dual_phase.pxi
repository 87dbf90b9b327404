# Phase I by dual pivots.


cdef void follow_costs(Lp* lp) noexcept nogil:
    """Put each nonbasic variable at the bound that its reduced cost favours."""
    cdef Side* side = &lp.nonbasic
    cdef double* move = lp.scratch.dual_phase.move
    cdef vec value
    cdef Index k
    for k in range(side.vectors):
        value = favoured_at(lp, k)
        V(move)[k], V(side.value)[k] = vsub(value, V(side.value)[k]), value
    add_product(lp, side, move, lp.basic.value)


cdef void mirror_costs(Lp* lp) noexcept nogil:
    """Make the basis dual feasible, for the rest of phase I."""
    cdef Side* side = &lp.nonbasic
    cdef vec value, lower, upper, cost
    cdef mask wrong
    cdef Index k
    for k in range(side.vectors):
        value, cost = V(side.value)[k], V(side.cost)[k]
        lower, upper = V(side.lower)[k], V(side.upper)[k]
        wrong = improves(value, lower, upper, cost, lp.dual_tolerance)
        V(side.cost)[k] = vselect(wrong, mirrored_cost(value, lower, upper, cost), cost)
    lp.costs_perturbed = True


cdef void enter_free_columns(Lp* lp) noexcept nogil:
    """No lift can suit their costs. So they enter by primal pivots, for which the bounds lift."""
    cdef Side* basic = &lp.basic
    cdef double lift = LIFT * worst_violation(lp), direction, bound, change
    cdef Index column = dearest_free(lp), row
    if column >= 0 and not lp.state.rows_weighed:
        weigh(lp, basic)
    while column >= 0 and lp.stage == PHASE_ONE:
        direction = 1 if lp.nonbasic.cost[column] < 0 else -1
        fetch_column(lp, column)
        row = blocking_row(lp, direction, lift).position
        if row < 0:
            return
        bound = basic.upper[row] if direction * basic.slice[row] > 0 else basic.lower[row]
        change = (bound - basic.value[row]) / basic.slice[row]
        fetch_row(lp, row)
        # From a far point, no conflict among the ordinary limits could be seen.
        if not (fabs(change) < FAR_BOUND and may_continue(lp) and trust_pivot(lp, row, column)):
            return
        exchange(lp, row, column, change, bound)
        count_iteration(lp)
        column = dearest_free(lp)


cdef void dual_phase_one(Lp* lp, bint is_lifting) noexcept nogil:
    """Remove the violations one by one, keeping the reduced costs optimal, or making them so."""
    cdef Side* basic = &lp.basic
    cdef Side* nonbasic = &lp.nonbasic
    cdef double* move = lp.scratch.dual_phase.move
    cdef double direction, bound, lift, worst = 0
    cdef Choice entering
    cdef Index lifts = lifts_allowed(lp), row, column
    while lp.stage == PHASE_ONE:
        if is_lifting:
            worst, lifts = worst_cost(lp), lifts - 1
            is_lifting = worst > lp.dual_tolerance
        if is_lifting and lifts < 0:
            follow_costs(lp)
            mirror_costs(lp)
            is_lifting = False
        row = choose_leaving(lp)
        if row < 0:
            lp.stage = PHASE_TWO
            return
        direction = 1 if basic.value[row] < basic.lower[row] else -1
        bound = basic.lower[row] if direction > 0 else basic.upper[row]
        fetch_row(lp, row)
        lift = LIFT * worst if is_lifting else 0
        entering = dual_column(lp, lift, direction, fabs(bound - basic.value[row]))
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
            note_step(lp, entering.gap, True)
            count_iteration(lp)
