# Reduced costs and slacks that are too small to have a known sign, and whether they can matter.
#
# A tied column matters if it is nearly a combination of basic ones, since it can then go very far.
# So does a tight row that is nearly a combination of the active ones, since its dual can. Several
# lines that are each less near can go as far together, as the powers of a timestamp do.


cdef bint has_ties(Lp* lp, const double* reduced, double level) noexcept nogil:
    """If not, the basis is optimal for these reduced costs whatever their small errors."""
    cdef Side* side = &lp.nonbasic
    cdef mask tied = mnone()
    cdef vec lower, upper, valid
    cdef Index k
    for k in range(side.vectors):
        lower, upper = V(side.lower)[k], V(side.upper)[k]
        valid = valid_cost(V(side.value)[k], lower, upper, V(reduced)[k])
        tied = mor(tied, is_nearly_tied(lower, upper, valid, vset(level)))
    return any_lane(tied)


cdef Index top_faint_entry(const Side* side, double level, Census* census) noexcept nogil:
    """Take the census of the fetched slice. Return the place of its largest faint entry, or -1."""
    cdef vec most = vset(max(1.0, largest(side.slice, side.vectors)))
    cdef vec best = vzero(), tags = vfirst_tags(), entry
    cdef Census lanes = Census(vzero(), vzero())
    cdef mask in_reach, faint
    cdef Index k
    for k in range(side.vectors):
        entry = vabs(V(side.slice)[k])
        in_reach = has_limit_in_reach(V(side.value)[k], V(side.lower)[k], V(side.upper)[k])
        faint = count_entry(&lanes, entry, in_reach, most, level)
        best = vmax(vkeep(faint, vtag(entry, tags)), best)
        tags = vnext_tags(tags)
    census[0] = Census(vset(hsum(lanes.faint)), vset(hsum(lanes.clear)))
    return best_tag(best)


cdef inline Index fetch_crossing(Lp* lp, Side* home, Index place, Index other) noexcept nogil:
    """Fetch the slice that crosses that of `place` in `home` at `other`. Return their row."""
    fetch(lp, home, other)
    return place if home == &lp.basic else other


cdef double nearness(Lp* lp, Side* home, Index place) noexcept nogil:
    """The share of a line that is left once the others are taken from it, or 1 if that is much.

    If it is very little, T is marked as ill-conditioned.
    """
    cdef Side* along = opposite(lp, home)
    cdef Census loose, strict
    cdef Index near, faint, row
    fetch(lp, along, place)
    near = top_faint_entry(along, NEARLY_PARALLEL, &loose)
    faint = top_faint_entry(along, SUSPECT_PIVOT, &strict) if near >= 0 else -1
    if faint >= 0 and any_lane(mor(is_mostly_faint(strict), is_near_a_few(strict))):
        row = fetch_crossing(lp, home, place, faint)
        # A few small entries may be zeros that have drifted.
        if any_lane(is_mostly_faint(strict)) or (
            2 * fabs(pivot_error(lp, row, place + faint - row)) < fabs(along.slice[faint])
        ):
            note_cancellation(lp, row, place + faint - row)
    if not any_lane(is_mostly_faint(loose)):
        return 1
    row = fetch_crossing(lp, home, place, near)
    return min(
        1.0, fabs(along.slice[near]) / min(terms_size(lp, row, place + near - row), ORDINARY_SIZE)
    )


cdef bint has_faint_ties(Lp* lp, bint of_rows, double level) noexcept nogil:
    """Whether the tied nonbasic variables, or the tight basic ones, can matter.

    Columns and logicals count alike, since a row may have a slack column and a bound may be a row.
    """
    cdef Side* home = home_of(lp, of_rows)
    cdef double joint = 1
    cdef Index k
    cdef bint tied
    if has_near_lines(lp, of_rows):
        for k in range(home.count):
            if of_rows:
                tied = min(home.value[k] - home.lower[k], home.upper[k] - home.value[k]) <= level
            else:
                tied = fabs(home.cost[k]) <= level and home.lower[k] < home.upper[k]
            if tied:
                joint *= nearness(lp, home, k)
                if lp.state.ill_conditioned or joint < JOINT_NEARNESS:
                    return True
    return False


cdef const double* scaled_column_sums(Lp* lp) noexcept nogil:
    """Each column's sum of scaled magnitudes, over the rows whose scratch `weight` is 1."""
    cdef double* weight = lp.scratch.ties.weight
    cdef double* sums = lp.scratch.ties.size
    cdef Index k
    fill(weight, lp.nonbasic.vectors, 0)
    for k in range(lp.layout.first_logical // WIDTH, lp.layout.variable_vectors):
        V(weight)[k] = vmul(V(weight)[k], V(lp.inverse_scale)[k])
    subtract_columns(lp, weight, sums)
    for k in range(lp.nonbasic.vectors):
        V(sums)[k] = vkeep(vlt(V(lp.lower)[k], V(lp.upper)[k]), vmul(V(sums)[k], V(lp.scale)[k]))
    return sums


cdef bint has_dwarfed_column(
    Lp* lp, const double* dual, const double* sizes, double level
) noexcept nogil:
    """Whether rows with no dual have set some column's scale, and so hidden terms that cancel.

    Those terms would pass for noise beside the other columns', though they decide the optimum.
    """
    cdef const double* entries
    cdef Index j, k
    if lp.state.least_entry >= 1 / MILD_SPREAD or not has_near_lines(lp, False):
        return False
    for k in range(lp.layout.first_logical // WIDTH, lp.layout.variable_vectors):
        V(lp.scratch.ties.weight)[k] = vkeep(vne(V(dual)[k], vzero()), vset(1))
    entries = scaled_column_sums(lp)
    for j in range(lp.nonbasic.count):
        if ROUND_OFF_ENTRY < entries[j] < level:
            if fabs(lp.cost[j]) + fabs(dual[j]) < HEAVY_CANCELLATION * sizes[j]:
                return True
    return False


cdef bint has_false_round_off(Lp* lp) noexcept nogil:
    """Whether a column's entries count as round-off only beside those of rows that are off."""
    cdef vec far = ordinary_extent(lp.lower, lp.upper, lp.layout.variable_vectors).most
    cdef const double* entries
    cdef mask is_on
    cdef Index j, k
    for k in range(lp.layout.first_logical // WIDTH, lp.layout.variable_vectors):
        is_on = vlt(vmin(vabs(V(lp.lower)[k]), vabs(V(lp.upper)[k])), far)
        V(lp.scratch.ties.weight)[k] = vkeep(is_on, vset(1))
    entries = scaled_column_sums(lp)
    for j in range(lp.nonbasic.count):
        if 0 < entries[j] < ROUNDING:
            return True
    return False
