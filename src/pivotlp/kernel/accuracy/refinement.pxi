# Iterative refinement: residuals against the caller's A in twice the working precision, and
# corrections through T, which is an approximate inverse of the basis.


cdef inline void add_exactly(vec* high, vec* low, vec a, vec b) noexcept nogil:
    """high + low += a * b, with the rounding errors of product and sum gathered in low."""
    cdef vec product = vmul(a, b)
    cdef vec total = vadd(high[0], product)
    cdef vec part = vsub(total, high[0])
    cdef vec lost = vadd(vsub(high[0], vsub(total, part)), vsub(product, part))
    high[0] = total
    low[0] = vadd(low[0], vadd(lost, vproduct_error(a, b, product)))


cdef double exact_residual(const double* row, const double* x, Index n, double b) noexcept nogil:
    """row . x - b, rounded once."""
    cdef vec high = vzero(), low = vzero(), total = vset(-b), lost = vzero()
    cdef double[WIDTH] lanes
    cdef Index k
    for k in range(vectors_for(n)):
        add_exactly(&high, &low, load_part(row, n, k), V(x)[k])
    vstore(lanes, high)
    for k in range(WIDTH):
        add_exactly(&total, &lost, vset(lanes[k]), vset(1))
    return hmax(total) + (hmax(lost) + hsum(low))


cdef void refine_values(Lp* lp, double* basic, const double* nonbasic) noexcept nogil:
    """Move `basic` one step toward T nonbasic, for the T of exact arithmetic."""
    cdef Index first = lp.layout.first_logical, n = lp.nonbasic.count, i, k
    cdef double* point = lp.scratch.refinement.point
    cdef double* residual = lp.scratch.refinement.residual
    cdef double* correction = lp.scratch.refinement.nonbasic_step
    fill(point, lp.layout.variable_vectors, 0)
    fill(residual, lp.layout.variable_vectors, 0)
    scatter(point, &lp.basic, basic)
    scatter(point, &lp.nonbasic, nonbasic)
    for k in range(lp.layout.variable_vectors):
        V(point)[k] = vmul(V(point)[k], V(lp.scale)[k])
    for i in range(first, first + lp.basic.count):
        if spend(lp.watch, 2 * n):
            return
        residual[i] = exact_residual(matrix_row(lp, i - first), point, n, point[i])
        residual[i] *= lp.inverse_scale[i]
    # A basic logical takes up its own residual; a nonbasic one has to be moved back.
    for i in range(lp.basic.count):
        basic[i] += residual[lp.basic.variable[i]]
    fill(correction, lp.nonbasic.vectors, 0)
    for i in range(n):
        correction[i] = -residual[lp.nonbasic.variable[i]]
    add_product(lp, &lp.nonbasic, correction, basic)


cdef void refine_costs(
    Lp* lp, double* reduced, const double* basic_cost, const double* nonbasic_cost
) noexcept nogil:
    """Move `reduced` one step toward nonbasic_cost + basic_cost T.

    Nonbasic logicals must cost nothing; their reduced costs are then the row duals.
    """
    cdef Index first = lp.layout.first_logical, n = lp.nonbasic.count, logical = lp.nonbasic.vectors
    cdef double* dual = lp.scratch.refinement.dual
    cdef double* high = lp.scratch.refinement.high
    cdef double* low = lp.scratch.refinement.low
    cdef double* correction = lp.scratch.refinement.basic_step
    cdef const double* row
    cdef Index i, k
    fill(high, lp.layout.variable_vectors, 0)
    fill(low, logical, 0)
    scatter(high, &lp.basic, basic_cost)
    scatter(high, &lp.nonbasic, nonbasic_cost)
    for k in range(lp.layout.variable_vectors):
        V(dual)[k] = vneg(V(high)[k])
        V(high)[k] = vmul(V(high)[k], V(lp.inverse_scale)[k])
    scatter(dual, &lp.nonbasic, reduced)
    for i in range(first, first + lp.basic.count):
        if dual[i] != 0 and not spend(lp.watch, 2 * n):
            row = matrix_row(lp, i - first)
            for k in range(logical):
                add_exactly(
                    V(high) + k, V(low) + k, load_part(row, n, k),
                    vset(-dual[i] * lp.inverse_scale[i]),
                )
    for k in range(logical):
        V(dual)[k] = vmul(vadd(V(high)[k], V(low)[k]), V(lp.scale)[k])
    gather(lp, reduced, &lp.nonbasic, dual)
    fill(correction, lp.basic.vectors, 0)
    for i in range(lp.basic.count):
        correction[i] = dual[lp.basic.variable[i]] if lp.basic.variable[i] < first else 0
    add_product(lp, &lp.basic, correction, reduced)


