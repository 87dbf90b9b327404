# What each change makes stale in a TableauState. No other file withdraws one of these facts.

cdef enum Change:
    PIVOT_MADE
    POINT_MOVED    # the sides no longer hold the solution of `data`
    COSTS_GONE     # the caller's array may have changed, or its address may be used again
    BOUNDS_GONE
    LIMITS_GONE
    VECTORS_GONE   # all three of those
    LINE_EDITED    # a row or a column of A was added, replaced or removed
    LINES_MOVED    # variables changed places without a pivot
    BASIS_RESET    # T is about to be written afresh from A
    MATRIX_SCALED  # it has new factors
    BASE_REPLACED  # the tableau of which T was a copy
    TABLEAU_LOST
    SCALE_GONE     # a proposal, which has no tableau, turns to another matrix


cdef inline void invalidate(TableauState* state, const Change change) noexcept nogil:
    if change in (COSTS_GONE, VECTORS_GONE, TABLEAU_LOST):
        state.data.c = NULL
    if change in (BOUNDS_GONE, VECTORS_GONE, TABLEAU_LOST):
        state.data.lower = NULL
    if change in (LIMITS_GONE, VECTORS_GONE, TABLEAU_LOST):
        state.data.b_ub = NULL
    if change in (POINT_MOVED, VECTORS_GONE, LINE_EDITED, BASIS_RESET, TABLEAU_LOST):
        state.current = False
    if change in (POINT_MOVED, LINE_EDITED, BASIS_RESET, TABLEAU_LOST):
        state.extended = False
    if change in (LINE_EDITED, BASIS_RESET):
        state.is_priced = False
    if change in (PIVOT_MADE, LINE_EDITED, BASIS_RESET):
        state.both_weighed = False
    if change in (LINE_EDITED, BASIS_RESET):
        state.rows_weighed = state.columns_weighed = False
    if change in (LINE_EDITED, MATRIX_SCALED):
        state.nearness_unknown = True
    if change in (LINE_EDITED, BASIS_RESET, BASE_REPLACED):
        state.copied = False
    if change in (PIVOT_MADE, LINES_MOVED):
        state.pivoted = True
    if change == BASIS_RESET:
        state.pending = state.age = 0
        state.pivoted = state.ill_conditioned = state.drifted = False
    if change in (TABLEAU_LOST, SCALE_GONE):
        state.usable = False
