# The smaller problem's answer, carried back through the eliminations into a proposal.
#
# A group's reduced cost goes to the member whose bound is active, which is then the nonbasic one.
# Each eliminated row gets the multiplier that leaves its column with that reduced cost, or none.

cdef inline void set_value(Reducer* reducer, Index j, double value, bint is_ray) noexcept nogil:
    """A nonbasic column rests on the caller's own bound, which its group's may miss by rounding."""
    cdef const Lp* whole = &reducer.proposal.lp
    cdef int side = BASIC if is_ray or j >= reducer.whole.n else reducer.proposal.position[j]
    reducer.value[j] = (
        whole.lower[j] if side == AT_LOWER else whole.upper[j] if side == AT_UPPER else value
    )


cdef void restore_values(
    Reducer* reducer, const Lp* lp, const Proof* proof, double* restored, const bint is_ray
) noexcept nogil:
    """From the smaller problem's point or ray in proof.primal, with its activities."""
    cdef const Presolve* presolve = reducer.presolve
    cdef const Elimination* step
    cdef double* x = reducer.value
    cdef double constant, value, size, term
    cdef Index n = reducer.whole.n, first = lp.layout.first_logical, j, k, t
    for k in range(presolve.n):
        set_value(reducer, presolve.variables[k], proof.primal[k], is_ray)
    for k in range(presolve.m):
        j = presolve.variables[presolve.n + k]
        constant = 0 if is_ray else reducer.offset[j - n]
        x[j] = less_rounding(proof.primal[first + k], -constant, proof.size[first + k])
    for k in range(presolve.steps - 1, -1, -1):
        step, constant = presolve.step + k, 0 if is_ray else reducer.constant[k]
        value, size = step.factor * x[step.partner] if step.partner >= 0 else 0, fabs(constant)
        for t in range(step.first, step.last if step.kind == REDUNDANT else 0):
            term = presolve.log_values[t] * x[presolve.log_lines[t]]
            value, size = value + term, size + fabs(term)
        set_value(reducer, step.variable, less_rounding(value, -constant, size), is_ray)
    memcpy(restored, x, n * sizeof(double))


cdef inline void price_step(
    Reducer* reducer, const Elimination* step, double rate, double cost
) noexcept nogil:
    """Give the step's row the multiplier that leaves its variable that rate.

    A pinned or resting column has no row of its own, and gets the rate that the others leave it.
    """
    cdef const Presolve* presolve = reducer.presolve
    cdef double* y = reducer.proposal.multipliers
    cdef double total = rate, size = fabs(rate), term
    cdef Index t
    reducer.rate[step.variable] = rate
    if step.kind in (BOUND, REDUNDANT):
        y[step.row] = less_noise(reducer, rate, cost, 0)
        return
    for t in range(step.first, step.last):
        term = presolve.log_values[t] * y[presolve.log_lines[t]]
        total, size = total + term, size + fabs(term)
    if step.kind in (PINNED, RESTING):
        reducer.rate[step.variable] = less_noise(reducer, cost, total, size / 4)
    else:
        y[step.row] = less_noise(reducer, cost, total, size / 4) / step.entry


cdef void price_forcing_row(Reducer* reducer, const Elimination* step) noexcept nogil:
    """It gets the least multiplier that holds each of its columns to its bound.

    The column that needs all of that is basic. No row has stayed yet, so this one has no cost.
    """
    cdef const Presolve* presolve = reducer.presolve
    cdef signed char* position = reducer.proposal.position
    cdef double* rate = reducer.rate
    cdef double y = 0, entry
    cdef Index basic = step.variable, j, t
    for t in range(step.first, step.last):
        j, entry = presolve.log_lines[t], presolve.log_values[t]
        if step.factor * (rate[j] / entry - y) < 0:
            y, basic = rate[j] / entry, j
    for t in range(step.first, step.last):
        j, entry = presolve.log_lines[t], presolve.log_values[t]
        rate[j] = less_noise(reducer, rate[j], entry * y, fabs(rate[j]))
        position[j] = AT_LOWER if step.factor * entry > 0 else AT_UPPER
    rate[step.variable] = reducer.proposal.multipliers[step.row] = y
    position[step.variable] = AT_UPPER if step.factor > 0 else AT_LOWER
    position[basic] = BASIC


