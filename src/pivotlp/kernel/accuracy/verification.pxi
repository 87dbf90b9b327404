# Measuring a doubtful pivot against the data before it is used.

cdef enum:
    ROUTINE_VERIFICATION = 256  # one pivot in this many is verified whatever its size


cdef inline void set_unit(double* array, Index vectors, Index place) noexcept nogil:
    fill(array, vectors, 0)
    array[place] = 1


cdef inline bint is_routine(Lp* lp) noexcept nogil:
    return (lp.state.age + 1) % ROUTINE_VERIFICATION == 0


cdef inline bint is_suspect(Lp* lp, Index row) noexcept nogil:
    """Whether the pivot of the fetched row and column is small."""
    cdef Side* short = lp.lines
    cdef double pivot = lp.basic.slice[row]
    cdef double squares = 1 + dot(short.slice, short.slice, short.vectors)
    return not pivot * pivot > SUSPECT_PIVOT * SUSPECT_PIVOT * squares


cdef double terms_size(Lp* lp, Index row, Index column) noexcept nogil:
    """The size of the terms that sum to the pivot of the fetched row and column."""
    set_unit(lp.scratch.verification.unit, lp.nonbasic.vectors, column)
    return pivot_size(lp, row, lp.scratch.verification.unit)


cdef void note_cancellation(Lp* lp, Index row, Index column) noexcept nogil:
    """A small pivot is harmless if its data are small. It is not if they cancelled."""
    cdef double size
    if not lp.state.ill_conditioned and is_suspect(lp, row):
        size = terms_size(lp, row, column)
        lp.state.ill_conditioned = fabs(lp.basic.slice[row]) < max(
            SUSPECT_PIVOT * min(size, ORDINARY_SIZE), CANCELLED_PIVOT * size
        )


cdef bint has_large_entries(Lp* lp) noexcept nogil:
    """Whether T shows a small pivot, however long ago it was made."""
    weigh(lp, &lp.basic)
    return largest(lp.basic.weight, lp.basic.vectors) > LARGE_WEIGHT


cdef double pivot_error(Lp* lp, Index row, Index column) noexcept nogil:
    """What the pivot of the fetched row and column lacks. The residuals stay in the scratch."""
    cdef VerificationScratch* scratch = &lp.scratch.verification
    set_unit(scratch.unit, lp.nonbasic.vectors, column)
    value_residuals(lp, lp.basic.slice, NULL, scratch.unit, scratch.error, scratch.step)
    return scratch.error[row] + dot(lp.nonbasic.slice, scratch.step, lp.nonbasic.vectors)


cdef bint verify_pivot(Lp* lp, Index row, Index column) noexcept nogil:
    """Measure the fetched column against the data, and say whether its pivot may be used.

    If not, the problem is sent for a rebuild, or, where T is as good as a rebuild would make it,
    the one entry is corrected so that the ratio test can choose again.
    """
    cdef Side* basic = &lp.basic
    cdef double* error = lp.scratch.verification.error
    cdef double used = basic.slice[row], size = max(1.0, largest(basic.slice, basic.vectors))
    cdef double* step = lp.scratch.verification.step
    # The pivot's own error takes only the fetched row; the whole column's takes all of T.
    cdef double own = pivot_error(lp, row, column)
    if fabs(own) <= PIVOT_AGREEMENT * fabs(used) and not is_routine(lp):
        note_cancellation(lp, row, column)
        return True
    add_product(lp, &lp.nonbasic, step, error)
    # A young tableau's error comes from the basis itself, and a rebuild would bring it back.
    if lp.state.age > basic.count + 20 and not largest(error, basic.vectors) <= DRIFT_LIMIT * size:
        send_to_repair(lp, DRIFTED)
        return False
    if fabs(error[row]) <= PIVOT_AGREEMENT * fabs(used):
        note_cancellation(lp, row, column)
        return True
    lp.corrections += 1
    if lp.corrections > 100 + basic.count + lp.nonbasic.count:  # they are not converging
        send_to_repair(lp, UNPROVEN)
        return False
    if lp.state.pending:
        flush(lp)
    cell_at(lp, row, column)[0] = used + error[row]
    lp.changed[row if lp.layout.by_rows else column] = 1
    return False


cdef inline bint trust_pivot(Lp* lp, Index row, Index column) noexcept nogil:
    """Whether to use the fetched row and column."""
    if is_suspect(lp, row) or is_routine(lp):
        return verify_pivot(lp, row, column)
    return True
