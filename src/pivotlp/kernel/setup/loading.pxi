# From the caller's arrays to a starting point: reading, units, and placing the variables.

cdef enum:
    CELLS_WORTH_CARRYING = 8000  # with a smaller T, new reduced costs are as cheap as changed ones

cdef enum Reading:
    SOUND, NOT_FINITE, CROSSED


cdef inline bint same_bounds(const Data* a, const Data* b) noexcept nogil:
    return a.lower == b.lower and a.upper == b.upper


cdef inline bint same_limits(const Data* a, const Data* b) noexcept nogil:
    return same_bounds(a, b) and a.b_lb == b.b_lb and a.b_ub == b.b_ub and a.b_eq == b.b_eq


cdef Reading read_costs(Lp* lp, const Data* data) noexcept nogil:
    cdef vec poison = vzero()
    cdef Index k
    for k in range(lp.nonbasic.vectors):
        V(lp.cost)[k] = vmul(load_part(data.c, lp.settings.n, k), vset(lp.settings.sense))
        poison = vadd(poison, vmul(V(lp.cost)[k], vzero()))
    return NOT_FINITE if any_lane(vne(poison, poison)) else SOUND


cdef inline void read_row_limits(
    const Settings* settings, const Data* data, double* lower, double* upper
) noexcept nogil:
    cdef Index m_ub = settings.m_ub, i
    for i in range(m_ub):
        lower[i], upper[i] = data.b_lb[i] if data.b_lb else -INFINITY, data.b_ub[i]
    for i in range(m_ub, settings.m):
        lower[i] = upper[i] = data.b_eq[i - m_ub]


cdef Reading read_limits(Lp* lp, const Data* data) noexcept nogil:
    cdef const Settings* settings = lp.settings
    cdef Index step = settings.bounds_step, i, k
    cdef double* row_upper = lp.upper + lp.layout.first_logical
    cdef vec poison = vzero(), lower, upper
    cdef mask crossed = mnone(), boxed = mnone()
    if not same_bounds(data, &lp.state.data):
        for i in range(settings.n):
            lp.lower[i], lp.upper[i] = data.lower[i * step], data.upper[i * step]
    read_row_limits(settings, data, lp.lower + lp.layout.first_logical, row_upper)
    if not data.b_lb:
        for k in range(lp.basic.vectors):
            poison = vadd(poison, vmul(V(row_upper)[k], vzero()))
    for k in range(lp.layout.variable_vectors):
        lower, upper = V(lp.lower)[k], V(lp.upper)[k]
        drop_stand_ins(&lower, &upper)
        V(lp.lower)[k], V(lp.upper)[k] = lower, upper
        crossed = mor(crossed, are_crossed(lower, upper))
        boxed = mor(boxed, is_boxed(lower, upper))
    lp.state.boxed = any_lane(boxed)
    if any_lane(vne(poison, poison)):
        return NOT_FINITE
    return CROSSED if any_lane(crossed) else SOUND


