# Scale factors. All are powers of two, so scaling and unscaling round nothing.
#
# Rows and columns are scaled from A alone, so that problems with one matrix can share a tableau.
# Each problem then gets a unit for its values and another for its costs: see units.pxi.

cdef enum:
    BALANCING_SWEEPS = 20  # at most; a few usually reach BALANCED
    READ_AHEAD = 256  # entries; the first reading of a batch's matrix waits on memory


cdef inline vec vunit_of(vec size) noexcept nogil:
    """The power of two at or below a size; 1 for a size that is zero or has no safe inverse."""
    cdef mask safe = mand(vgt(size, vset(1 / WIDEST_UNIT)), vlt(size, vset(WIDEST_UNIT)))
    return vselect(safe, vpower_of_two(size), vset(1))


cdef inline double unit_of(double size) noexcept nogil:
    return power_of_two(size) if 1 / WIDEST_UNIT < size < WIDEST_UNIT else 1


cdef inline double* factors_of(Lp* lp, Side* side) noexcept nogil:
    """What the rows (basic) or the columns (nonbasic) of A are multiplied by."""
    return lp.scale if side == &lp.nonbasic else lp.inverse_scale + lp.layout.first_logical


cdef inline const double* unscaled_line(Lp* lp, Index i) noexcept nogil:
    """A line of a dense A: the caller's own row, or the column that reset_basis left in T."""
    return matrix_row(lp, i) if lp.layout.by_rows else tableau_line(lp, i)


cdef double equilibrate(Lp* lp) noexcept nogil:
    """Refine the cross factors, and set those of the lines, so that each largest entry is near 1.

    Return the ratio of the largest to the smallest nonzero entry of A, or NaN if one is not finite.
    """
    cdef double* line_factor = factors_of(lp, lp.lines)
    cdef vec* cross_factor = V(factors_of(lp, lp.cross))
    cdef vec* cross_size = V(lp.scratch.scaling.cross_size)
    cdef Index vectors = lp.cross.vectors, count = lp.cross.count, i, k
    cdef vec most = vzero(), least = vset(INFINITY), poison = vzero(), size, line_size, factor
    cdef const double* entries
    fill(D(cross_size), vectors, 0)
    for i in range(lp.lines.count):
        if spend(lp.watch, 4 * lp.layout.stride):
            return 1
        entries, line_size = unscaled_line(lp, i), vzero()
        for k in range(vectors):
            size = vabs(load_part(entries, count, k))
            poison, least = vor(vsub(size, size), poison), least_nonzero(size, least)
            line_size = vmax(vmul(size, cross_factor[k]), line_size)
        most = vmax(line_size, most)
        factor = vinverse_power(vunit_of(vset(hmax(line_size))))
        line_factor[i] = D(&factor)[0]
        for k in range(vectors):
            prefetch(entries + k * WIDTH + READ_AHEAD)
            cross_size[k] = vmax(vmul(vabs(load_part(entries, count, k)), factor), cross_size[k])
    for k in range(vectors):
        cross_factor[k] = vinverse_power(vunit_of(cross_size[k]))
    return NAN if any_lane(vne(poison, poison)) else hmax(most) / hmin(least)


cdef bint has_lopsided_line(Lp* lp) noexcept nogil:
    """Once it is equilibrated: whether a third of some row's or column's entries are faint.

    If not, the spread is only that of a few stray entries, which balancing would hardly move.
    """
    cdef const double* line_factor = factors_of(lp, lp.lines)
    cdef const vec* cross_factor = V(factors_of(lp, lp.cross))
    cdef vec* votes = V(lp.scratch.scaling.total)
    cdef vec size, vote, line_votes
    cdef const double* entries
    cdef Index i, k
    fill(D(votes), lp.cross.vectors, 0)
    for i in range(lp.lines.count):
        entries, line_votes = unscaled_line(lp, i), vzero()
        for k in range(lp.cross.vectors):
            size = vmul(vabs(load_part(entries, lp.cross.count, k)), vset(line_factor[i]))
            vote = vselect(vlt(vmul(size, cross_factor[k]), vset(FAINT_ENTRY)), vset(2), vset(-1))
            vote = vkeep(vne(size, vzero()), vote)
            votes[k] = vadd(votes[k], vote)
            line_votes = vadd(line_votes, vote)
        if hsum(line_votes) > 0 or spend(lp.watch, lp.layout.stride):
            return True
    for k in range(lp.cross.vectors):
        if any_lane(vgt(votes[k], vzero())):
            return True
    return False


