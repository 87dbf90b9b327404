# The smaller problem's answer, carried back through the eliminations into a proposal.
#
# A group's reduced cost goes to the member whose bound is active, which is then the nonbasic one.
# Each eliminated row gets the multiplier that leaves its column with that reduced cost, or none.

cdef void restore_values(Reducer* reducer, double* x, bint is_ray) noexcept nogil:
    cdef const signed char* position = reducer.proposal.position
    cdef const Elimination* step
    cdef double constant
    cdef Index k
    for k in range(reducer.presolve.steps - 1, -1, -1):
        step, constant = reducer.presolve.step + k, reducer.constant[k]
        if step.column < 0:
            continue
        x[step.column] = step.factor * x[step.partner] if step.partner >= 0 else 0
        if is_ray:
            continue
        if position[step.column] == AT_LOWER:
            x[step.column] = reducer.lower[step.column]
        elif position[step.column] == AT_UPPER:
            x[step.column] = reducer.upper[step.column]
        elif constant:
            x[step.column] = less_rounding(x[step.column], -constant, fabs(constant))


cdef inline void price_row(
    Reducer* reducer, const Elimination* step, double rate, double cost
) noexcept nogil:
    """Give the step's row the multiplier that leaves its column, or its activity, that rate."""
    cdef const Presolve* presolve = reducer.presolve
    cdef double* y = reducer.proposal.multipliers
    cdef double total = rate, size = fabs(rate), term
    cdef Index t
    if step.column < 0:
        y[step.row] = rate
        return
    for t in range(step.first, step.last):
        term = presolve.log_values[t] * y[presolve.log_rows[t]]
        total, size = total + term, size + fabs(term)
    y[step.row] = less_rounding(cost, total, size / 4) / step.entry
    reducer.rate[step.column] = rate


cdef void restore_rates(Reducer* reducer, Index steps, bint has_costs) noexcept nogil:
    """Undo that many steps, for the multipliers and the basis."""
    cdef signed char* position = reducer.proposal.position
    cdef Index n = reducer.whole.n, k
    cdef const Elimination* step
    cdef signed char side, own
    cdef double rate, cost
    for k in range(steps - 1, -1, -1):
        step, rate, own = reducer.presolve.step + k, 0, BASIC
        if step.partner >= 0:
            rate = reducer.rate[step.partner]
            side = AT_LOWER if rate > 0 else AT_UPPER if rate < 0 else position[step.partner]
            if side in (AT_LOWER, AT_UPPER) and reducer.gave[k] & side:
                rate, reducer.rate[step.partner] = rate / step.factor, 0
                if position[step.partner] != BASIC:
                    own, position[step.partner] = side if step.factor > 0 else mirrored(side), BASIC
            else:
                rate = 0
        cost = reducer.cost[step.column] if has_costs and step.column >= 0 else 0
        price_row(reducer, step, rate, cost)
        position[n + step.row] = own if step.column < 0 else AT_LOWER
        if step.column >= 0:
            position[step.column] = own


cdef void propose_conflict(Reducer* reducer) noexcept nogil:
    """After CONFLICTING: the two limits that cross are the certificate."""
    cdef Proposal* proposal = &reducer.proposal
    cdef const Elimination* step = reducer.presolve.step + reducer.conflict
    fill(reducer.rate, proposal.lp.nonbasic.vectors, 0)
    fill(proposal.multipliers, proposal.lp.basic.vectors, 0)
    if step.partner >= 0:
        reducer.rate[step.partner] = -reducer.side * step.factor
    price_row(reducer, step, reducer.side, 0)
    restore_rates(reducer, reducer.conflict, False)
    proposal.lp.status, proposal.lp.iterations = INFEASIBLE, 0


cdef void propose_verdict(
    Reducer* reducer, const Lp* lp, const Proof* proof, const signed char* position
) noexcept nogil:
    """`position` is the smaller problem's basis, by variable."""
    cdef const Presolve* presolve = reducer.presolve
    cdef Proposal* proposal = &reducer.proposal
    cdef Index first = lp.layout.first_logical, j, k
    cdef bint is_priced = lp.status != UNBOUNDED
    cdef double rate
    for k in range(presolve.n):
        j, rate = presolve.columns[k], proof.dual[k] if is_priced else 0
        if lp.status == OPTIMAL and position[k] == BASIC:
            rate = 0
        proposal.point[j], proposal.ray[j], reducer.rate[j] = proof.primal[k], proof.dual[k], rate
        proposal.position[j] = position[k]
        if rate and position[k] != BASIC and lp.lower[k] == lp.upper[k]:
            proposal.position[j] = AT_LOWER if rate > 0 else AT_UPPER
    for k in range(presolve.m):
        proposal.multipliers[presolve.rows[k]] = proof.dual[first + k] if is_priced else 0
        proposal.position[reducer.whole.n + presolve.rows[k]] = position[first + k]
    restore_rates(reducer, presolve.steps, lp.status == OPTIMAL)
    if lp.status != INFEASIBLE:
        restore_values(reducer, proposal.point, False)
    if lp.status == UNBOUNDED:
        restore_values(reducer, proposal.ray, True)
    proposal.lp.status, proposal.lp.iterations = lp.status, lp.iterations
