# Taking out of the costs what the equalities explain, before the first dual pivot.
#
# Adding a multiple of an equality to the costs changes no answer, but it does change which columns
# look cheap. So the multiples are guessed by least squares. Where the cost of a column mostly
# follows its contents, as in a blend, that saves a third of the pivots.

cdef enum:
    FEWEST_EQUALITIES = 8  # fewer take too few pivots to repay the products
    PROJECTING_STEPS = 8   # at most
    RIGHTING_STEPS = 2


cdef inline bint suits_projection(Lp* lp) noexcept nogil:
    """The rows are mostly equalities, and leave a wide choice of columns."""
    cdef Side* rows = &lp.basic
    cdef Index count = 0, i
    if lp.settings.starts or lp.nonbasic.count < 2 * rows.count:
        return False
    for i in range(rows.count):
        count += rows.lower[i] == rows.upper[i]
    return count >= FEWEST_EQUALITIES and 2 * count > rows.count


cdef double find_multiples(Lp* lp, const double* costs) noexcept nogil:
    """Of each equality, the one that alone comes nearest to them. Return the squares so saved."""
    cdef Side* rows = &lp.basic
    cdef double* multiples = lp.scratch.projection.multiples
    cdef vec saved = vzero(), product
    cdef Index k
    fill(multiples, rows.vectors, 0)
    add_product(lp, &lp.nonbasic, costs, multiples)
    for k in range(rows.vectors):
        product = vkeep(veq(V(rows.lower)[k], V(rows.upper)[k]), V(multiples)[k])
        V(multiples)[k] = vdiv(product, vmax(V(rows.weight)[k], vset(1)))
        saved = vfma(product, V(multiples)[k], saved)
    return hsum(saved)


cdef inline void shift_costs(Lp* lp, double saved, double squares) noexcept nogil:
    if squares > saved * PIVOT_TOLERANCE:  # else the equalities have cancelled each other
        add_multiple(
            lp.nonbasic.cost, -saved / squares, lp.scratch.projection.direction, lp.nonbasic.vectors
        )
        lp.costs_perturbed = True


cdef void right_costs(Lp* lp) noexcept nogil:
    """One step that looks only at the costs of the wrong sign, and goes a little past them."""
    cdef Side* side = &lp.nonbasic
    cdef double* direction = lp.scratch.projection.direction
    cdef vec* wrong = V(lp.scratch.projection.wrong)
    cdef vec squares = vzero(), cost, entry
    cdef Index k
    for k in range(side.vectors):
        cost = V(side.cost)[k]
        wrong[k] = vkeep(
            improves(V(side.value)[k], V(side.lower)[k], V(side.upper)[k], cost, 0), cost
        )
    cdef double saved = find_multiples(lp, D(wrong))
    fill(direction, side.vectors, 0)
    add_product(lp, &lp.basic, lp.scratch.projection.multiples, direction)
    for k in range(side.vectors):
        entry = vkeep(vne(wrong[k], vzero()), V(direction)[k])
        squares = vfma(entry, entry, squares)
    shift_costs(lp, LIFT * saved, hsum(squares))


cdef void project_costs(Lp* lp) noexcept nogil:
    """By conjugate gradients, for as long as each step promises to explain much."""
    cdef Side* side = &lp.nonbasic
    cdef double* direction = lp.scratch.projection.direction
    cdef double saved, saved_before = INFINITY, share = FIRST_EXPLAINED
    cdef Index _step, k
    weigh(lp, &lp.basic)
    fill(direction, side.vectors, 0)
    for _step in range(PROJECTING_STEPS):
        saved = find_multiples(lp, side.cost)
        if not saved > share * dot(side.cost, side.cost, side.vectors):
            break
        for k in range(side.vectors):
            V(direction)[k] = vmul(V(direction)[k], vset(saved / saved_before))
        add_product(lp, &lp.basic, lp.scratch.projection.multiples, direction)
        shift_costs(lp, saved, dot(direction, direction, side.vectors))
        saved_before = saved
        share = FURTHER_EXPLAINED
    for _step in range(RIGHTING_STEPS if lp.costs_perturbed else 0):
        right_costs(lp)
