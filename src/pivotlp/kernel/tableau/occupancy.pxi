# Which parts of each line may hold anything, so that passes over a sparse T can skip the rest.
#
# A line has a word, in which each bit stands for `span` vectors. The words are kept only while
# state.mapped; otherwise a line is one run.

cdef enum:
    LEAST_MAPPED_CELLS = 60000  # a smaller T stays in the cache, where skipping gains nothing


cdef struct Run:
    uint64_t rest  # the bits that are still to come
    Index first, vectors


cdef inline bint is_worth_mapping(Lp* lp) noexcept nogil:
    return lp.settings.starts != NULL and lp.lines.count * lp.layout.stride >= LEAST_MAPPED_CELLS


cdef inline Run runs_of(Lp* lp, Index i) noexcept nogil:
    return Run(lp.occupied[i] if lp.state.mapped else 1, 0, 0)


cdef inline bint next_run(Lp* lp, Run* run) noexcept nogil:
    """Move to the next stretch of vectors that may be nonzero."""
    cdef Index span = lp.layout.span if lp.state.mapped else lp.cross.vectors
    cdef uint64_t beyond
    if not run.rest:
        return False
    beyond = run.rest + (run.rest & (~run.rest + 1))  # the carry runs through the lowest ones
    run.first = lowest_bit(run.rest) * span
    run.vectors = min(lowest_bit(beyond) * span, lp.cross.vectors) - run.first
    run.rest &= beyond
    return True


cdef inline uint64_t bit_of(Lp* lp, Index place) noexcept nogil:
    return <uint64_t>1 << (<unsigned>place // <unsigned>(lp.layout.span * WIDTH))


cdef inline uint64_t occupancy(Lp* lp, double* cells) noexcept nogil:
    """The word for a line. Stretches that hold only noise become zero."""
    cdef Index span = lp.layout.span, vectors = lp.cross.vectors, first = 0, count
    cdef double noise = lp.pivot_tolerance * DROP_FRACTION
    cdef uint64_t word = 0, bit = 1
    while first < vectors:
        count = min(span, vectors - first)
        if has_more_than(cells + first * WIDTH, count, noise):
            word |= bit
        else:
            fill(cells + first * WIDTH, count, 0)
        first, bit = first + span, bit << 1
    return word


cdef void map_lines(Lp* lp) noexcept nogil:
    cdef Index i
    for i in range(lp.lines.count):
        lp.occupied[i] = occupancy(lp, line(lp, i))
    lp.state.mapped = True


cdef inline double line_dot(Lp* lp, Index i, const double* amount, bint absolute) noexcept nogil:
    cdef Run run = runs_of(lp, i)
    cdef double total = 0
    cdef Index at
    while next_run(lp, &run):
        at = run.first * WIDTH
        if absolute:
            total += absolute_dot(line(lp, i) + at, amount + at, run.vectors)
        else:
            total += dot(line(lp, i) + at, amount + at, run.vectors)
    return total


cdef inline void add_line(
    Lp* lp, double* total, double factor, Index i, bint absolute
) noexcept nogil:
    cdef Run run = runs_of(lp, i)
    cdef const vec* cells = V(line(lp, i))
    cdef Index k
    while next_run(lp, &run):
        for k in range(run.first, run.first + run.vectors):
            V(total)[k] = vfma(vset(factor), vabs(cells[k]) if absolute else cells[k], V(total)[k])


cdef inline void add_squares(Lp* lp, double* total, Index i) noexcept nogil:
    cdef Run run = runs_of(lp, i)
    cdef const vec* cells = V(line(lp, i))
    cdef Index k
    while next_run(lp, &run):
        for k in range(run.first, run.first + run.vectors):
            V(total)[k] = vfma(cells[k], cells[k], V(total)[k])
