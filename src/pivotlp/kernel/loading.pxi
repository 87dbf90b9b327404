# From the caller's arrays to a starting point: reading, units, and placing the variables.

cdef enum Reading:
    SOUND, NOT_FINITE, CROSSED


cdef inline vec clean_lower(vec bound) noexcept nogil:
    """Huge becomes infinite. NaN, which is how None arrives, becomes no bound."""
    bound = vselect(vge(bound, vset(INFINITE_BOUND)), vset(INFINITY), bound)
    return vselect(vgt(bound, vset(-INFINITE_BOUND)), bound, vset(-INFINITY))


cdef inline vec clean_upper(vec bound) noexcept nogil:
    bound = vselect(vle(bound, vset(-INFINITE_BOUND)), vset(-INFINITY), bound)
    return vselect(vlt(bound, vset(INFINITE_BOUND)), bound, vset(INFINITY))


cdef inline mask are_crossed(vec lower, vec upper) noexcept nogil:
    """No value lies between the bounds. Two equal infinities differ by NaN, and count too."""
    return mnot(vge(vsub(upper, lower), vzero()))


cdef inline mask is_boxed(vec lower, vec upper) noexcept nogil:
    return mand(vlt(lower, upper), is_finite(vsub(upper, lower)))


cdef Reading read_vectors(Lp* lp, const Data* data) noexcept nogil:
    """Copy the costs and limits, but for those that the last problem had too."""
    cdef Settings* settings = &lp.shared.settings
    cdef Data* last = &lp.tableau.data
    cdef Index n = settings.n, m_ub = settings.m_ub, logical = lp.nonbasic.vectors, i, k
    cdef double* row_lower = lp.lower + lp.shared.first_logical
    cdef double* row_upper = lp.upper + lp.shared.first_logical
    cdef vec poison = vzero(), lower, upper
    cdef mask crossed = mnone(), boxed = mnone()
    if data.c != last.c:
        for k in range(logical):
            V(lp.cost)[k] = vmul(load_part(data.c, n, k), vset(settings.sense))
            poison = vadd(poison, vmul(V(lp.cost)[k], vzero()))
    if data.bounds != last.bounds:
        for i in range(n):
            lp.lower[i] = data.bounds[i * settings.bounds_step]
            lp.upper[i] = data.bounds[i * settings.bounds_step + 1]
    for i in range(m_ub):
        row_lower[i] = data.b_lb[i] if data.b_lb else -INFINITY
        row_upper[i] = data.b_ub[i]
    for i in range(m_ub, settings.m):
        row_lower[i] = row_upper[i] = data.b_eq[i - m_ub]
    if not data.b_lb:
        for k in range(lp.basic.vectors):
            poison = vadd(poison, vmul(V(row_upper)[k], vzero()))
    for k in range(lp.shared.variable_vectors):
        lower = V(lp.lower)[k] = clean_lower(V(lp.lower)[k])
        upper = V(lp.upper)[k] = clean_upper(V(lp.upper)[k])
        crossed = mor(crossed, are_crossed(lower, upper))
        boxed = mor(boxed, is_boxed(lower, upper))
    lp.tableau.data = data[0]
    lp.tableau.boxed = many(boxed)
    if many(vne(poison, poison)):
        return NOT_FINITE
    return CROSSED if many(crossed) else SOUND


cdef inline void gather(
    Lp* lp, double* target, Side* side, const double* by_variable
) noexcept nogil:
    cdef Index first = lp.shared.first_logical if side == &lp.basic else 0, i
    cdef const int* variable = side.variable
    if not lp.tableau.pivoted:
        for i in range(side.vectors):
            V(target)[i] = load_part(by_variable + first, side.count, i)
        return
    for i in range(side.count):
        target[i] = by_variable[variable[i]]


cdef inline void scatter(double* by_variable, Side* side, const double* source) noexcept nogil:
    cdef Index i
    cdef const int* variable = side.variable
    for i in range(side.count):
        by_variable[variable[i]] = source[i]


