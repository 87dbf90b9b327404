# Scale factors. All are powers of two, so scaling and unscaling round nothing.
#
# Rows and columns are scaled from A alone, so that problems with one matrix can share a tableau.
# Each problem then gets a unit for its values and another for its costs: see units.pxi.

cdef enum:
    BALANCING_SWEEPS = 20  # at most; a few usually reach BALANCED


cdef inline vec vunit_of(vec size) noexcept nogil:
    """The power of two at or below a size; 1 for a size that is zero or has no safe inverse."""
    cdef mask safe = mand(vgt(size, vset(1 / WIDEST_UNIT)), vlt(size, vset(WIDEST_UNIT)))
    return vselect(safe, vpower_of_two(size), vset(1))


cdef inline double unit_of(double size) noexcept nogil:
    return power_of_two(size) if 1 / WIDEST_UNIT < size < WIDEST_UNIT else 1


cdef void copy_transposed(Lp* lp, const double* rows, Index first, Index count) noexcept nogil:
    """`count` of the caller's rows become entries first, first + 1, ... of every line."""
    cdef Index n = lp.nonbasic.count, stride = lp.layout.stride, whole = count // WIDTH, i, j
    cdef double* cells = lp.cells + first
    for i in range(whole):
        if spend(lp.watch, 4 * WIDTH * n):
            return
        for j in range(n):
            vstore(cells + j * stride + i * WIDTH, vgather(rows + i * WIDTH * n + j, n))
    for i in range(whole * WIDTH, count):
        for j in range(n):
            cells[j * stride + i] = rows[i * n + j]


cdef void copy_matrix(Lp* lp) noexcept nogil:
    """T = A, with every logical basic. Padding is rewritten too: an overflow may have spoilt it."""
    cdef Index m = lp.basic.count, m_ub = lp.settings.m_ub, n = lp.nonbasic.count, i, j
    cdef const double* row
    cdef vec* cells
    if lp.layout.by_rows:
        for i in range(m):
            if spend(lp.watch, 4 * n):
                break
            row, cells = matrix_row(lp, i), V(line(lp, i))
            for j in range(vectors_for(n)):
                cells[j] = load_part(row, n, j)
    else:
        for j in range(n):
            V(line(lp, j))[lp.basic.vectors - 1] = vzero()
        copy_transposed(lp, lp.state.data.A_ub, 0, m_ub)
        copy_transposed(lp, lp.state.data.A_eq, m_ub, m - m_ub)
    fill(line(lp, lp.lines.count), lp.cross.vectors, 0)
    for i in range(m):
        lp.basic.variable[i] = <int>(lp.layout.first_logical + i)
    for j in range(n):
        lp.nonbasic.variable[j] = <int>j
    lp.state.pending = lp.state.age = 0
    lp.state.pivoted = lp.state.delicate = False
    lp.state.rows_weighed = lp.state.columns_weighed = lp.state.worn = False


cdef inline double* factors_of(Lp* lp, Side* side) noexcept nogil:
    """What the rows (basic) or the columns (nonbasic) of A are multiplied by."""
    return lp.scale if side == &lp.nonbasic else lp.inverse_scale + lp.layout.first_logical


cdef double equilibrate(Lp* lp) noexcept nogil:
    """Refine the cross factors, and set those of the lines, so that each largest entry is near 1.

    Return the ratio of the largest to the smallest nonzero entry of A, or NaN if one is not finite.
    """
    cdef double* line_factor = factors_of(lp, lp.lines)
    cdef vec* cross_factor = V(factors_of(lp, lp.cross))
    cdef vec* cross_size = V(lp.scratch.scaling.cross_size)
    cdef Index vectors = lp.cross.vectors, i, k
    cdef vec most = vzero(), least = vset(INFINITY), poison = vzero(), size, line_size
    cdef const vec* cells
    fill(D(cross_size), vectors, 0)
    for i in range(lp.lines.count):
        if spend(lp.watch, 2 * lp.layout.stride):
            return 1
        cells = V(line(lp, i))
        line_size = vzero()
        for k in range(vectors):
            size = vabs(cells[k])
            poison = vadd(poison, vmul(size, vzero()))
            least = least_above(cells[k], vzero(), least)
            line_size = vmax(vmul(size, cross_factor[k]), line_size)
        most = vmax(line_size, most)
        line_factor[i] = 1 / unit_of(hmax(line_size))
        for k in range(vectors):
            cross_size[k] = vmax(vmul(vabs(cells[k]), vset(line_factor[i])), cross_size[k])
    for k in range(vectors):
        cross_factor[k] = vinverse_power(vunit_of(cross_size[k]))
    return hmax(most) / hmin(least) + hsum(poison)


