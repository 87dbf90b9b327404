# One problem's way into an Lp and out of it. Every workspace but the lanes takes it.

cdef enum:
    CELLS_WORTH_CLEANING = 60000  # a smaller T stays in the cache, however full of noise it is

cdef enum Step:
    LOAD_STEP, PHASE_ONE_STEP, PHASE_TWO_STEP, CHECK_STEP, REPAIR_STEP

cdef enum Start:
    NEW_MATRIX   # T has nothing to do with the problem
    SAME_MATRIX  # a cold start, with T's scale factors
    WARM_START


ctypedef bint (*Perform)(void* owner, Step step) noexcept nogil


cdef inline void take_steps(void* owner, Perform perform) noexcept nogil:
    """The compiled twin of two_phase.run."""
    while perform(owner, LOAD_STEP):
        while True:
            perform(owner, PHASE_ONE_STEP)
            perform(owner, PHASE_TWO_STEP)
            if perform(owner, CHECK_STEP):
                break
            perform(owner, REPAIR_STEP)


cdef void attach(
    Lp* lp, const Settings* settings, Watch* watch, Counts* counts, Scratch* scratch
) noexcept nogil:
    lp.settings, lp.watch, lp.counts, lp.scratch = settings, watch, counts, scratch


cdef Reading read_problem(Lp* lp, const Data* data, bint new_limits) noexcept nogil:
    cdef Reading costs = read_costs(lp, data) if data.c != lp.state.data.c else SOUND
    cdef Reading limits = read_limits(lp, data) if new_limits else SOUND
    lp.state.data = data[0]
    if limits == CROSSED and uncross_rows(lp):
        limits = SOUND
    return limits if costs == SOUND else costs


cdef Reading take_problem(
    Lp* lp, const Data* data, Start kind, const signed char* basis
) noexcept nogil:
    """Read a problem and, if it is sound, leave it ready for phase I. `basis` may be null."""
    cdef TableauState* state = &lp.state
    cdef bint warm = kind == WARM_START, fresh = not (warm and state.current)
    cdef bint new_costs, new_limits
    cdef signed char* position = lp.scratch.problem.position
    cdef Reading reading
    if not fresh and data.c == state.data.c and same_limits(data, &state.data):
        state.drifted = False  # the same problem again; its check will find the drift again
    elif warm and (state.drifted or state.misscaled):
        fresh = True
        invalidate(state, POINT_MOVED)
        state.drifted &= not state.carried  # the drift may be in the values alone
    new_costs = fresh or data.c != state.data.c
    new_limits = fresh or not same_limits(data, &state.data)
    spoil_scratch(lp.scratch)
    lp.warm, lp.untried = warm, 1 << PRIMAL | 1 << DUAL
    begin_attempt(lp, 0, lp.settings.method)
    reading = read_problem(lp, data, new_limits)
    if not warm:
        reset_basis(lp)
        if kind == SAME_MATRIX:
            apply_scale(lp)
        elif not scale_matrix(lp, False):
            reading = NOT_FINITE
    state.usable = reading == SOUND or (warm and reading == CROSSED)
    if reading != SOUND:
        invalidate(&lp.state, VECTORS_GONE)
        return reading
    if basis:
        lp.warm = True
        memcpy(position, basis, lp.settings.n)
        memcpy(position + lp.layout.first_logical, basis + lp.settings.n, lp.settings.m)
        install_basis(lp, position, FAR_BOUND)
        refine_solution(lp)
    else:
        if state.drifted or state.misscaled:
            rebuild(lp, state.misscaled)
        start_solve(lp, new_costs, new_limits)
    invalidate(state, POINT_MOVED)
    lp.stage = PHASE_ONE
    return SOUND


