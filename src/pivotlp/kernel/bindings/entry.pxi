# One problem, with no Python object and no GIL: for compiled callers (see cython_api.pxd), and for
# a call so brief that making a workspace would take longer than the solve.

cdef enum:  # as in cython_api.pxd
    BAD_ARGUMENT = -1
    NOT_FINITE_INPUT = -2
    NO_MEMORY = -3

cdef const double DEFAULT_TOLERANCE = 1e-9  # as in options.py
cdef double[2] NONNEGATIVE = [0, INFINITY]


cdef struct Room:
    # The start of a caller's workspace. The arrays that follow are carved again for a new shape.
    void* carved_at
    Index width
    Settings settings
    Watch watch
    Counts counts
    Scratch scratch
    Lp lp
    Data data
    Targets targets


cdef bint never_stop(void* owner) noexcept nogil:
    return False


cdef size_t entry_size(Index m, Index n) noexcept nogil:
    """0 if the shape is impossible."""
    cdef Arena arena = Arena(NULL, sizeof(Room) + 128)
    cdef Scratch scratch
    cdef Lp lp
    if m < 0 or n < 0 or m > (1 << 30) - 64 or n > (1 << 30) - 64 or <double>m * n > 1e17:
        return 0
    carve_lp(&lp, m, n, &arena)
    carve_scratch(&scratch, m, n, &arena)
    return arena.used


