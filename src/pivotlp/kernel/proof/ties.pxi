# Reduced costs that are too small to have a known sign, and whether they can matter.
#
# One matters if its column is nearly a combination of basic ones, since it can then go very far.
# Several columns that are each less near can go as far together, as the powers of a timestamp do.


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


cdef Index top_faint_row(Lp* lp, double level, Census* census) noexcept nogil:
    """Take the census of the fetched column. Return the row of its largest faint entry, or -1."""
    cdef Side* side = &lp.basic
    cdef vec most = vset(max(1.0, largest(side.slice, side.vectors)))
    cdef vec best = vzero(), tags = vfirst_tags(), entry
    cdef Census lanes = Census(vzero(), vzero())
    cdef Index k
    for k in range(side.vectors):
        entry = vabs(V(side.slice)[k])
        best = vmax(vkeep(count_entry(&lanes, entry, most, level), vtag(entry, tags)), best)
        tags = vnext_tags(tags)
    census[0] = Census(vset(hsum(lanes.faint)), vset(hsum(lanes.clear)))
    return best_tag(best)


cdef double nearness(Lp* lp, Index column) noexcept nogil:
    """The share of a column that is left once the basic ones are taken from it, or 1 if it is much.

    If it is very little, T is marked as delicate.
    """
    cdef Census census
    cdef Index row
    fetch_column(lp, column)
    if top_faint_row(lp, NEARLY_PARALLEL, &census) < 0:
        return 1
    row = top_faint_row(lp, SUSPECT_PIVOT, &census)
    if any_lane(mor(is_mostly_faint(census), is_near_a_few(census))):
        fetch_row(lp, row)
        # A few small entries may be zeros that have drifted.
        if any_lane(is_mostly_faint(census)) or (
            2 * fabs(pivot_error(lp, row, column)) < fabs(lp.basic.slice[row])
        ):
            note_cancellation(lp, row, column)
    row = top_faint_row(lp, NEARLY_PARALLEL, &census)
    if not any_lane(is_mostly_faint(census)):
        return 1
    fetch_row(lp, row)
    return min(1.0, fabs(lp.basic.slice[row]) / min(terms_size(lp, row, column), ORDINARY_SIZE))


cdef bint has_faint_ties(Lp* lp, const double* sizes, double level) noexcept nogil:
    """Whether tied columns could go so far that their costs count. `sizes` are those costs'."""
    cdef Side* side = &lp.nonbasic
    cdef double joint = 1
    cdef Index variable, j
    for j in range(side.count if lp.state.has_full_columns else 0):
        variable = side.variable[j]
        if (
            fabs(side.cost[j]) <= level and side.lower[j] < side.upper[j]
            and variable < lp.layout.first_logical and sizes[variable] > 0
        ):
            joint *= nearness(lp, j)
            if lp.state.delicate or joint < JOINT_NEARNESS:
                return True
    return False
