# The data of a solve, and its layout in memory.
#
# Row i has a logical variable equal to its activity, so the model is: minimise c x over variables
# that only have bounds, tied by  basic = T nonbasic.  T, the condensed tableau, starts as A.
# Column j is variable j, and row i is variable `first_logical + i`.
#
# T is stored as `lines` that run along its long side: rows, or columns if the problem is tall.
# The index within a line belongs to the `cross` side.

cdef enum:  # the values of records.Status
    OPTIMAL, LIMIT, INFEASIBLE, UNBOUNDED, NUMERICAL

cdef enum:  # in the order of options.METHODS
    AUTO, PRIMAL, DUAL

cdef enum:  # in the order of options.PRICING_RULES
    STEEPEST, DANTZIG, BLAND

cdef enum:  # in the order of records.Position
    BASIC, AT_LOWER, AT_UPPER, AT_ZERO

cdef enum Stage:
    IDLE, PHASE_ONE, PHASE_TWO, VERDICT, REPAIR

cdef enum Trouble:
    DRIFTED        # a measured column was too far from the data
    UNPERTURBED    # without the perturbation the basis is infeasible
    UNPROVEN       # the verdict failed its check, or pivoting got nowhere

cdef enum:
    MOST_DELAY = 16
    RUNGS = 7  # of the ladder in repair.pxi
    POLL_CELLS = 1 << 24  # some milliseconds of work


cdef struct Data:
    # One problem in the caller's memory. b_lb, if given, makes the rows of A_ub ranged.
    const double* c
    const double* A_ub
    const double* b_lb
    const double* b_ub
    const double* A_eq
    const double* b_eq
    const double* bounds


cdef struct Settings:
    Index m_ub, m, n
    Index bounds_step  # 2, or 0 if one pair serves every column
    double sense       # -1 to maximise
    int method, pricing
    int64_t maxiter
    double primal_tolerance, dual_tolerance


cdef struct Shared:
    # What the problems of a block have in common. No array here outlives a step.
    Settings settings
    Index first_logical, variable_vectors
    Index stride  # doubles from one line to the next
    bint by_rows
    Index delay   # pivots that are gathered into one update of T

    int64_t fuel  # cells of work until `poll` is next called
    bint stopped
    void* owner
    bint (*poll)(void* owner) noexcept nogil
    bint (*report)(void* owner, void* lp) noexcept nogil

    int* places
    double* gap   # by position: the ratio test's candidates
    double* rate
    double* drop
    double* ratio
    double* primal  # by variable
    double* dual
    double* total
    double* size
    signed char* position


cdef struct Side:
    # The basic or the nonbasic variables, by position, scaled. Padding is fixed at zero.
    Index count, vectors
    int* variable
    double* value
    double* lower
    double* upper
    double* weight   # 1 + the squared norm of the variable's row or column of T
    double* cost     # basic: costs; nonbasic: reduced costs
    double* penalty  # the same for phase I's objective
    double* pending  # this side's factor of each delayed update
    double* slice    # the last column (basic) or row (nonbasic) fetched: in T or in `buffer`
    double* buffer
    double* work


cdef struct Tableau:
    # The part of a problem's state that a later problem with the same matrix can take over.
    Data data
    bint usable, pivoted, worn, boxed
    bint rows_weighed, columns_weighed
    Index pending, age  # delayed updates, and pivots since T was built
    double value_unit, cost_unit
    double round_off  # the largest scaled entry that counts as zero in a certificate


cdef struct Lp:
    Shared* shared
    Side basic, nonbasic
    Side* lines
    Side* cross
    double* cells
    double* cost  # by variable, in the caller's units
    double* lower
    double* upper
    double* scale  # caller's value = scaled value * scale * value_unit
    double* inverse_scale
    Tableau tableau

    Index index  # in the job
    Stage stage
    Trouble trouble
    int status, method, rung
    bint warm
    bint borrowed  # T came from another slot, so this start is no measure of the usual warm one
    int64_t iterations, patience
    double primal_tolerance, dual_tolerance, pivot_tolerance
    Index stalls, removals, limit_shifts, cost_shifts, corrections
    bint bland, values_perturbed, costs_perturbed
    Index ray  # the position of the column that proves unboundedness


cdef inline double* line(Lp* lp, Index i) noexcept nogil:
    return lp.cells + i * lp.shared.stride


cdef inline double* pending_factor(Side* side, Index update) noexcept nogil:
    return side.pending + update * (side.vectors + 1) * WIDTH


cdef inline const double* matrix_row(Lp* lp, Index i) noexcept nogil:
    cdef Settings* settings = &lp.shared.settings
    if i < settings.m_ub:
        return lp.tableau.data.A_ub + i * settings.n
    return lp.tableau.data.A_eq + (i - settings.m_ub) * settings.n


cdef inline bint spend(Shared* shared, int64_t cells) noexcept nogil:
    """Account for work, let Python look up every few milliseconds, and say whether to stop."""
    shared.fuel -= cells
    if shared.fuel < 0 and not shared.stopped:
        shared.fuel = POLL_CELLS
        shared.stopped = shared.poll(shared.owner)
    return shared.stopped


