# What the basis is in exact arithmetic: feasible, optimal, or the start of a ray.
#
# A small residual does not make a right objective, since a tiny reduced cost counts if its variable
# can go far. So the vectors are refined, and each wrong sign that is left must be explained. The
# rounding of the data explains one only if the basis is well conditioned. Otherwise real numbers
# are as small as noise, and only what refinement itself leaves is excused.


cdef inline double refined_noise(Refined vector, Index i, double size) noexcept nogil:
    return REFINED_NOISE * size + 4 * fabs(vector.change[i])


cdef bint has_stalled(Lp* lp, Refined vector, const double* sizes, Index vectors) noexcept nogil:
    """The last correction is more than noise. T is then no inverse, and it measures no error."""
    if not lp.state.ill_conditioned:
        return False
    cdef double most = max(1.0, largest(vector.high, vectors), largest(sizes, vectors))
    return largest(vector.change, vectors) > REFINED_NOISE * most


cdef inline double room_for(const Side* side, Index i, double move) noexcept nogil:
    """How far the variable can go in the direction of `move`."""
    return side.upper[i] - side.value[i] if move > 0 else side.value[i] - side.lower[i]


cdef bint is_true_ray(Lp* lp, Index column, double direction, double* refined) noexcept nogil:
    """Whether nothing blocks a column, however small its entries. Write them to `refined`."""
    cdef VertexScratch* scratch = &lp.scratch.vertex
    cdef Side* basic = &lp.basic
    cdef Refined ray = Refined(refined, scratch.value_low, scratch.value_change)
    cdef double most, noise, excused
    cdef Index i
    fetch_column(lp, column)
    copy_vectors(refined, basic.slice, basic.vectors)
    set_unit(scratch.unit, lp.nonbasic.vectors, column)
    if not refine(lp, ray, scratch.unit, NULL):
        return False
    value_sizes(lp, refined, scratch.unit, scratch.value_size)
    if has_stalled(lp, ray, scratch.value_size, basic.vectors):
        return False
    most = max(1.0, largest(refined, basic.vectors))
    for i in range(basic.count):
        noise = excused = refined_noise(ray, i, scratch.value_size[i] + most)
        if not lp.state.ill_conditioned:
            excused = (DATA_ROUNDING + lp.state.round_off) * (scratch.value_size[i] + most)
        if fabs(refined[i]) > excused and room_for(basic, i, direction * refined[i]) < INFINITY:
            return False
        if fabs(refined[i]) <= min(noise, excused):  # or it might pass for the ray's gain
            refined[i] = 0
    return True


cdef bint gains_exactly(
    Lp* lp, const Objective* objective, Index column, double size
) noexcept nogil:
    """After is_true_ray: whether that ray gains, with no shifts, by more than refinement leaves."""
    cdef VertexScratch* scratch = &lp.scratch.vertex
    cdef const double* cost = objective.basic
    cdef Index vectors = lp.basic.vectors
    cdef double slope = exact_dot(cost, scratch.ray, vectors, objective.nonbasic[column])
    cdef double noise = REFINED_NOISE * size + 4 * fabs(dot(cost, scratch.value_change, vectors))
    slope += dot(cost, scratch.value_low, vectors)
    return fabs(slope) > noise and (slope > 0) == (lp.nonbasic.cost[column] > 0)


cdef inline void shift_cost(Lp* lp, Index variable, double scaled) noexcept nogil:
    if variable < lp.layout.first_logical:
        lp.cost_shift[variable] += scaled * lp.inverse_scale[variable] * lp.state.cost_unit


