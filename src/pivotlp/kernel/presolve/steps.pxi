# What presolve does to a problem, as a list of steps. Column j is variable j, and the activity of
# row i is variable n + i.
#
# No entry is ever rounded, so the smaller matrix describes exactly the caller's problem, however
# ill-conditioned that is. The steps hold for any costs, and any limits that keep what they assume.

cdef enum Kind:
    # An equality gives its column as a constant plus `factor` times `partner`. With one entry there
    # is no partner, and with two it is the other column. A longer row stays, and is itself the
    # partner: T then has no column for its fixed logical, which would never enter.
    SUBSTITUTION
    # A row of one entry only bounds that partner. A row of none has nothing to say.
    BOUND
    # A row meets its limit only if each column rests at a bound. `factor` is 1 for the upper limit.
    FORCING
    PINNED  # a column of the forcing row before it
    # The last two hold only for the problem that they were found in.
    REDUNDANT  # a row that the bounds of its columns keep within its limits
    RESTING    # a column that is fixed, or that nothing keeps from the bound on the side `factor`


cdef enum:
    LOG_SHARE = 3  # the entries that may be recorded, for each of the matrix


cdef struct Elimination:
    Kind kind
    int row, variable, partner  # the row and the partner may be -1
    double entry, factor        # `entry` is the substituted column's in the row
    Index first, last  # of the log: the entries of a row that goes whole, or the column's others


cdef struct Presolve:
    Index steps, m, n  # m and n are what is left
    Index forcings
    Index[2] full_lines  # columns, and rows, before any long equality was used
    Elimination* step
    int* log_lines
    double* log_values
    int* variables  # the caller's for each column that is left, and then for each row
    cnp.npy_intp* starts  # the matrix that is left; a row's entries are in no order
    int* places
    double* values


cdef void carve_presolve(Presolve* presolve, const Settings* settings, Arena* arena) noexcept nogil:
    cdef Index entries = matrix_entries(settings)
    presolve.step = <Elimination*>carve(arena, (settings.m + settings.n) * sizeof(Elimination))
    presolve.log_lines = carve_ints(arena, LOG_SHARE * entries)
    presolve.log_values = carve_vectors(arena, vectors_for(LOG_SHARE * entries))
    presolve.variables = carve_ints(arena, settings.n + settings.m)
    presolve.starts = <cnp.npy_intp*>carve(arena, (settings.m + 1) * sizeof(cnp.npy_intp))
    presolve.places = carve_ints(arena, FILL_SHARE * entries)
    presolve.values = carve_vectors(arena, vectors_for(FILL_SHARE * entries))
