# A unit for each part of a problem that shares no row with the rest.
#
# Scaling A leaves one factor open for each such part: all its variables can grow alike, and its
# scaled entries stay as they are. By chance, one part's limits could be noise beside another's.


cdef inline int root_of(int* parent, Index variable) noexcept nogil:
    while parent[variable] != variable:
        parent[variable] = parent[parent[variable]]
        variable = parent[variable]
    return <int>variable


cdef Index label_components(Lp* lp, int* parent) noexcept nogil:
    """Point each variable to one that stands for its part. Return the number of parts."""
    cdef const Settings* settings = lp.settings
    cdef Index count = settings.m + settings.n, first = lp.layout.first_logical, start, stop, i, k
    cdef const double* entries = lp.state.data.A_ub
    cdef int root, own
    for k in range(lp.layout.variable_vectors * WIDTH):
        parent[k] = <int>k
    for i in range(settings.m):
        own = <int>(first + i)
        start, stop = 0, settings.n
        if settings.starts:
            start, stop = settings.starts[i], settings.starts[i + 1]
        else:
            entries = matrix_row(lp, i)
        for k in range(start, stop):
            if entries[k] != 0:
                root = root_of(parent, settings.columns[k] if settings.starts else k)
                count -= root != own
                if own == first + i:  # the row joins its first column, which keeps the paths short
                    own, root = root, own
                parent[root] = own
                if count == settings.m - i:  # only the rows that are still to come stand apart
                    break
    for k in range(lp.layout.variable_vectors * WIDTH):
        parent[k] = root_of(parent, k)
    return count


cdef inline void add_exponent(double* totals, double* counts, int part, double size) noexcept nogil:
    if 0 < size < INFINITY:
        totals[part] += exponent_of(size)
        counts[part] += 1


cdef void level_components(Lp* lp) noexcept nogil:
    """Bring the scaled limits of each part near 1. One with none gets costs like the others'."""
    cdef ComponentsScratch* scratch = &lp.scratch.components
    cdef Index vectors = lp.layout.variable_vectors, k
    cdef Extent ordinary = ordinary_extent(lp.lower, lp.upper, vectors)
    cdef int* part = scratch.part
    cdef double* shift = scratch.limit_total
    cdef double* limits = scratch.limit_count
    cdef double typical_cost = 0, costs = 0, cost, limit, factor
    if label_components(lp, part) < 2:
        return
    fill(shift, vectors, 0)
    fill(limits, vectors, 0)
    fill(scratch.cost_total, vectors, 0)
    fill(scratch.cost_count, vectors, 0)
    for k in range(vectors * WIDTH):
        for limit in (lp.lower[k], lp.upper[k]):
            if fabs(limit) >= hmax(ordinary.least):
                add_exponent(shift, limits, part[k], fabs(limit) * lp.inverse_scale[k])
        cost = fabs(lp.cost[k]) * lp.scale[k]
        add_exponent(scratch.cost_total, scratch.cost_count, part[k], cost)
    for k in range(vectors * WIDTH):
        if limits[k]:
            shift[k] /= limits[k]
            typical_cost += scratch.cost_total[k] + scratch.cost_count[k] * shift[k]
            costs += scratch.cost_count[k]
    for k in range(vectors * WIDTH):
        if scratch.cost_count[k] and not limits[k]:
            cost = scratch.cost_total[k] / scratch.cost_count[k]
            shift[k] = typical_cost / max(1.0, costs) - cost
    for k in range(vectors * WIDTH):
        factor = exp2(floor(min(max(shift[part[k]], -WIDEST_SHIFT), WIDEST_SHIFT) + 0.5))
        lp.scale[k] *= factor
        lp.inverse_scale[k] /= factor