cdef inline void advance(Lp* lp, Step step) noexcept nogil:
    spoil_scratch(lp.scratch)
    assert_invariants(lp)
    if step == PHASE_ONE_STEP and lp.stage == PHASE_ONE:
        phase_one(lp)
    elif step == PHASE_TWO_STEP and lp.stage == PHASE_TWO:
        phase_two(lp)
    elif step == REPAIR_STEP and lp.stage == REPAIR:
        repair(lp)


cdef bint is_settled(Lp* lp, Proof* proof) noexcept nogil:
    """Whether the verdict needs no proof, or now has one in `proof`; else it awaits repair."""
    cdef ProblemScratch* room = &lp.scratch.problem
    cdef bint settled
    proof.primal, proof.dual, proof.size = room.primal, room.dual, room.size
    settled = lp.stage == VERDICT and (
        lp.status == LIMIT or lp.status == NUMERICAL or is_proven(lp, proof)
    )
    if lp.watch.stopped:
        lp.status = LIMIT
    elif not settled:
        return False
    lp.stage = IDLE
    lp.state.current = lp.status != LIMIT and not (
        lp.relaxations or lp.cost_shifts or lp.values_perturbed or lp.costs_perturbed
    )
    if lp.watch.stopped or lp.status == NUMERICAL:  # what was stopped may have been left half done
        invalidate(&lp.state, TABLEAU_LOST)
    assert_invariants(lp)
    return True


cdef inline const signed char* positions_in(Lp* lp) noexcept nogil:
    """By variable, until the next step."""
    record_basis(lp, lp.scratch.problem.position)
    return lp.scratch.problem.position


cdef cnp.ndarray basis_of(Lp* lp):
    """An int8 position for each column and each row."""
    cdef Index m = lp.basic.count, n = lp.nonbasic.count
    cdef cnp.ndarray positions = new_array(cnp.NPY_INT8, 1, 1, n + m)
    cdef const signed char* position = positions_in(lp)
    memcpy(cnp.PyArray_BYTES(positions), position, n)
    memcpy(cnp.PyArray_BYTES(positions) + n, position + lp.layout.first_logical, m)
    return positions


cdef inline bint is_poor_start(const Lp* lp) noexcept nogil:
    """For another problem: T may be ill-conditioned, or scaled for a hard case."""
    return lp.attempt > MILD_ATTEMPTS or lp.state.ill_conditioned


cdef void polish(Lp* lp) noexcept nogil:
    """Do once what every problem that starts from a copy of T would otherwise do."""
    cdef TableauState* state = &lp.state
    cdef bint current = state.current
    cdef bint is_large = lp.lines.count * lp.layout.stride >= CELLS_WORTH_CLEANING
    # Only its history may be ill-conditioned. And a sparse T is rebuilt for less than its pivots
    # have cost, without the noise that they have left in its zeros.
    if state.misscaled or (state.ill_conditioned and state.age) or (
        lp.settings.starts and is_large and 2 * state.age > lp.basic.count
    ):
        rebuild(lp, state.misscaled)
        refine_solution(lp)
    if state.pending:
        flush(lp)
    note_near_lines(lp)
    weigh(lp, &lp.basic)
    weigh(lp, &lp.nonbasic)
    state.both_weighed, state.drifted, state.current = True, False, current


cdef Index differences(const double* a, const double* b, Index count, Index step) noexcept nogil:
    cdef Index found = 0, k
    if a != b and a and b:
        for k in range(count):
            found += a[k * step] != b[k * step]
    return found


cdef Index limits_apart(const Settings* settings, const Data* a, const Data* b) noexcept nogil:
    """How many of two problems' limits differ."""
    return (
        differences(a.lower, b.lower, settings.n, settings.bounds_step)
        + differences(a.upper, b.upper, settings.n, settings.bounds_step)
        + differences(a.b_lb, b.b_lb, settings.m_ub, 1)
        + differences(a.b_ub, b.b_ub, settings.m_ub, 1)
        + differences(a.b_eq, b.b_eq, settings.m - settings.m_ub, 1)
    )