cdef void set_bounds(Lp* lp) noexcept nogil:
    """Choose the unit of the values, and give both sides their scaled bounds."""
    cdef Shared* shared = lp.shared
    cdef double* lower = shared.primal
    cdef double* upper = shared.dual
    cdef Index first = shared.first_logical, k
    cdef double size
    cdef Extent ordinary = ordinary_extent(lp.lower, lp.upper, shared.variable_vectors)
    cdef vec inverse
    for k in range(shared.variable_vectors):
        V(lower)[k] = vmul(if_within(V(lp.lower)[k], ordinary), V(lp.inverse_scale)[k])
        V(upper)[k] = vmul(if_within(V(lp.upper)[k], ordinary), V(lp.inverse_scale)[k])
    # The rows come first, since bounds are often loose.
    size = typical_size(lower + first, upper + first, lp.basic.vectors)
    if size == 0:
        size = typical_size(lower, upper, lp.nonbasic.vectors)
    lp.tableau.value_unit = unit_of(size)
    for k in range(shared.variable_vectors):
        inverse = vmul(V(lp.inverse_scale)[k], vset(1 / lp.tableau.value_unit))
        V(lower)[k] = vmul(V(lp.lower)[k], inverse)
        V(upper)[k] = vmul(V(lp.upper)[k], inverse)
    gather(lp, lp.basic.lower, &lp.basic, lower)
    gather(lp, lp.basic.upper, &lp.basic, upper)
    gather(lp, lp.nonbasic.lower, &lp.nonbasic, lower)
    gather(lp, lp.nonbasic.upper, &lp.nonbasic, upper)


cdef void gather_costs(Lp* lp, double* nonbasic_cost) noexcept nogil:
    """Choose the unit of the costs, and put the scaled costs in basic.cost and nonbasic_cost."""
    cdef double* cost = lp.shared.dual
    cdef Index logical = lp.nonbasic.vectors, k
    cdef Extent ordinary = ordinary_extent(lp.cost, lp.cost, logical)
    cdef vec inverse
    for k in range(logical):
        V(cost)[k] = vmul(if_within(V(lp.cost)[k], ordinary), V(lp.scale)[k])
    lp.tableau.cost_unit = unit_of(typical_size(cost, cost, logical))
    inverse = vset(1 / lp.tableau.cost_unit)
    for k in range(lp.shared.variable_vectors):
        V(cost)[k] = vmul(vmul(V(lp.cost)[k], V(lp.scale)[k]), inverse)
    gather(lp, lp.basic.cost, &lp.basic, cost)
    gather(lp, nonbasic_cost, &lp.nonbasic, cost)


cdef void compute_costs(Lp* lp) noexcept nogil:
    """The reduced costs from T; this also removes any perturbation of them."""
    gather_costs(lp, lp.nonbasic.cost)
    add_product(lp, &lp.basic, lp.basic.cost, lp.nonbasic.cost)
    lp.costs_perturbed = False


cdef void compute_values(Lp* lp) noexcept nogil:
    """The basic values from T; this also removes any perturbation of them."""
    fill(lp.basic.value, lp.basic.vectors, 0)
    add_product(lp, &lp.nonbasic, lp.nonbasic.value, lp.basic.value)
    lp.values_perturbed = False


cdef inline vec anchor(vec lower, vec upper) noexcept nogil:
    """Where a nonbasic variable rests by default: the nearer bound, or 0 between far ones."""
    cdef vec nearer = vselect(vle(vabs(lower), vabs(upper)), lower, upper)
    cdef mask around_zero = mand(vlt(lower, vzero()), vgt(upper, vzero()))
    return vkeep(mnot(mand(around_zero, vgt(vabs(nearer), vset(FAR_BOUND)))), nearer)