cdef enum:
    # Each step gains the digits that T has, so two leave nothing that a third would find.
    REFINEMENT_STEPS = 2


cdef void refine_solution(Lp* lp) noexcept nogil:
    cdef double* nonbasic_cost = lp.scratch.refinement.nonbasic_cost
    cdef int _step
    compute_values(lp)
    compute_costs(lp)
    gather_costs(lp, nonbasic_cost)
    for _step in range(REFINEMENT_STEPS):
        refine_values(lp, lp.basic.value, lp.nonbasic.value)
        refine_costs(lp, lp.nonbasic.cost, lp.basic.cost, nonbasic_cost)


cdef void refined_column(Lp* lp, Index column, int steps, double* refined) noexcept nogil:
    """Fetch a column, and put a more accurate copy in `refined`."""
    cdef double* unit = lp.scratch.refinement.unit
    cdef int _step
    fetch_column(lp, column)
    copy(refined, lp.basic.slice, lp.basic.vectors)
    fill(unit, lp.nonbasic.vectors, 0)
    unit[column] = 1
    for _step in range(steps):
        refine_values(lp, refined, unit)


cdef bint verify_pivot(Lp* lp, Index row, Index column) noexcept nogil:
    """Measure a column of T against the data, and say whether its pivot may be used.

    If not, the problem is sent for a rebuild, or, where T is as good as a rebuild would make it,
    the one entry is corrected so that the ratio test can choose again.
    """
    cdef Side* basic = &lp.basic
    cdef double* refined = lp.scratch.refinement.column
    cdef double used, accurate, size
    refined_column(lp, column, 1, refined)
    used, accurate = basic.slice[row], refined[row]
    size = max(1.0, largest(refined, basic.vectors))
    add_multiple(refined, -1, basic.slice, basic.vectors)
    # A young tableau's error comes from the basis itself, and a rebuild would bring it back.
    if lp.state.age > basic.count + 20 and not (
        largest(refined, basic.vectors) <= DRIFT_LIMIT * size
    ):
        send_to_repair(lp, DRIFTED)
        return False
    if fabs(accurate - used) <= PIVOT_AGREEMENT * fabs(used):
        fetch_row(lp, row)
        return True
    lp.corrections += 1
    if lp.corrections > 100 + basic.count + lp.nonbasic.count:  # they are not converging
        send_to_repair(lp, UNPROVEN)
        return False
    if lp.state.pending:
        flush(lp)
    if lp.layout.by_rows:
        line(lp, row)[column] = accurate
    else:
        line(lp, column)[row] = accurate
    return False


cdef inline bint trust_pivot(Lp* lp, Index row, Index column) noexcept nogil:
    """Whether to use the fetched row and column. Small pivots, and one in 256, are verified."""
    cdef Side* short = lp.lines
    cdef double pivot = lp.basic.slice[row]
    cdef double squares = 1 + dot(short.slice, short.slice, short.vectors)
    if pivot * pivot > SUSPECT_PIVOT * SUSPECT_PIVOT * squares and lp.state.age & 255 != 255:
        return True
    return verify_pivot(lp, row, column)
