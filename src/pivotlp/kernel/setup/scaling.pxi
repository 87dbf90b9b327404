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
    cdef vec most = vzero(), least = vset(INFINITY), size, line_size
    cdef mask finite = mnot(mnone())
    cdef const vec* cells
    fill(D(cross_size), vectors, 0)
    for i in range(lp.lines.count):
        if spend(lp.watch, 2 * lp.layout.stride):
            return 1
        cells = V(line(lp, i))
        line_size = vzero()
        for k in range(vectors):
            size = vabs(cells[k])
            finite = mand(finite, vlt(size, vset(INFINITY)))
            least = least_above(cells[k], vzero(), least)
            line_size = vmax(vmul(size, cross_factor[k]), line_size)
        most = vmax(line_size, most)
        line_factor[i] = 1 / unit_of(hmax(line_size))
        for k in range(vectors):
            cross_size[k] = vmax(vmul(vabs(cells[k]), vset(line_factor[i])), cross_size[k])
    for k in range(vectors):
        cross_factor[k] = vinverse_power(vunit_of(cross_size[k]))
    return NAN if any_lane(mnot(finite)) else hmax(most) / hmin(least)


cdef inline void take_exponents(double* shift, const double* factor, Index vectors) noexcept nogil:
    cdef Index k
    for k in range(vectors):
        V(shift)[k] = vexponent(V(factor)[k])


cdef inline void set_factors(double* factor, const double* shift, Index count) noexcept nogil:
    cdef Index k
    for k in range(count):
        factor[k] = unit_of(exp2(floor(shift[k] + 0.5)))


cdef bint centre_shifts(
    double* shift, const double* total, const double* members, Index vectors
) noexcept nogil:
    """Take the mean exponent of its members from each shift. Return whether they were balanced."""
    cdef vec moved = vzero(), change
    cdef Index k
    for k in range(vectors):
        change = vdiv(V(total)[k], vmax(V(members)[k], vset(1)))
        V(shift)[k] = vsub(V(shift)[k], change)
        moved = vmax(vabs(change), moved)
    return hmax(moved) < BALANCED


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
    cdef vec exponent, line_total, line_members
    cdef const vec* cells
    cdef mask counted
    take_exponents(D(shift), cross_factor, vectors)
    take_exponents(line_shift, line_factor, lp.lines.vectors)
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
        if centre_shifts(D(shift), D(total), D(members), vectors):
            break
    set_factors(cross_factor, D(shift), lp.cross.count)