cdef void balance(Lp* lp) noexcept nogil:
    """Move the cross factors toward a geometric mean of 1 in every line and slice.

    Equilibration alone can leave real entries tiny after a change of units. This works on
    exponents, and ignores round-off entries, which would otherwise dominate every mean.
    """
    cdef double* line_factor = factors_of(lp, lp.lines)
    cdef double* cross_factor = factors_of(lp, lp.cross)
    cdef double* line_shift = lp.scratch.scaling.line_shift
    cdef vec* shift = V(lp.scratch.scaling.cross_shift)
    cdef vec* total = V(lp.scratch.scaling.total)
    cdef vec* members = V(lp.scratch.scaling.members)
    cdef Index vectors = lp.cross.vectors, _sweep, i, k
    cdef vec exponent, line_total, line_members, moved, change
    cdef const vec* cells
    cdef mask counted
    for k in range(vectors):
        shift[k] = vexponent(V(cross_factor)[k])
    for k in range(lp.lines.vectors):
        V(line_shift)[k] = vexponent(V(line_factor)[k])
    for _sweep in range(BALANCING_SWEEPS):
        fill(<double*>total, vectors, 0)
        fill(<double*>members, vectors, 0)
        for i in range(lp.lines.count):
            if spend(lp.watch, 4 * lp.layout.stride):
                return
            cells = V(line(lp, i))
            line_total = line_members = vzero()
            for k in range(vectors):
                exponent = vadd(vadd(vexponent(cells[k]), shift[k]), vset(line_shift[i]))
                counted = mand(vne(cells[k], vzero()), vgt(exponent, vset(IGNORED_EXPONENT)))
                line_total = vadd(line_total, vkeep(counted, exponent))
                line_members = vadd(line_members, vkeep(counted, vset(1)))
            line_shift[i] -= hsum(line_total) / max(1.0, hsum(line_members))
            for k in range(vectors):
                exponent = vadd(vadd(vexponent(cells[k]), shift[k]), vset(line_shift[i]))
                counted = mand(vne(cells[k], vzero()), vgt(exponent, vset(IGNORED_EXPONENT)))
                total[k] = vadd(total[k], vkeep(counted, exponent))
                members[k] = vadd(members[k], vkeep(counted, vset(1)))
        moved = vzero()
        for k in range(vectors):
            change = vdiv(total[k], vmax(members[k], vset(1)))
            shift[k] = vsub(shift[k], change)
            moved = vmax(vabs(change), moved)
        if hmax(moved) < BALANCED:
            break
    for k in range(lp.cross.count):
        cross_factor[k] = unit_of(exp2(floor(D(shift)[k] + 0.5)))


cdef void apply_scale(Lp* lp) noexcept nogil:
    cdef const double* line_factor = factors_of(lp, lp.lines)
    cdef const vec* cross_factor = V(factors_of(lp, lp.cross))
    cdef Index vectors = lp.cross.vectors, i, k
    cdef vec* cells
    for i in range(lp.lines.count):
        if spend(lp.watch, lp.layout.stride):
            return
        cells = V(line(lp, i))
        for k in range(vectors):
            cells[k] = vmul(vmul(cells[k], vset(line_factor[i])), cross_factor[k])


cdef double largest_round_off(Lp* lp) noexcept nogil:
    cdef vec best = vzero(), size
    cdef Index i, k
    for i in range(lp.lines.count):
        if spend(lp.watch, lp.layout.stride):
            break
        for k in range(lp.cross.vectors):
            size = vabs(V(line(lp, i))[k])
            best = vmax(vkeep(vlt(size, vset(ROUND_OFF_ENTRY)), size), best)
    return hmax(best)


cdef bint scale_matrix(Lp* lp, bint thorough) noexcept nogil:
    """Find and apply the factors for a freshly copied A. False if an entry is not finite."""
    cdef Index logical = lp.nonbasic.vectors, k
    cdef double spread
    fill(lp.scale, logical, 1)
    fill(lp.inverse_scale + lp.layout.first_logical, lp.basic.vectors, 1)
    spread = equilibrate(lp)
    if spread != spread:
        return False
    thorough = thorough or spread > MILD_SPREAD
    if thorough:
        balance(lp)
        equilibrate(lp)
    apply_scale(lp)
    lp.state.round_off = largest_round_off(lp) if thorough else 0
    for k in range(logical):
        V(lp.inverse_scale)[k] = vinverse_power(V(lp.scale)[k])
    for k in range(logical, lp.layout.variable_vectors):
        V(lp.scale)[k] = vinverse_power(V(lp.inverse_scale)[k])
    return True