cdef Room* enter_room(void* workspace, size_t size, Index m, Index n, bint measured) noexcept nogil:
    """Null if the workspace is too small."""
    cdef Room* room = <Room*>((<size_t>workspace + 63) // 64 * 64)
    cdef Arena arena = Arena(<char*>room, (sizeof(Room) + 63) // 64 * 64)
    cdef size_t start
    if size < sizeof(Room) + 128:
        return NULL
    if room.carved_at == room and room.width == WIDTH and (
        room.settings.m == m and room.settings.n == n
    ):
        return room
    if not (measured or 0 < entry_size(m, n) <= size):
        return NULL
    memset(room, 0, sizeof(Room))
    carve_scratch(&room.scratch, m, n, &arena)
    start = arena.used
    carve_lp(&room.lp, m, n, &arena)
    permit(room, arena.used)  # the caller owns this memory, so no gap of it stays poisoned
    memset(arena.base + start, 0, arena.used - start)
    room.carved_at, room.width = room, WIDTH
    room.settings.m, room.settings.n = m, n
    room.watch.poll = never_stop
    attach(&room.lp, &room.settings, &room.watch, &room.counts, &room.scratch)
    return room


cdef bint perform_in_room(void* owner, Step step) noexcept nogil:
    """The status stays unsolved if a coefficient is not finite."""
    cdef Room* room = <Room*>owner
    cdef Lp* lp = &room.lp
    cdef Proof proof
    cdef Reading reading
    if step == LOAD_STEP and room.targets.status[0] == UNSOLVED:
        memset(&lp.state, 0, sizeof(TableauState))
        lp.iterations, room.watch.fuel = 0, NEVER
        reading = take_problem(lp, &room.data, NEW_MATRIX, NULL)
        if reading == CROSSED:
            write_crossed(&room.targets, &room.settings, 0)
        return reading == SOUND
    advance(lp, step)
    if step == CHECK_STEP and is_settled(lp, &proof):
        write_answer(&room.targets, lp, &proof)
        return True
    return False


cdef Room* find_room(Index m, Index n, void** own) noexcept nogil:
    """In the thread's memory, or else in `own`, which must be freed. Null if there is none."""
    cdef Room* room = enter_room(thread_memory(), THREAD_BYTES, m, n, False)
    cdef size_t size = 0 if room else entry_size(m, n)
    own[0] = malloc(size) if size else NULL
    if not own[0]:
        return room
    memset(own[0], 0, 128)
    return enter_room(own[0], size, m, n, True)


cdef int solve_in_room(Room* room) noexcept nogil:
    take_steps(room, perform_in_room)
    if room.targets.status[0] in (UNSOLVED, NUMERICAL):
        room.carved_at = NULL  # NaN may have reached the padding
    return room.targets.status[0]


def solve_small(LP problem not None, options):
    """Every step in one call, for one problem that is too small to repay a route."""
    cdef Job job = Job.__new__(Job, problem, options, new_answer(problem.m, problem.n))
    cdef Index m = problem.m, n = problem.n
    cdef void* own
    cdef Room* room = find_room(m, n, &own)
    cdef int status
    if not room:
        raise MemoryError
    room.settings, room.data, room.targets = job.settings, problem_at(&job.sources, 0), job.targets
    room.counts.cold_starts = room.counts.brief_answers = 1
    if (m + 1) * (n + 1) <= BRIEF_CELLS:
        status = solve_in_room(room)
    else:
        with nogil:
            status = solve_in_room(room)
    move_to_totals(&room.counts)
    try:
        if status == UNSOLVED:
            raise NotFinite
        if room.lp.state.usable or status == NUMERICAL:
            job.write_basis(positions_in(&room.lp), room.lp.layout.first_logical)
        return job.answer
    finally:
        free(own)


cdef inline Spacings spacings_behind(double row_rounding, double cost_rounding) noexcept nogil:
    """The coarsest that the data can have had. A coarse matrix would have loosened both sides."""
    cdef double rows = row_rounding / ROW_SPACINGS, costs = cost_rounding / COST_SPACINGS
    return Spacings(costs, min(rows, costs), rows, rows)


cdef int entry_solve_rounded(
    Index n, const double* c, Index m_ub, const double* A_ub, const double* b_ub, Index m_eq,
    const double* A_eq, const double* b_eq, Index pairs, const double* bounds, double* fun,
    int64_t* nit, double* x, double* slacks, double* reduced_costs, double* duals,
    void* workspace, size_t size, double row_rounding, double cost_rounding,
) noexcept nogil:
    """For data that were of a coarser type. The last two are as in Options."""
    cdef const double* lower = bounds if pairs else &NONNEGATIVE[0]
    cdef Data data = Data(c, A_ub, NULL, b_ub, A_eq, b_eq, lower, NULL)
    cdef int8_t status = UNSOLVED
    cdef Targets targets = Targets(
        &status, nit, fun, x, slacks, reduced_costs, duals, NULL, NULL, NULL
    )
    cdef void* own = NULL
    cdef Room* room
    if (
        min(n, m_ub, m_eq) < 0 or max(n, m_ub, m_eq) > 1 << 29 or not (fun and nit and data.lower)
        or not (0 <= pairs <= 1 or pairs == n) or (n and not c)
        or (m_ub and not (b_ub and (A_ub or not n))) or (m_eq and not (b_eq and (A_eq or not n)))
    ):
        return BAD_ARGUMENT
    if workspace:
        room = enter_room(workspace, size, m_ub + m_eq, n, False)
    else:
        room = find_room(m_ub + m_eq, n, &own)
    if not room:
        return BAD_ARGUMENT if workspace else NO_MEMORY
    data.upper = data.lower + 1
    set_defaults(&room.settings, DEFAULT_TOLERANCE, DEFAULT_TOLERANCE)
    room.settings.m_ub, room.settings.bounds_step = m_ub, 2 if pairs > 1 else 0
    room.settings.row_step, room.settings.starts, room.settings.precise = n, NULL, False
    room.settings.row_rounding = max(ROUNDING, row_rounding)
    room.settings.cost_rounding = max(CANCELLATION_NOISE, cost_rounding)
    room.settings.spacings = spacings_behind(row_rounding, cost_rounding)
    room.settings.rows_by_entry = row_rounding > 0
    room.settings.costs_by_entry = cost_rounding > 0
    room.data, room.targets = data, targets
    solve_in_room(room)
    memset(&room.counts, 0, sizeof(Counts))
    if status == INFEASIBLE:
        fun[0] = NAN
    free(own)
    return NOT_FINITE_INPUT if status == UNSOLVED else status


cdef int entry_solve(
    Index n, const double* c, Index m_ub, const double* A_ub, const double* b_ub, Index m_eq,
    const double* A_eq, const double* b_eq, Index pairs, const double* bounds, double* fun,
    int64_t* nit, double* x, double* slacks, double* reduced_costs, double* duals,
    void* workspace, size_t size,
) noexcept nogil:
    return entry_solve_rounded(
        n, c, m_ub, A_ub, b_ub, m_eq, A_eq, b_eq, pairs, bounds, fun, nit, x, slacks,
        reduced_costs, duals, workspace, size, 0, 0,
    )


def entry_points():
    """The addresses of these functions, for cython_api.pyx and for Numba."""
    return <size_t>entry_size, <size_t>entry_solve, <size_t>entry_solve_rounded