cdef bint absorb_cost(Lp* lp, Index column, double direction) noexcept nogil:
    """If only the rounding of the data made this ray gain, shift its costs so that it does not.

    Such a problem was meant to have an optimum. Each column's cost moves in proportion to its size.
    """
    cdef VertexScratch* scratch = &lp.scratch.vertex
    cdef Side* basic = &lp.basic
    cdef Objective objective = true_objective(lp, scratch.nonbasic_cost)
    cdef double* sizes = scratch.column_size
    cdef double* shift = scratch.value_size
    cdef double cost = lp.nonbasic.cost[column], size, share
    cdef Index entering = lp.nonbasic.variable[column], i
    rounded_column_sizes(lp, &objective, sizes)
    gather(lp, shift, basic, sizes)
    size = sizes[entering] + absolute_dot(shift, basic.slice, basic.vectors)
    share = -cost / size
    if not (
        fabs(share) <= lp.settings.cost_rounding and is_true_ray(lp, column, direction, scratch.ray)
    ):
        return False
    if not may_shift_costs(lp) and gains_exactly(lp, &objective, column, size):
        lp.cost_shifts, lp.has_ray = 0, True  # the reduced costs have lost any earlier shifts
    # One shift can undo another, so their number is limited.
    if may_shift_costs(lp) and lp.cost_shifts <= 2 * lp.nonbasic.count:
        if not lp.cost_shifts:
            fill(lp.cost_shift, lp.layout.first_logical // WIDTH, 0)
        lp.cost_shifts += 1
        gather(lp, shift, basic, sizes)
        for i in range(basic.count):
            shift[i] *= share * ((scratch.ray[i] > 0) - (scratch.ray[i] < 0))
            shift_cost(lp, basic.variable[i], shift[i])
        shift_cost(lp, entering, share * sizes[entering])
        add_product(lp, basic, shift, lp.nonbasic.cost)
    lp.nonbasic.cost[column] = 0
    return True


cdef double possible_gain(Lp* lp, double* reduced, const Objective* objective) noexcept nogil:
    """Refine the reduced costs, and bound how much the objective could still fall, scaled."""
    cdef VertexScratch* scratch = &lp.scratch.vertex
    cdef Side* side = &lp.nonbasic
    cdef Refined costs = Refined(reduced, scratch.cost_low, scratch.cost_change)
    cdef const double* sizes = scratch.cost_size
    cdef double gain = 0, most = 1, widest = widest_limit(lp), cost, room
    cdef double weight = SMALL_COSTS_WEIGHT if reduced == side.cost and has_small_costs(lp) else 1
    cdef bint is_cancelled
    cdef Index j
    if not refine(lp, costs, NULL, objective):
        return INFINITY
    cost_sizes(lp, reduced, objective, scratch.cost_size)
    if has_stalled(lp, costs, sizes, side.vectors):
        return INFINITY
    for j in range(side.count):
        if side.variable[j] >= lp.layout.first_logical:
            most = max(most, fabs(reduced[j]))
    for j in range(side.count):
        cost, room = fabs(reduced[j]), room_for(side, j, -reduced[j])
        if room <= 0:
            continue
        if lp.state.ill_conditioned:
            # Over a finite room even noise is counted, since that room can be as large.
            if cost <= refined_noise(costs, j, sizes[j] + most) and room == INFINITY:
                continue
        else:
            if cost <= REFINED_NOISE * most + (DATA_ROUNDING * sizes[j] if room > FAR_BOUND else 0):
                continue
            is_cancelled = CANCELLATION_NOISE * sizes[j] < cost < HEAVY_CANCELLATION * sizes[j]
            if cost <= (DATA_ROUNDING + lp.state.round_off) * most and not (
                is_cancelled and has_near_lines(lp, False)
            ):
                room = min(room, widest)  # a rounded zero among the data
        if room == INFINITY and not (
            reduced == side.cost and cost <= lp.settings.cost_rounding * sizes[j]
            and is_true_ray(lp, j, -reduced[j], scratch.ray)
        ):
            return INFINITY
        if cost > lp.settings.dual_tolerance * sizes[j]:
            cost *= weight
        gain += cost * room if room < INFINITY else 0
    return gain


cdef bint is_feasible_vertex(Lp* lp, double* objective_low, double* moved) noexcept nogil:
    """Refine the basic values, put those within noise of a bound on it, and judge the rest.

    Write what rounding them to float64 takes from the objective, in the caller's units, and the
    most that one was moved or is beyond its bound.
    """
    cdef VertexScratch* scratch = &lp.scratch.vertex
    cdef Side* side = &lp.basic
    cdef Refined values = Refined(side.value, scratch.value_low, scratch.value_change)
    cdef const double* sizes = scratch.value_size
    cdef double most, noise, excused, below, above
    cdef Index i
    if not refine(lp, values, lp.nonbasic.value, NULL):
        return False
    value_sizes(lp, side.value, lp.nonbasic.value, scratch.value_size)
    if has_stalled(lp, values, sizes, side.vectors):
        return False
    most = max(1.0, largest(side.value, side.vectors))
    objective_low[0] = 0
    for i in range(side.count):
        noise = excused = refined_noise(values, i, sizes[i] + most)
        if not lp.state.ill_conditioned:
            noise = LAST_PLACES * min(sizes[i], 1.0) + REFINED_NOISE * most
            excused = CANCELLATION_NOISE * sizes[i] + min(NOISE_FLOOR * most, LOOSEST_PIVOTING)
            if lp.settings.ties == TIED_VALUES:
                noise += CANCELLATION_NOISE * sizes[i]
        below = side.value[i] - side.lower[i] + values.low[i]
        above = side.upper[i] - side.value[i] - values.low[i]
        if min(below, above) < -excused:
            return False
        if min(below, above) <= noise:
            moved[0] = max(moved[0], fabs(min(below, above)))
            side.value[i] = side.lower[i] if below < above else side.upper[i]
        elif fabs(side.value[i]) <= noise:
            moved[0], side.value[i] = max(moved[0], fabs(side.value[i])), 0
        else:
            objective_low[0] += (
                lp.cost[side.variable[i]] * lp.scale[side.variable[i]] * values.low[i]
            )
    objective_low[0] *= lp.state.value_unit
    return True


cdef double possible_objective_gain(Lp* lp) noexcept nogil:
    """After is_feasible_vertex, whose noise counts too. In the caller's units."""
    cdef VertexScratch* scratch = &lp.scratch.vertex
    cdef Objective objective = true_objective(lp, scratch.nonbasic_cost)
    cdef double size = absolute_dot(objective.basic, scratch.value_size, lp.basic.vectors)
    cdef double gain = REFINED_PLACES * size + possible_gain(lp, lp.nonbasic.cost, &objective)
    return gain * lp.state.value_unit * lp.state.cost_unit


cdef double costs_along_edge(Lp* lp, Index column) noexcept nogil:
    """The sum of the scaled costs of the variables that move with a nonbasic one."""
    cdef Side* basic = &lp.basic
    cdef double total = fabs(lp.scratch.vertex.nonbasic_cost[column])
    cdef Index i
    fetch_column(lp, column)
    for i in range(basic.count):
        if basic.slice[i] != 0:
            total += fabs(basic.cost[i]) * max(1.0, fabs(basic.slice[i]))
    return total


cdef bint settle_ties(Lp* lp, bint* in_doubt) noexcept nogil:
    """Make zero each reduced cost that is within its own noise. False if another one improves.

    The noise follows that variable's edge alone, so neither units nor other costs affect it.
    """
    cdef VertexScratch* scratch = &lp.scratch.vertex
    cdef Side* side = &lp.nonbasic
    cdef Objective objective = true_objective(lp, scratch.nonbasic_cost)
    cdef Refined costs = Refined(side.cost, scratch.cost_low, scratch.cost_change)
    cdef const double* sizes = scratch.cost_size
    cdef double cheapest = hmin(extent_of_costs(lp).least) / lp.state.cost_unit
    cdef double most, cost, edge
    cdef bint is_rounding
    cdef Index j
    if not refine(lp, costs, NULL, &objective):
        return False
    cost_sizes(lp, side.cost, &objective, scratch.cost_size)
    most = max(1.0, largest(side.cost, side.vectors), largest(lp.basic.cost, lp.basic.vectors))
    for j in range(side.count):
        cost = fabs(side.cost[j])
        if cost <= refined_noise(costs, j, sizes[j] + most):
            side.cost[j] = 0
        is_rounding = cost <= CANCELLATION_NOISE * sizes[j]
        if is_rounding and side.lower[j] == side.upper[j]:
            side.cost[j] = 0  # an equality's dual would pass its noise on to a reduction's columns
        if side.cost[j] == 0 or side.lower[j] == side.upper[j]:
            continue
        if is_rounding or cost <= ROUND_OFF_ENTRY * most:
            edge = costs_along_edge(lp, j)
            in_doubt[0] |= is_rounding and cost > DOUBTFUL_TIE * max(edge, cheapest)
            is_rounding |= cost <= ROUND_OFF_ENTRY * edge
        if room_for(side, j, -side.cost[j]) > 0:
            # The check puts a wrong sign this small down to a rounded zero among the data.
            if not (is_rounding or cost <= DATA_ROUNDING * most):
                return False
            is_rounding = True
        if is_rounding:
            side.cost[j] = 0
        elif lp.settings.has_summed_costs:
            in_doubt[0] |= cost <= DOUBTFUL_TIE * sizes[j]
    return True
