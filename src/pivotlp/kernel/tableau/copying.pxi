# Giving one block the tableau of another.


cdef void copy_side(Side* target, const Side* source) noexcept nogil:
    memcpy(target.variable, source.variable, source.count * sizeof(int))
    copy_vectors(target.value, source.value, source.vectors)
    copy_vectors(target.lower, source.lower, source.vectors)
    copy_vectors(target.upper, source.upper, source.vectors)
    copy_vectors(target.weight, source.weight, source.vectors)
    copy_vectors(target.cost, source.cost, source.vectors)


cdef void copy_line(Lp* target, Lp* source, Index i) noexcept nogil:
    cdef double* cells = tableau_line(target, i)
    cdef Index k
    if target.layout.by_rows == source.layout.by_rows:
        copy_vectors(cells, tableau_line(source, i), target.cross.vectors)
        return
    fill(cells, target.cross.vectors, 0)
    for k in range(target.cross.count):
        cells[k] = tableau_line(source, k)[i]


cdef void copy_tableau(Lp* target, Lp* source) noexcept nogil:
    """The two have the same counts, in any layouts, and the source has no pending update.

    If the target is already a copy, it is one of this source.
    """
    cdef Index vectors = source.layout.variable_vectors, i
    if not target.state.copied:
        fill(target.changed, target.lines.vectors, 1)
    target.state, target.blank = source.state, False
    copy_side(&target.basic, &source.basic)
    copy_side(&target.nonbasic, &source.nonbasic)
    copy_vectors(target.cost, source.cost, vectors)
    copy_vectors(target.priced, source.priced, vectors if source.state.is_priced else 0)
    copy_vectors(target.lower, source.lower, vectors)
    copy_vectors(target.upper, source.upper, vectors)
    copy_vectors(target.scale, source.scale, vectors)
    copy_vectors(target.inverse_scale, source.inverse_scale, vectors)
    for i in range(target.lines.count):
        if target.changed[i]:
            copy_line(target, source, i)
    fill(tableau_line(target, target.lines.count), target.cross.vectors, 0)
    fill(target.changed, target.lines.vectors, 0)
    target.state.copied = True
