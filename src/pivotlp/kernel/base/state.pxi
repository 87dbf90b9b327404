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

cdef enum:  # the values of options.Ties: what is made exact in an optimum if it is within its noise
    NO_TIES, TIED_COSTS, TIED_VALUES

cdef enum Stage:
    IDLE, PHASE_ONE, PHASE_TWO, VERDICT, REPAIR

cdef enum Trouble:
    DRIFTED        # a measured column was too far from the data
    UNPERTURBED    # without the perturbation the basis is infeasible
    RELAXED        # rows have given way to a conflict that they can bear
    UNPROVEN       # the verdict failed its check, or pivoting got nowhere

cdef enum:
    BRIEF_DELAY = 3  # updates whose multipliers fit in the registers; more are made in tiles
    MOST_DELAY = 16
    ATTEMPTS = 7  # that repair.pxi makes
    MILD_ATTEMPTS = 2  # those that only refine, at a pivot tolerance that still means something
    POLL_CELLS = 1 << 24  # some milliseconds of work

cdef const int64_t NEVER = 0x7fffffffffffffffLL  # fuel that does not run out


cdef struct Data:
    # One problem in the caller's memory. b_lb, if given, makes the rows of A_ub ranged. If the
    # matrix is compressed, A_ub has the nonzero entries of all its rows.
    const double* c
    const double* A_ub
    const double* b_lb
    const double* b_ub
    const double* A_eq
    const double* b_eq
    const double* lower
    const double* upper


cdef struct Spacings:
    # The relative spacing of the floats that each kind of datum was given in; 0 for float64.
    double costs, matrix, limits, bounds


cdef struct Settings:
    Index m_ub, m, n
    Index row_step     # doubles from one row of a dense matrix to the next
    const cnp.npy_intp* starts  # of the rows of a compressed matrix; null for a dense one
    const int* columns          # of its entries
    bint[2] only_fill  # whether presolve has made any full columns that it has; and rows
    Index bounds_step  # doubles from one column's bound to the next; 0 if one serves them all
    double sense       # -1 to maximise
    int method, pricing
    bint precise       # the values of an optimum are refined even if they pass the check,
    bint thorough      # and so is all else
    int64_t maxiter
    double primal_tolerance, dual_tolerance
    double primal_pivoting, dual_pivoting  # the same for pivoting, in scaled units
    double row_rounding, cost_rounding  # the largest share of a sum that rounding can explain
    Spacings spacings
    bint rows_by_entry, costs_by_entry  # whether the entries that were rounded set a lower share
    int ties
    bint has_summed_costs  # they are presolve's, so their sizes understate their noise


cdef struct Layout:
    Index first_logical, variable_vectors
    Index stride  # doubles from one line to the next
    bint by_rows
    Index delay   # pivots that are gathered into one update of T,
    Index most_delay  # and how many there is room for


cdef struct Watch:
    # The way back to Python, for Ctrl-C, the time limit and the callback.
    int64_t fuel  # cells of work until `poll` is next called
    bint stopped
    void* owner
    bint (*poll)(void* owner) noexcept nogil
    bint (*report)(void* owner, void* lp) noexcept nogil


cdef struct Counts:
    # What the solves needed. Tests read them, since a repair would otherwise hide a bug.
    int64_t brief_answers, lane_answers, subset_answers, proposals, refusals, seen_answers, scans
    int64_t cold_starts, warm_starts, base_starts, refinements, relaxations, rebuilds, repairs


cdef struct Side:
    # The basic or the nonbasic variables, by position, scaled. Padding is fixed at zero.
    Index count, vectors
    Index capacity, step  # the count that there is room for; vectors between pending factors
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
    Support support  # of the slice; it is listed only if A is compressed
    int* list_room


