# The order in which problems that share a matrix are solved: each after the one most like it.
#
# A warm start costs few pivots from a similar problem, and none from one with the same basis. So
# where few bases recur, each is found about once. The order is a guess, and affects no verdict.

cdef enum:
    SKETCH_SIZE = 32  # the numbers that vary are summed into at most this many coordinates
    WINDOW = 256      # problems that are compared with each other; the search is quadratic
    FIRST_STEPS = 8   # more than a block tries before it judges warm starts
    SEARCH_BREADTH = 4    # vectors of distances that are summed side by side

# How far apart the sketch puts problems with different matrices; the rest of it is near 1.
cdef const double OTHER_MATRIX = 1e3


cdef inline Index coordinates(Sketch* sketch) noexcept nogil:
    return min(sketch.terms, <Index>SKETCH_SIZE)


cdef inline double* next_coordinate(Sketch* sketch) noexcept nogil:
    cdef double* coordinate = sketch.points + sketch.terms % SKETCH_SIZE * sketch.stride
    if sketch.terms < SKETCH_SIZE:
        fill(coordinate, sketch.stride // WIDTH, 0)
    sketch.terms += 1
    return coordinate


cdef void sketch_vectors(Sketch* sketch, const Source* source, Index length) noexcept nogil:
    """Add a vector that varies, in the unit of its largest entry. Infinities count as zero."""
    cdef (double*)[SKETCH_SIZE] coordinate
    cdef vec[SKETCH_SIZE] sums
    cdef const double* entries = locate(source, sketch.first)
    cdef Index used = min(length, <Index>SKETCH_SIZE), i, k
    cdef double size = 0
    cdef vec factor, entry
    if not source.step:
        return
    for k in range(length):
        size = max(size, fabs(entries[k])) if fabs(entries[k]) < INFINITE_BOUND else size
    factor = vset(1 / unit_of(size))
    for k in range(used):
        coordinate[k] = next_coordinate(sketch)
    for i in range(sketch.count):
        entries = locate(source, sketch.first + i)
        fill(D(sums), SKETCH_SIZE // WIDTH, 0)
        for k in range(vectors_for(length)):
            entry = load_part(entries, length, k)
            entry = vkeep(vlt(vabs(entry), vset(INFINITE_BOUND)), entry)
            sums[k % (SKETCH_SIZE // WIDTH)] = vfma(entry, factor, sums[k % (SKETCH_SIZE // WIDTH)])
        for k in range(used):
            coordinate[k][i] += D(sums)[k]


cdef void sketch_matrix(Sketch* sketch, const Source* source) noexcept nogil:
    cdef double* coordinate
    cdef Index i
    if source.which:
        coordinate = next_coordinate(sketch)
        for i in range(sketch.count):
            coordinate[i] += OTHER_MATRIX * source.which[sketch.first + i]


cdef inline Index nearest_point(Sketch* sketch, const double* here) noexcept nogil:
    cdef vec best = vzero(), tags = vfirst_tags(), left = vset(sketch.count), step, closeness
    cdef vec[SEARCH_BREADTH] distance
    cdef const vec* points = V(sketch.points)
    cdef Index stride = sketch.stride // WIDTH, _group, k
    cdef int j
    for _group in range((vectors_for(sketch.count) + SEARCH_BREADTH - 1) // SEARCH_BREADTH):
        for j in range(SEARCH_BREADTH):
            distance[j] = vzero()
        for k in range(coordinates(sketch)):
            for j in range(SEARCH_BREADTH):
                step = vsub(vset(here[k]), points[k * stride + j])
                distance[j] = vfma(step, step, distance[j])
        for j in range(SEARCH_BREADTH):
            closeness = vtag(vrough_root_div(vset(1), distance[j]), tags)
            best = vmax(vkeep(vlt(vlane_numbers(), left), closeness), best)
            tags, left = vnext_tags(tags), vsub(left, vset(WIDTH))
        points += SEARCH_BREADTH
    return max(0, best_tag(best))  # after an overflow none is nearest, and any will do


cdef inline void begin_tour(Sketch* sketch, const Index* problems) noexcept nogil:
    memcpy(sketch.unvisited, problems, sketch.count * sizeof(Index))
    sketch.nearest = 0


cdef void tour(Sketch* sketch, Index* order, Index steps) noexcept nogil:
    """Write the next problems of the order, going always to the nearest point that is left."""
    cdef double[SKETCH_SIZE] here
    cdef Index* problem = sketch.unvisited
    cdef Index chosen, i, k
    cdef double* coordinate
    for i in range(steps):
        sketch.count, chosen = sketch.count - 1, sketch.nearest
        order[i], problem[chosen] = problem[chosen], problem[sketch.count]
        for k in range(coordinates(sketch)):
            coordinate = sketch.points + k * sketch.stride
            here[k], coordinate[chosen] = coordinate[chosen], coordinate[sketch.count]
        sketch.nearest = nearest_point(sketch, here)


cdef void sketch_window(Job job, Sketch* sketch) noexcept nogil:
    cdef Sources* sources = &job.sources
    cdef Settings* settings = &job.settings
    sketch.terms = 0
    sketch_matrix(sketch, &sources.A_ub)
    sketch_matrix(sketch, &sources.A_eq)
    sketch_vectors(sketch, &sources.c, settings.n)
    sketch_vectors(sketch, &sources.b_ub, settings.m_ub)
    sketch_vectors(sketch, &sources.b_eq, settings.m - settings.m_ub)
    sketch_vectors(sketch, &sources.b_lb, settings.m_ub)
    if settings.bounds_step == 1:
        sketch_vectors(sketch, &sources.lower, settings.n)
        sketch_vectors(sketch, &sources.upper, settings.n)
    else:  # in pairs
        sketch_vectors(sketch, &sources.lower, 2 * settings.n if settings.bounds_step else 2)
    sketch_vectors(sketch, &sources.patch.values, sources.patch.entries)


cdef void extend_order(Job job, bint is_worth_it) noexcept nogil:
    """Fill more places. At first they are few, since warm starts may prove to be no use."""
    cdef Sketch* sketch = &job.sketch
    cdef Index* order = job.order + job.ordered
    cdef Index steps = sketch.count, i
    if not steps:
        sketch.first, steps = job.ordered, min(<Index>WINDOW, job.count - job.ordered)
        for i in range(steps):
            order[i] = sketch.first + i
        sketch.count = steps
        if is_worth_it:
            sketch_window(job, sketch)
        begin_tour(sketch, order)
    if is_worth_it:
        steps = steps if job.ordered else min(steps, <Index>FIRST_STEPS)
        tour(sketch, order, steps)
    else:
        memcpy(order, sketch.unvisited, steps * sizeof(Index))
        sketch.count = 0
    job.ordered += steps


cdef void carve_sketch(Sketch* sketch, Index points, Arena* arena) noexcept:
    sketch.stride = (points + 63) // 64 * 64 + 8  # a power of two would crowd a few cache sets
    sketch.points = <double*>carve(arena, SKETCH_SIZE * sketch.stride * sizeof(double))
    sketch.unvisited = <Index*>carve(arena, points * sizeof(Index))


cdef void carve_order(Job job, Arena* arena) noexcept:
    job.order = <Index*>carve(arena, job.count * sizeof(Index))
    carve_sketch(&job.sketch, min(<Index>WINDOW, job.count), arena)


def order_by_likeness(Job job not None):
    """Give the job room for an order, which is then found as it is needed."""
    cdef Arena arena = Arena(NULL, 0)
    carve_order(job, &arena)
    job.order_memory = allocate(&arena)
    carve_order(job, &arena)
    job.ordered = job.sketch.count = 0


cdef void sketch_ends(Sketch* sketch, Lp* lp, const cnp.npy_intp* ends) noexcept nogil:
    """Each coordinate is how far the ends' columns go, as the nonbasic variables move at random.

    No two unit costs are alike, but their reduced costs are. Each point is given unit length.
    """
    cdef OrderingScratch* scratch = &lp.scratch.ordering
    cdef Side* side = &lp.nonbasic
    cdef double* coordinate
    cdef vec* point
    cdef vec length
    cdef Index step = sketch.stride // WIDTH, i, k
    for k in range(SKETCH_SIZE):
        fill(scratch.move, side.vectors, 0)
        for i in range(side.count):
            if side.lower[i] < side.upper[i]:
                scratch.move[i] = scrambled(k, side.variable[i]) - 0.5
        fill(scratch.response, lp.basic.vectors, 0)
        add_product(lp, side, scratch.move, scratch.response)
        scatter(scratch.by_variable, side, scratch.move)
        scatter(scratch.by_variable, &lp.basic, scratch.response)
        coordinate = next_coordinate(sketch)
        for i in range(sketch.count):
            coordinate[i] = scratch.by_variable[ends[i] // 2] * (1 - 2 * (ends[i] & 1))
    for i in range(vectors_for(sketch.count)):
        length, point = vset(DUST * DUST), V(sketch.points) + i
        for k in range(SKETCH_SIZE):
            length = vfma(point[k * step], point[k * step], length)
        for k in range(SKETCH_SIZE):
            point[k * step] = vdiv(point[k * step], vsqrt(length))


cdef cnp.ndarray order_ends(Lp* lp, cnp.ndarray ends):
    """An order for ends of variables (see Ends), each after one that T shows to be like it."""
    cdef Index count = len(ends), variables = lp.layout.first_logical + lp.basic.count
    cdef const cnp.npy_intp* given = indices(ends, count, 2 * variables)
    cdef cnp.ndarray ordered = cnp.PyArray_Arange(0, count, 1, cnp.NPY_INTP)
    cdef Arena arena = Arena(NULL, 0)
    cdef Sketch sketch
    carve_sketch(&sketch, count, &arena)
    _memory = allocate(&arena)
    carve_sketch(&sketch, count, &arena)
    sketch.count, sketch.terms = count, 0
    with nogil:
        sketch_ends(&sketch, lp, given)
        begin_tour(&sketch, <Index*>cnp.PyArray_DATA(ordered))
        tour(&sketch, <Index*>cnp.PyArray_DATA(ordered), count)
    return ordered