cdef inline void conclude(Lp* lp, int status) noexcept nogil:
    lp.status = status
    lp.stage = VERDICT


cdef inline void send_to_repair(Lp* lp, Trouble trouble) noexcept nogil:
    lp.trouble = trouble
    lp.stage = REPAIR


cdef void choose_layout(Shared* shared) noexcept nogil:
    cdef Index m = shared.settings.m, n = shared.settings.n, lines, cells
    shared.first_logical = vectors_for(n) * WIDTH
    shared.variable_vectors = vectors_for(n) + vectors_for(m)
    # Rows are the caller's own layout, so they get the benefit of the doubt.
    shared.by_rows = 2 * m <= 3 * n
    lines = m if shared.by_rows else n
    shared.stride = vectors_for(n if shared.by_rows else m) * WIDTH
    shared.stride = off_page(shared.stride * sizeof(double)) // sizeof(double)
    if shared.stride % 64 == 0 and lines > 32:
        shared.stride += 8  # or a slice across the lines would fall into a few cache sets
    # Delaying costs work per pivot and stale weights; it pays once T has outgrown the L1 cache.
    cells = lines * shared.stride
    shared.delay = 1 if cells <= 4500 else 8 if cells <= 200000 else 16
    shared.delay = min(shared.delay, lines // 4) if lines >= 16 else 1


cdef void carve_shared(Shared* shared, Arena* arena) noexcept nogil:
    cdef Index longest = vectors_for(max(shared.settings.m, shared.settings.n))
    shared.places = <int*>carve(arena, (longest * WIDTH + TILE) * sizeof(int))
    shared.gap = carve_vectors(arena, longest)
    shared.rate = carve_vectors(arena, longest)
    shared.drop = carve_vectors(arena, longest)
    shared.ratio = carve_vectors(arena, longest)
    shared.primal = carve_vectors(arena, shared.variable_vectors)
    shared.dual = carve_vectors(arena, shared.variable_vectors)
    shared.total = carve_vectors(arena, shared.variable_vectors)
    shared.size = carve_vectors(arena, shared.variable_vectors)
    shared.position = <signed char*>carve(arena, shared.variable_vectors * WIDTH)


cdef void carve_side(Side* side, Index count, Index delay, Arena* arena) noexcept nogil:
    # The arrays with one vector more have an entry for the spare line.
    side.count = count
    side.vectors = vectors_for(count)
    side.variable = <int*>carve(arena, count * sizeof(int))
    side.value = carve_vectors(arena, side.vectors)
    side.lower = carve_vectors(arena, side.vectors)
    side.upper = carve_vectors(arena, side.vectors)
    side.weight = carve_vectors(arena, side.vectors + 1)
    side.cost = carve_vectors(arena, side.vectors)
    side.penalty = carve_vectors(arena, side.vectors)
    side.pending = carve_vectors(arena, (side.vectors + 1) * delay)
    side.buffer = carve_vectors(arena, side.vectors + 1)
    side.work = carve_vectors(arena, side.vectors)


cdef void carve_lp(Lp* lp, Shared* shared, Arena* arena) noexcept nogil:
    lp.shared = shared
    carve_side(&lp.basic, shared.settings.m, shared.delay, arena)
    carve_side(&lp.nonbasic, shared.settings.n, shared.delay, arena)
    lp.lines = &lp.basic if shared.by_rows else &lp.nonbasic
    lp.cross = &lp.nonbasic if shared.by_rows else &lp.basic
    lp.cost = carve_vectors(arena, shared.variable_vectors)
    lp.lower = carve_vectors(arena, shared.variable_vectors)
    lp.upper = carve_vectors(arena, shared.variable_vectors)
    lp.scale = carve_vectors(arena, shared.variable_vectors)
    lp.inverse_scale = carve_vectors(arena, shared.variable_vectors)
    # One spare line of zeros fills up the last group of an update.
    lp.cells = carve_vectors(arena, (lp.lines.count + 1) * shared.stride // WIDTH)


cdef void copy_side(Side* target, Side* source, Index delay) noexcept nogil:
    memcpy(target.variable, source.variable, source.count * sizeof(int))
    copy(target.value, source.value, source.vectors)
    copy(target.lower, source.lower, source.vectors)
    copy(target.upper, source.upper, source.vectors)
    copy(target.weight, source.weight, source.vectors)
    copy(target.cost, source.cost, source.vectors)
    copy(target.pending, source.pending, (source.vectors + 1) * delay)


cdef void copy_tableau(Lp* target, Lp* source) noexcept nogil:
    cdef Shared* shared = source.shared
    target.tableau = source.tableau
    copy_side(&target.basic, &source.basic, source.tableau.pending)
    copy_side(&target.nonbasic, &source.nonbasic, source.tableau.pending)
    copy(target.cost, source.cost, shared.variable_vectors)
    copy(target.lower, source.lower, shared.variable_vectors)
    copy(target.upper, source.upper, shared.variable_vectors)
    copy(target.scale, source.scale, shared.variable_vectors)
    copy(target.inverse_scale, source.inverse_scale, shared.variable_vectors)
    copy(target.cells, source.cells, source.lines.count * shared.stride // WIDTH)