cdef struct TableauState:
    # What is known about T. A later problem with the same matrix takes this over with the cells.
    # staleness.pxi says which changes end each fact, and invariants.pxi what each promises.
    Data data
    bint usable, pivoted, boxed
    bint drifted    # its errors have grown, so it is rebuilt before its next use
    bint misscaled  # an edit did not suit the scale factors, so the same, with new factors
    bint current    # the sides hold the bounds, values and costs of `data`, with nothing changed
    bint extended   # they did, until lines were added whose variables rest at zero
    bint is_priced  # the reduced costs, but for any change that `current` denies, are of lp.priced
    bint copied     # T is a copy, but for the lines that are marked as changed
    bint carried    # the values were carried over from an earlier problem, not computed afresh
    bint ill_conditioned  # a pivot lost many digits to cancellation, so small numbers may matter
    bint rows_weighed, columns_weighed  # the side whose weights the updates keep
    bint both_weighed                   # until the next pivot
    Index pending, age  # delayed updates, and pivots since T was built
    Index flushed       # the age at which no update was last pending
    double value_unit, cost_unit
    bint[2] near_lines  # see has_near_lines
    bint nearness_unknown
    double round_off  # the largest scaled entry that counts as zero in a certificate
    double least_entry  # a new row or column with a smaller scaled entry is misscaled


cdef struct Lp:
    const Settings* settings
    Watch* watch
    Counts* counts
    double outside_cost  # of a working set of columns: the whole problem's dearest, scaled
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
    double* priced      # the scaled costs, if state.is_priced
    double* give        # if `relaxations`: by how much each row's limits are widened
    double* cost_shift  # if `cost_shifts`: what is added to each column's cost
    double* rounding    # by variable: room for accuracy/coarse.pxi to write each sum's share
    double* changed     # for each line: nonzero if it may differ from that of the last copy
    TableauState state

    Index index  # in the job
    Stage stage
    Trouble trouble
    int status, method, attempt
    int untried  # a bit for each method that has not had a cold start
    bint warm
    bint blank  # the cells are still the zeros that were allocated
    int64_t iterations, earlier_iterations, patience
    double primal_tolerance, dual_tolerance, pivot_tolerance
    Index stalls, removals, relaxations, cost_shifts, corrections
    double extra_give  # the most, scaled, that a row has given for its rounding alone
    bint bland, values_perturbed, costs_perturbed
    bint has_ray  # one that gains in exact arithmetic: no true optimum is there for a shift to hide
    Index ray  # the position of the column that proves unboundedness


cdef inline double* tableau_line(Lp* lp, Index i) noexcept nogil:
    return lp.cells + i * lp.layout.stride


cdef inline double* pending_factor(Side* side, Index update) noexcept nogil:
    return side.pending + update * side.step * WIDTH


cdef inline Side* opposite(Lp* lp, const Side* side) noexcept nogil:
    return &lp.basic if side == &lp.nonbasic else &lp.nonbasic


cdef inline Index first_variable(Lp* lp, bint is_row) noexcept nogil:
    return lp.layout.first_logical if is_row else 0


cdef inline double* cell_at(Lp* lp, Index row, Index column) noexcept nogil:
    return tableau_line(lp, row) + column if lp.layout.by_rows else tableau_line(lp, column) + row


cdef inline const double* dense_row(
    const Settings* settings, const Data* data, Index i
) noexcept nogil:
    if i < settings.m_ub:
        return data.A_ub + i * settings.row_step
    return data.A_eq + (i - settings.m_ub) * settings.row_step


cdef inline const double* matrix_row(Lp* lp, Index i) noexcept nogil:
    return dense_row(lp.settings, &lp.state.data, i)


cdef inline Index matrix_entries(const Settings* settings) noexcept nogil:
    return settings.starts[settings.m] if settings.starts else settings.m * settings.n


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


cdef inline bint is_weighed(Lp* lp, Side* side) noexcept nogil:
    return lp.state.rows_weighed if side == &lp.basic else lp.state.columns_weighed
