# The data of a solve.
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
    RELAXED        # rows have given way to a conflict that they can bear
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
    double primal_pivoting, dual_pivoting  # the same for pivoting, in scaled units
    double row_rounding, cost_rounding  # the share of a sum's size that the data's rounding explains


cdef struct Layout:
    Index first_logical, variable_vectors
    Index stride  # doubles from one line to the next
    bint by_rows
    Index delay   # pivots that are gathered into one update of T


cdef struct Watch:
    # The way back to Python, for Ctrl-C, the time limit and the callback.
    int64_t fuel  # cells of work until `poll` is next called
    bint stopped
    void* owner
    bint (*poll)(void* owner) noexcept nogil
    bint (*report)(void* owner, void* lp) noexcept nogil


cdef struct Counts:
    # What the solves needed. Tests read them, since a repair would otherwise hide a bug.
    int64_t lane_answers, cold_starts, warm_starts, refinements, relaxations, rebuilds, repairs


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


cdef struct TableauState:
    # What is known about T. A later problem with the same matrix takes this over with the cells.
    Data data
    bint usable, pivoted, worn, boxed
    bint delicate  # a pivot had lost many digits to cancellation, so small numbers may matter
    bint rows_weighed, columns_weighed
    Index pending, age  # delayed updates, and pivots since T was built
    double value_unit, cost_unit
    double round_off  # the largest scaled entry that counts as zero in a certificate


cdef struct Lp:
    const Settings* settings
    Watch* watch
    Counts* counts
    Scratch* scratch
    Layout layout
    Side basic, nonbasic
    Side* lines
    Side* cross
    double* cells
    double* cost  # by variable, in the caller's units
    double* lower
    double* upper
    double* scale  # caller's value = scaled value * scale * value_unit
    double* inverse_scale
    double* give        # if `relaxations`: by how much each row's limits are widened
    double* cost_shift  # if `cost_shifts`: what is added to each column's cost
    TableauState state

    Index index  # in the job
    Stage stage
    Trouble trouble
    int status, method, rung
    int untried  # a bit for each method that has not had a cold start
    bint warm
    bint borrowed  # T came from another slot, so this start is no measure of the usual warm one
    int64_t iterations, earlier_iterations, patience
    double primal_tolerance, dual_tolerance, pivot_tolerance
    Index stalls, removals, relaxations, cost_shifts, corrections
    bint bland, values_perturbed, costs_perturbed
    Index ray  # the position of the column that proves unboundedness


cdef inline double* line(Lp* lp, Index i) noexcept nogil:
    return lp.cells + i * lp.layout.stride


cdef inline double* pending_factor(Side* side, Index update) noexcept nogil:
    return side.pending + update * (side.vectors + 1) * WIDTH


cdef inline const double* matrix_row(Lp* lp, Index i) noexcept nogil:
    cdef const Settings* settings = lp.settings
    if i < settings.m_ub:
        return lp.state.data.A_ub + i * settings.n
    return lp.state.data.A_eq + (i - settings.m_ub) * settings.n


cdef inline bint spend(Watch* watch, int64_t cells) noexcept nogil:
    """Account for work, let Python look up every few milliseconds, and say whether to stop."""
    watch.fuel -= cells
    if watch.fuel < 0 and not watch.stopped:
        watch.fuel = POLL_CELLS
        watch.stopped = watch.poll(watch.owner)
    return watch.stopped


cdef inline void conclude(Lp* lp, int status) noexcept nogil:
    lp.status = status
    lp.stage = VERDICT


cdef inline void send_to_repair(Lp* lp, Trouble trouble) noexcept nogil:
    lp.trouble = trouble
    lp.stage = REPAIR
