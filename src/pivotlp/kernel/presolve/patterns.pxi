# Whether the merges of one matrix hold in the others of a stack, WIDTH of them at a time.
#
# An entry is left, or else belongs to the one of its two lines that goes first. So once all that
# should be nonzero have been counted off, the others are known to be zero.


cdef inline vec ones_where_nonzero(vec entries) noexcept nogil:
    return vkeep(vne(entries, vzero()), vset(1))


cdef inline vec nonzeros_in_each(Stack stack, Index count) noexcept nogil:
    cdef vec[WIDTH] counts
    cdef const double* entries
    cdef vec even, odd
    cdef Index k
    cdef int lane
    for lane in range(WIDTH):
        entries = stack.start + stack.offset[lane]
        even = odd = vzero()
        for k in range(count // WIDTH):
            prefetch(entries + k * WIDTH + READ_AHEAD)
            even, odd = odd, vadd(even, ones_where_nonzero(vload(entries + k * WIDTH)))
        if count % WIDTH:
            odd = vadd(odd, ones_where_nonzero(load_part(entries, count, count // WIDTH)))
        counts[lane] = vadd(even, odd)
    return vsum_each(counts)


cdef vec count_nonzeros(const Merges* merges, const Matrices* matrices) noexcept nogil:
    """Of the whole matrices. It goes through memory in order, so it should be the first reading."""
    return vadd(
        nonzeros_in_each(matrices.top, matrices.top_cells),
        nonzeros_in_each(matrices.bottom, merges.m * merges.n - matrices.top_cells),
    )


cdef vec count_nonzeros_left(const Merges* merges, const Matrices* matrices) noexcept nogil:
    cdef const int* rows = merges.left + merges.columns_left
    cdef vec count = vzero()
    cdef Index i, j
    for i in rows[:merges.rows_left]:
        for j in merges.left[:merges.columns_left]:
            count = vadd(
                count, ones_where_nonzero(given_entry(matrices, i - merges.first_logical, j))
            )
    return count


cdef inline vec lone_factor(
    const Merges* merges, const Matrices* matrices, const Merge* merge
) noexcept nogil:
    """It may differ from one matrix to the next."""
    if is_row_merge(merges, merge):
        return given_entry(matrices, merge.gone - merges.first_logical, merge.host)
    return vneg(given_entry(matrices, merge.host - merges.first_logical, merge.gone))


cdef inline mask is_like_its_host(
    const Merges* merges, const Matrices* matrices, Index turn, const bint is_row, vec* nonzeros
) noexcept nogil:
    """In the lines across it that had not yet gone. Its nonzero entries there are counted off."""
    cdef Merge merge = merges.merge[turn]
    cdef Index first = is_row * merges.first_logical, k
    cdef Index gone = merge.gone - first, host = merge.host - first
    cdef const int* turn_across = merges.turn + merges.first_logical - first
    cdef mask holds = mnot(mnone())
    cdef vec count = vzero(), entry, other
    for k in range(merges.n if is_row else merges.m):
        if turn_across[k] > turn:
            entry = given_entry(matrices, gone, k) if is_row else given_entry(matrices, k, gone)
            other = given_entry(matrices, host, k) if is_row else given_entry(matrices, k, host)
            count = vadd(count, ones_where_nonzero(entry))
            holds = mand(holds, veq(entry, vmul(other, vset(merge.factor))))
    nonzeros[0] = vsub(nonzeros[0], count)
    return holds


cdef mask merges_hold(const Merges* merges, const Matrices* matrices, vec nonzeros) noexcept nogil:
    """`nonzeros` counts those that are not left."""
    cdef mask holds = mnot(mnone())
    cdef const Merge* merge
    cdef vec size
    cdef Index k
    for k in range(merges.count):
        merge = merges.merge + k
        if is_lone_merge(merges, merge):
            size = vabs(lone_factor(merges, matrices, merge))
            holds = mand(holds, vgt(size, vset(1 / WIDEST_FACTOR)))
            holds = mand(holds, vlt(size, vset(WIDEST_FACTOR)))
            nonzeros = vsub(nonzeros, vset(1))
        elif is_row_merge(merges, merge):
            holds = mand(holds, is_like_its_host(merges, matrices, k, True, &nonzeros))
        else:
            holds = mand(holds, is_like_its_host(merges, matrices, k, False, &nonzeros))
    return mand(holds, veq(nonzeros, vzero()))
