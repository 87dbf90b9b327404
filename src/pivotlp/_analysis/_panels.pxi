# Sparse lines, and panels of right-hand sides that are mostly zero.

cdef enum:
    PANEL = 16  # right-hand sides that are solved side by side
    VECTORS = PANEL // WIDTH


cdef struct Entry:
    Index place
    double value


cdef struct Lines:
    # Sparse rows or columns, which are written one after another.
    Index* start
    Entry* entry
    Index count, room


cdef struct Marks:
    # A set of steps, as bits. Only the words from `low` to `high` may have any.
    uint64_t* words
    Index low, high


cdef struct Panel:
    double* numbers  # PANEL for each step; zero where that is not marked
    Marks marks


cdef inline double product_with(const Lines* lines, Index line, const double* numbers) noexcept:
    cdef double total = 0
    cdef Index k
    for k in range(lines.start[line], lines.start[line + 1]):
        total += lines.entry[k].value * numbers[lines.entry[k].place]
    return total


cdef inline void subtract_multiple(
    double* numbers, const Lines* lines, Index line, double times
) noexcept:
    cdef Index k
    for k in range(lines.start[line], lines.start[line + 1]):
        numbers[lines.entry[k].place] -= times * lines.entry[k].value


cdef inline void mark(Marks* marks, Index step) noexcept:
    marks.words[step >> 6] |= <uint64_t>1 << (step & 63)
    marks.low = min(marks.low, step >> 6)
    marks.high = max(marks.high, step >> 6)


cdef inline Index mark_after(const Marks* marks, Index step) noexcept:
    """-1 if there is none. That is also where to start."""
    cdef Index word = max(marks.low, (step + 1) >> 6)
    cdef uint64_t bits
    while word <= marks.high:
        bits = marks.words[word]
        if word == (step + 1) >> 6:
            bits &= ~<uint64_t>0 << ((step + 1) & 63)
        if bits:
            return 64 * word + lowest_bit(bits)
        word += 1
    return -1


cdef inline Index mark_before(const Marks* marks, Index step) noexcept:
    cdef Index word = min(marks.high, step >> 6)
    cdef uint64_t bits
    while word >= marks.low:
        bits = marks.words[word]
        if word == step >> 6:
            bits &= (<uint64_t>1 << (step & 63)) - 1
        if bits:
            return 64 * word + highest_bit(bits)
        word -= 1
    return -1


cdef inline void clear_marks(Marks* marks) noexcept:
    if marks.low <= marks.high:
        memset(marks.words + marks.low, 0, (marks.high - marks.low + 1) * sizeof(uint64_t))
    marks.low = PY_SSIZE_T_MAX
    marks.high = -1


cdef void clear_panel(Panel* panel) noexcept:
    cdef Index step = -1
    while (step := mark_after(&panel.marks, step)) >= 0:
        memset(panel.numbers + step * PANEL, 0, PANEL * sizeof(double))
    clear_marks(&panel.marks)


cdef void find_largest(const Panel* panel, double* largest) noexcept:
    """The size of the largest entry of each right-hand side."""
    cdef vec[VECTORS] most
    cdef Index step = -1
    cdef int k
    for k in range(VECTORS):
        most[k] = vzero()
    while (step := mark_after(&panel.marks, step)) >= 0:
        for k in range(VECTORS):
            most[k] = vmax(vabs(vload(panel.numbers + step * PANEL + k * WIDTH)), most[k])
    for k in range(VECTORS):
        vstore(largest + k * WIDTH, most[k])


cdef inline void subtract_line(
    Panel* panel, const Lines* lines, Index line, const double* numbers
) noexcept:
    """From the panel, that column times a row of numbers."""
    cdef vec[VECTORS] own
    cdef vec times
    cdef Marks marks = panel.marks  # copies can stay in registers
    cdef double* cells = panel.numbers
    cdef const Entry* entry = lines.entry + lines.start[line]
    cdef const Entry* end = lines.entry + lines.start[line + 1]
    cdef double* target
    cdef int k
    if entry == end:
        return
    for k in range(VECTORS):
        own[k] = vload(numbers + k * WIDTH)
    while entry < end:
        times = vset(-entry.value)
        target = cells + entry.place * PANEL
        mark(&marks, entry.place)
        for k in range(VECTORS):
            vstore(target + k * WIDTH, vfma(times, own[k], vload(target + k * WIDTH)))
        entry += 1
    panel.marks = marks