cdef void set_bounds(Lp* lp) noexcept nogil:
    """Choose the unit of the values, and give both sides their scaled bounds."""
    cdef double* lower = lp.scratch.loading.lower
    cdef double* upper = lp.scratch.loading.upper
    cdef Index first = lp.layout.first_logical, k
    cdef double size
    cdef Extent ordinary = ordinary_extent(lp.lower, lp.upper, lp.layout.variable_vectors)
    cdef vec inverse, give
    for k in range(lp.layout.variable_vectors):
        V(lower)[k] = vmul(if_within(V(lp.lower)[k], ordinary), V(lp.inverse_scale)[k])
        V(upper)[k] = vmul(if_within(V(lp.upper)[k], ordinary), V(lp.inverse_scale)[k])
    # The rows come first, since bounds are often loose.
    size = typical_size(lower + first, upper + first, lp.basic.vectors)
    if size == 0:
        size = typical_size(lower, upper, lp.nonbasic.vectors)
    lp.state.value_unit = unit_of(size)
    for k in range(lp.layout.variable_vectors):
        inverse = vmul(V(lp.inverse_scale)[k], vset(1 / lp.state.value_unit))
        V(lower)[k] = vmul(V(lp.lower)[k], inverse)
        V(upper)[k] = vmul(V(lp.upper)[k], inverse)
        if lp.relaxations and k * WIDTH >= first:
            give = vmul(V(lp.give)[k - first // WIDTH], inverse)
            V(lower)[k], V(upper)[k] = vsub(V(lower)[k], give), vadd(V(upper)[k], give)
    gather(lp, lp.basic.lower, &lp.basic, lower)
    gather(lp, lp.basic.upper, &lp.basic, upper)
    gather(lp, lp.nonbasic.lower, &lp.nonbasic, lower)
    gather(lp, lp.nonbasic.upper, &lp.nonbasic, upper)


cdef inline double* scale_costs(Lp* lp) noexcept nogil:
    """Choose their unit, and return them by variable."""
    cdef double* cost = lp.scratch.loading.cost
    cdef Index logical = lp.nonbasic.vectors, k
    cdef Extent ordinary = ordinary_extent(lp.cost, lp.cost, logical)
    cdef vec inverse
    for k in range(logical):
        V(cost)[k] = vmul(if_within(V(lp.cost)[k], ordinary), V(lp.scale)[k])
    lp.state.cost_unit = unit_of(typical_size(cost, cost, logical))
    inverse = vset(1 / lp.state.cost_unit)
    for k in range(lp.layout.variable_vectors):
        V(cost)[k] = vmul(vmul(V(lp.cost)[k], V(lp.scale)[k]), inverse)
    return cost


cdef void gather_costs(Lp* lp, double* nonbasic_cost) noexcept nogil:
    """Put the scaled costs in basic.cost and nonbasic_cost."""
    cdef const double* cost = scale_costs(lp)
    gather(lp, lp.basic.cost, &lp.basic, cost)
    gather(lp, nonbasic_cost, &lp.nonbasic, cost)


cdef void compute_costs(Lp* lp) noexcept nogil:
    """The reduced costs from T; this also removes any perturbation of them."""
    gather_costs(lp, lp.nonbasic.cost)
    add_product(lp, &lp.basic, lp.basic.cost, lp.nonbasic.cost)
    lp.costs_perturbed = False
    lp.state.is_priced = lp.lines.count * lp.layout.stride >= CELLS_WORTH_CARRYING
    if lp.state.is_priced:
        copy_vectors(lp.priced, lp.scratch.loading.cost, lp.layout.variable_vectors)


cdef bint carry_costs(Lp* lp) noexcept nogil:
    """Move the reduced costs by the change of the costs, if that takes far fewer rows of T."""
    cdef double unit_before = lp.state.cost_unit
    cdef const double* cost = scale_costs(lp)
    cdef double* change = lp.scratch.loading.values
    cdef Index changes = 0, nonzeros = 0, k
    for k in range(lp.nonbasic.vectors):
        changes += mcount(vne(V(cost)[k], V(lp.priced)[k]))
        nonzeros += mcount(vne(V(cost)[k], vzero()))
        V(lp.priced)[k] = vsub(V(cost)[k], V(lp.priced)[k])
    if unit_before != lp.state.cost_unit or 4 * changes + 4 > nonzeros:
        return False
    if not largest(lp.priced, lp.nonbasic.vectors) < FAR_BOUND:
        return False
    gather(lp, lp.basic.cost, &lp.basic, lp.priced)
    gather(lp, change, &lp.nonbasic, lp.priced)
    add_multiple(lp.nonbasic.cost, 1, change, lp.nonbasic.vectors)
    add_product(lp, &lp.basic, lp.basic.cost, lp.nonbasic.cost)
    copy_vectors(lp.priced, cost, lp.nonbasic.vectors)
    lp.state.carried = True
    return True


cdef void compute_values(Lp* lp) noexcept nogil:
    """The basic values from T; this also removes any perturbation of them."""
    fill(lp.basic.value, lp.basic.vectors, 0)
    add_product(lp, &lp.nonbasic, lp.nonbasic.value, lp.basic.value)
    lp.values_perturbed = lp.state.carried = False


cdef void record_sides(const Lp* lp, double* sides) noexcept nogil:
    cdef const Side* side = &lp.nonbasic
    cdef Index k
    for k in range(side.vectors):
        V(sides)[k] = side_of(V(side.value)[k], V(side.lower)[k], V(side.upper)[k])


cdef void place_nonbasic(Lp* lp, const double* sides, double reach) noexcept nogil:
    """Put each nonbasic variable on the side of its range that `sides` names."""
    cdef Side* side = &lp.nonbasic
    cdef Index k
    for k in range(side.vectors):
        V(side.value)[k] = value_on(V(sides)[k], V(side.lower)[k], V(side.upper)[k], reach)


cdef inline vec favoured_at(const Lp* lp, Index k) noexcept nogil:
    cdef const Side* side = &lp.nonbasic
    return favoured_value(
        V(side.value)[k], V(side.lower)[k], V(side.upper)[k], V(side.cost)[k], lp.dual_tolerance
    )


cdef struct CostSurvey:
    # Counts of nonbasic variables: not fixed; still improving at the favoured bound; indifferent.
    Index movable, improving, tied


cdef CostSurvey survey_costs(Lp* lp) noexcept nogil:
    """How far from dual feasible the basis is."""
    cdef Side* side = &lp.nonbasic
    cdef CostSurvey survey = CostSurvey(0, 0, 0)
    cdef double tolerance = lp.dual_tolerance
    cdef vec lower, upper, cost, value
    cdef Index k
    for k in range(side.vectors):
        lower, upper, cost = V(side.lower)[k], V(side.upper)[k], V(side.cost)[k]
        value = favoured_at(lp, k)
        survey.movable += mcount(vlt(lower, upper))
        survey.improving += mcount(improves(value, lower, upper, cost, tolerance))
        survey.tied += mcount(mand(vlt(lower, upper), vle(vabs(cost), vset(tolerance))))
    return survey


cdef bint carry_values(Lp* lp, double* before, double unit_before) noexcept nogil:
    """Move the basic values by the change from `before`, if that takes far fewer columns of T."""
    cdef Side* side = &lp.nonbasic
    cdef Index changes = 0, nonzeros = 0, k
    if unit_before != lp.state.value_unit or largest(before, side.vectors) > FAR_BOUND:
        return False
    for k in range(side.vectors):
        V(before)[k] = vsub(V(side.value)[k], V(before)[k])
        changes += mcount(vne(V(before)[k], vzero()))
        nonzeros += mcount(vne(V(side.value)[k], vzero()))
    if 2 * changes + 4 > nonzeros:
        return False
    add_product(lp, side, before, lp.basic.value)
    lp.state.carried = True
    return True


cdef void start_solve(Lp* lp, bint new_costs, bint new_limits) noexcept nogil:
    """Set up the problem that was just read on the basis that T has."""
    cdef double* sides = lp.scratch.loading.sides
    cdef double* before = lp.scratch.loading.values
    cdef double unit_before = lp.state.value_unit
    cdef Side* side = &lp.nonbasic
    cdef Index k
    cdef bint may_carry = lp.state.current or lp.state.extended
    if new_costs and not (may_carry and lp.state.is_priced and carry_costs(lp)):
        compute_costs(lp)
    # With the same limits the point is still feasible; but see value_on about far bounds.
    if not new_limits and largest(side.value, side.vectors) < FAR_BOUND:
        lp.state.carried = True
        return
    if lp.warm:
        record_sides(lp, sides)
        copy_vectors(before, side.value, side.vectors)
    else:
        fill(sides, side.vectors, 0)
    set_bounds(lp)
    place_nonbasic(lp, sides, FAR_BOUND)
    # Following the costs would give up a warm basis's feasibility; that is for phase I to decide.
    if lp.state.boxed and not lp.warm:
        for k in range(side.vectors):
            V(side.value)[k] = favoured_at(lp, k)
    if not (may_carry and carry_values(lp, before, unit_before)):
        compute_values(lp)


cdef double widest_limit(const Lp* lp) noexcept nogil:
    """The largest finite limit, scaled: how far the data suggest that anything could move."""
    cdef vec most = vzero(), size
    cdef Index k
    for k in range(lp.layout.variable_vectors):
        size = vmax(finite_size(V(lp.lower)[k]), finite_size(V(lp.upper)[k]))
        most = vmax(vmul(size, V(lp.inverse_scale)[k]), most)
    return max(1.0, hmax(most) / lp.state.value_unit)