cdef inline vec favoured_value(
    vec value, vec lower, vec upper, vec cost, double tolerance
) noexcept nogil:
    """The bound that a reduced cost points to, if that bound is near; else the value as it is."""
    cdef mask up = mand(vlt(cost, vset(-tolerance)), vle(vabs(upper), vset(FAR_BOUND)))
    cdef mask down = mand(vgt(cost, vset(tolerance)), vle(vabs(lower), vset(FAR_BOUND)))
    return vselect(up, upper, vselect(down, lower, value))


cdef inline mask improves(
    vec value, vec lower, vec upper, vec cost, double tolerance
) noexcept nogil:
    """The variable is free to move in the direction that lowers the objective."""
    return mor(
        mand(vlt(cost, vset(-tolerance)), vlt(value, upper)),
        mand(vgt(cost, vset(tolerance)), vgt(value, lower)),
    )


cdef inline vec side_of(vec value, vec lower, vec upper) noexcept nogil:
    """-1 at the lower bound, 1 at the upper, and 0 at neither or both."""
    return vsub(vkeep(veq(value, upper), vset(1)), vkeep(veq(value, lower), vset(1)))


cdef inline vec value_on(vec side, vec lower, vec upper, double reach) noexcept nogil:
    """The bound on that side, if it is within reach.

    Only a rebuild may return to a far bound. A new problem that started there would be blind to
    its own limits, and might never have a reason to leave.
    """
    cdef vec bound = vselect(vgt(side, vzero()), upper, lower)
    cdef mask taken = mand(vne(side, vzero()), vlt(vabs(bound), vset(reach)))
    return vselect(taken, bound, anchor(lower, upper))


cdef void remember_sides(Lp* lp) noexcept nogil:
    cdef Side* side = &lp.nonbasic
    cdef Index k
    for k in range(side.vectors):
        V(side.penalty)[k] = side_of(V(side.value)[k], V(side.lower)[k], V(side.upper)[k])


cdef void place_nonbasic(Lp* lp, double reach) noexcept nogil:
    """Put each nonbasic variable on the side that nonbasic.penalty names."""
    cdef Side* side = &lp.nonbasic
    cdef Index k
    for k in range(side.vectors):
        V(side.value)[k] = value_on(V(side.penalty)[k], V(side.lower)[k], V(side.upper)[k], reach)


cdef struct CostSurvey:
    # Counts of nonbasic variables: not fixed; still improving at the favoured bound; indifferent.
    Index movable, improving, tied


cdef CostSurvey survey_costs(Lp* lp) noexcept nogil:
    """How far from dual feasible the basis is. nonbasic.work gets the favoured values."""
    cdef Side* side = &lp.nonbasic
    cdef CostSurvey survey = CostSurvey(0, 0, 0)
    cdef double tolerance = lp.dual_tolerance
    cdef vec lower, upper, cost, value
    cdef Index k
    for k in range(side.vectors):
        lower, upper, cost = V(side.lower)[k], V(side.upper)[k], V(side.cost)[k]
        value = V(side.work)[k] = favoured_value(V(side.value)[k], lower, upper, cost, tolerance)
        survey.movable += mcount(vlt(lower, upper))
        survey.improving += mcount(improves(value, lower, upper, cost, tolerance))
        survey.tied += mcount(mand(vlt(lower, upper), vle(vabs(cost), vset(tolerance))))
    return survey


cdef void start(Lp* lp, bint new_costs) noexcept nogil:
    """Set up the problem that was just read on the basis that T has."""
    if lp.warm:
        remember_sides(lp)
    else:
        fill(lp.nonbasic.penalty, lp.nonbasic.vectors, 0)
    set_bounds(lp)
    if new_costs:
        compute_costs(lp)
    place_nonbasic(lp, FAR_BOUND)
    # Following the costs gives up a warm basis's feasibility, so there it must buy optimality.
    if lp.tableau.boxed and (survey_costs(lp).improving == 0 or not lp.warm):
        copy(lp.nonbasic.value, lp.nonbasic.work, lp.nonbasic.vectors)
    compute_values(lp)