cdef inline void take_exponents(double* shift, const double* factor, Index vectors) noexcept nogil:
    cdef Index k
    for k in range(vectors):
        V(shift)[k] = vexponent(V(factor)[k])


cdef inline void set_factors(double* factor, const double* shift, Index count) noexcept nogil:
    cdef Index k
    for k in range(count):
        factor[k] = unit_of(exp2(floor(shift[k] + 0.5)))


cdef double centre_shifts(
    double* shift, const double* total, const double* members, Index vectors
) noexcept nogil:
    """Take the mean exponent of its members from each shift. Return the largest such move."""
    cdef vec moved = vzero(), change
    cdef Index k
    for k in range(vectors):
        change = vdiv(V(total)[k], vmax(V(members)[k], vset(1)))
        V(shift)[k] = vsub(V(shift)[k], change)
        moved = vmax(vabs(change), moved)
    return hmax(moved)


cdef inline void count_exponent(vec* total, vec* members, vec own, vec shift) noexcept nogil:
    """Of an entry whose `own` exponent the factors change by `shift`."""
    cdef vec exponent = vadd(own, shift)
    cdef mask counted = mor(
        vgt(exponent, vset(IGNORED_EXPONENT)), vgt(own, vset(ORDINARY_EXPONENT))
    )
    total[0] = vadd(total[0], vkeep(counted, exponent))
    members[0] = vadd(members[0], vkeep(counted, vset(1)))


cdef bint balance(Lp* lp, double least_move) noexcept nogil:
    """Move the cross factors toward a geometric mean of 1 in every line and slice.

    Equilibration alone can leave real entries tiny after a change of units. This works on
    exponents, and ignores round-off entries, which would otherwise dominate every mean.
    Return False, and leave the factors, if the first sweep moves no exponent by `least_move`.
    """
    cdef double* line_factor = factors_of(lp, lp.lines)
    cdef double* cross_factor = factors_of(lp, lp.cross)
    cdef double* line_shift = lp.scratch.scaling.line_shift
    cdef vec* shift = V(lp.scratch.scaling.cross_shift)
    cdef vec* total = V(lp.scratch.scaling.total)
    cdef vec* members = V(lp.scratch.scaling.members)
    cdef vec* exponents = V(lp.scratch.scaling.cross_size)  # of one line, unscaled
    cdef Index vectors = lp.cross.vectors, sweep, i, k
    cdef vec entry, across, line_total, line_members
    cdef double moved
    cdef const double* entries
    take_exponents(D(shift), cross_factor, vectors)
    take_exponents(line_shift, line_factor, lp.lines.vectors)
    for sweep in range(BALANCING_SWEEPS):
        fill(<double*>total, vectors, 0)
        fill(<double*>members, vectors, 0)
        for i in range(lp.lines.count):
            if spend(lp.watch, 4 * lp.layout.stride):
                return False
            entries = unscaled_line(lp, i)
            line_total = line_members = vzero()
            across = vset(line_shift[i])
            for k in range(vectors):
                entry = load_part(entries, lp.cross.count, k)
                exponents[k] = vselect(vne(entry, vzero()), vexponent(entry), vset(-INFINITY))
                count_exponent(&line_total, &line_members, exponents[k], vadd(shift[k], across))
            line_shift[i] -= hsum(line_total) / max(1.0, hsum(line_members))
            across = vset(line_shift[i])
            for k in range(vectors):
                count_exponent(total + k, members + k, exponents[k], vadd(shift[k], across))
        moved = centre_shifts(D(shift), D(total), D(members), vectors)
        if sweep == 0 and moved < least_move:
            return False
        if moved < BALANCED:
            break
    set_factors(cross_factor, D(shift), lp.cross.count)
    return True
