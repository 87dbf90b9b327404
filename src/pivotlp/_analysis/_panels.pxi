# Sparse lines, and panels of right-hand sides that are mostly zero.

cdef extern from *:
    """
    #if defined(_MSC_VER)
    #include <intrin.h>
    static int lowest_bit(__int64 x) { unsigned long k; _BitScanForward64(&k, x); return k; }
    static int highest_bit(__int64 x) { unsigned long k; _BitScanReverse64(&k, x); return k; }
    #else
    #define lowest_bit(x) __builtin_ctzll(x)
    #define highest_bit(x) (63 - __builtin_clzll(x))
    #endif
    """
    int lowest_bit(uint64_t)
    int highest_bit(uint64_t)

cdef enum:
    PANEL = 16  # right-hand sides that are solved side by side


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
    bint is_single   # whether only the first right-hand side is in use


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


cdef inline void subtract_line(
    Panel* panel, const Lines* lines, Index line, const double* numbers
) noexcept:
    """From the panel, that column times a row of numbers."""
    cdef double[PANEL] own
    cdef Marks marks = panel.marks  # a copy can stay in registers
    cdef double* target
    cdef Entry entry
    cdef Index first = lines.start[line], end = lines.start[line + 1], k
    cdef int lane
    if panel.is_single:
        own[0] = numbers[0]
        for k in range(first, end):
            entry = lines.entry[k]
            panel.numbers[entry.place * PANEL] -= entry.value * own[0]
            mark(&marks, entry.place)
    elif first < end:
        memcpy(own, numbers, sizeof(own))
        for k in range(first, end):
            entry = lines.entry[k]
            target = panel.numbers + entry.place * PANEL
            for lane in range(PANEL):
                target[lane] -= entry.value * own[lane]
            mark(&marks, entry.place)
    panel.marks = marks