cdef void restore_rates(Reducer* reducer, Index steps, bint has_costs) noexcept nogil:
    """Undo that many steps, for the multipliers and the basis."""
    cdef signed char* position = reducer.proposal.position
    cdef Index n = reducer.whole.n, k
    cdef const Elimination* step
    cdef signed char side, own
    cdef double rate
    for k in range(steps - 1, -1, -1):
        step, rate, own = reducer.presolve.step + k, 0, BASIC
        if step.kind == FORCING:
            price_forcing_row(reducer, step)
            continue
        if step.partner >= 0:
            rate = reducer.rate[step.partner]
            side = AT_LOWER if rate > 0 else AT_UPPER if rate < 0 else position[step.partner]
            if reducer.gave[k] >> side & 1:
                rate, reducer.rate[step.partner] = rate / step.factor, 0
                if position[step.partner] != BASIC:
                    own, position[step.partner] = side if step.factor > 0 else mirrored(side), BASIC
            else:
                rate = 0
        price_step(reducer, step, rate, reducer.cost[step.variable] if has_costs else 0)
        if step.kind != RESTING:
            position[n + step.row] = AT_LOWER
        else:
            rate = reducer.rate[step.variable]
            own = AT_UPPER if (step.factor > 0 if step.factor else rate < 0) else AT_LOWER
            reducer.rate[step.variable] = 0 if rate * step.factor > 0 else rate
        position[step.variable] = own


cdef void propose_conflict(Reducer* reducer) noexcept nogil:
    """After CONFLICTING: the two limits that cross are the certificate."""
    cdef Proposal* proposal = &reducer.proposal
    cdef const Elimination* step = reducer.presolve.step + reducer.conflict
    fill(reducer.rate, vectors_for(reducer.whole.n + reducer.whole.m), 0)
    fill(proposal.multipliers, proposal.lp.basic.vectors, 0)
    if step.partner >= 0:
        reducer.rate[step.partner] = -reducer.side * step.factor
    price_step(reducer, step, reducer.side, 0)
    restore_rates(reducer, reducer.conflict, False)
    proposal.lp.status, proposal.lp.iterations = INFEASIBLE, 0


cdef void propose_verdict(
    Reducer* reducer, Lp* lp, const Proof* proof, const signed char* position
) noexcept nogil:
    """`position` is the smaller problem's basis, by variable."""
    cdef const Presolve* presolve = reducer.presolve
    cdef Proposal* proposal = &reducer.proposal
    cdef Index gap = lp.layout.first_logical - presolve.n, n = reducer.whole.n, own, j, k
    cdef bint has_costs = lp.status == OPTIMAL
    cdef double rate, cost
    for k in range(presolve.n + presolve.m):
        j, own = presolve.variables[k], k if k < presolve.n else k + gap
        rate = proof.dual[own]
        if lp.status == UNBOUNDED or (has_costs and position[own] == BASIC):
            rate = 0
        reducer.rate[j], proposal.position[j] = rate, position[own]
        if j >= n:
            cost = reducer.cost[j] if has_costs else 0
            proposal.multipliers[j - n] = less_noise(reducer, rate, cost, 0)
        elif rate and position[own] != BASIC and lp.lower[own] == lp.upper[own]:
            proposal.position[j] = AT_LOWER if rate > 0 else AT_UPPER
    restore_rates(reducer, presolve.steps, has_costs)
    if lp.status != INFEASIBLE:
        restore_values(reducer, lp, proof, proposal.point, False)
    if lp.status == UNBOUNDED:
        copy_vectors(proof.primal, proof.dual, lp.nonbasic.vectors)
        multiply_rows(lp, proof.primal, proof.size)
        restore_values(reducer, lp, proof, proposal.ray, True)
    proposal.lp.status, proposal.lp.iterations = lp.status, lp.iterations
