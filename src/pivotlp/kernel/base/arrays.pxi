# Loops over plain arrays. A workspace array is aligned and padded with zeros to whole vectors.

ctypedef Py_ssize_t Index


cdef inline vec* V(const double* array) noexcept nogil:
    return <vec*>array


cdef inline double* D(const vec* array) noexcept nogil:
    return <double*>array


cdef inline void swap(double* a, double* b) noexcept nogil:
    a[0], b[0] = b[0], a[0]


cdef inline Index vectors_for(Index count) noexcept nogil:
    return (count + WIDTH - 1) // WIDTH


cdef inline double scrambled(uint64_t turn, uint64_t number) noexcept nogil:
    """A number in [0, 1) that looks random, and depends only on these two."""
    cdef uint64_t bits = ((turn << 32) + number + 1) * 0x9E3779B97F4A7C15ULL
    return (((bits ^ (bits >> 29)) * 0x9E3779B97F4A7C15ULL) >> 40) / 16777216.0


cdef inline Index slot_of(double number, Index slots) noexcept nogil:
    """Its place in a hash table."""
    cdef uint64_t bits
    memcpy(&bits, &number, sizeof(double))
    return <Index>(scrambled(bits >> 32, bits) * slots)


cdef inline mask is_finite(vec a) noexcept nogil:
    return vlt(vabs(a), vset(INFINITY))


cdef inline vec least_above(vec a, vec level, vec least) noexcept nogil:
    """A running minimum of the sizes above a level."""
    return vmin(vselect(vgt(vabs(a), level), vabs(a), vset(INFINITY)), least)


cdef inline vec least_nonzero(vec size, vec least) noexcept nogil:
    """The same above zero, but one last place low: the bits of zero, less one, are NaN."""
    return vmin(vprevious(size), least)


cdef inline void fill(double* array, Index vectors, double value) noexcept nogil:
    cdef Index k
    for k in range(vectors):
        V(array)[k] = vset(value)


cdef inline void copy_vectors(double* target, const double* source, Index vectors) noexcept nogil:
    cdef Index k
    for k in range(vectors):
        V(target)[k] = V(source)[k]


cdef inline void add_multiple(
    double* target, double factor, const double* source, Index vectors
) noexcept nogil:
    cdef Index k
    for k in range(vectors):
        V(target)[k] = vfma(vset(factor), V(source)[k], V(target)[k])


cdef inline double dot(const double* a, const double* b, Index vectors) noexcept nogil:
    cdef vec[4] total
    cdef Index k
    cdef int i
    for i in range(4):
        total[i] = vzero()
    for k in range(vectors // 4):
        for i in range(4):
            total[i] = vfma(V(a)[4 * k + i], V(b)[4 * k + i], total[i])
    for k in range(vectors // 4 * 4, vectors):
        total[0] = vfma(V(a)[k], V(b)[k], total[0])
    return hsum(vadd(total[0], vadd(total[1], vadd(total[2], total[3]))))


cdef inline double absolute_dot(const double* a, const double* b, Index vectors) noexcept nogil:
    cdef vec total = vzero()
    cdef Index k
    for k in range(vectors):
        total = vadd(total, vabs(vmul(V(a)[k], V(b)[k])))
    return hsum(total)


cdef inline double largest(const double* array, Index vectors) noexcept nogil:
    cdef vec best = vzero()
    cdef Index k
    for k in range(vectors):
        best = vmax(vabs(V(array)[k]), best)
    return hmax(best)


cdef inline double largest_product(const double* a, const double* b, Index vectors) noexcept nogil:
    cdef vec most = vzero()
    cdef Index k
    for k in range(vectors):
        most = vmax(vabs(vmul(V(a)[k], V(b)[k])), most)
    return hmax(most)


cdef inline void drop_below(double* array, Index vectors, double limit) noexcept nogil:
    cdef Index k
    for k in range(vectors):
        V(array)[k] = vkeep(vgt(vabs(V(array)[k]), vset(limit)), V(array)[k])


cdef inline Index list_nonzeros(const double* array, Index length, int* places) noexcept nogil:
    """Write the positions of the nonzero entries and return their number."""
    cdef Index vectors = vectors_for(length), count = 0, first = 0, k
    cdef uint64_t bits
    while first < vectors:
        bits = 0
        for k in range(min(64 // WIDTH, vectors - first)):
            bits |= <uint64_t>mbits(vne(V(array)[first + k], vzero())) << (k * WIDTH)
        while bits:
            places[count] = <int>(first * WIDTH + lowest_bit(bits))
            count += 1
            bits &= bits - 1
        first += 64 // WIDTH
    # An overflow turns padding into NaN, and these positions are used as addresses.
    while count and places[count - 1] >= length:
        count -= 1
    return count


cdef struct Support:
    # The vectors of an array that may be nonzero, in order. With no list, they are all its vectors.
    const int* listed
    Index count


cdef inline Support support_of(const double* array, Index vectors, int* room) noexcept nogil:
    cdef Index count = 0, k
    for k in range(vectors):
        room[count] = <int>k
        count += any_lane(vne(V(array)[k], vzero()))
    return Support(room, count)


cdef inline Index vector_of(Support support, Index i) noexcept nogil:
    return support.listed[i] if support.listed else i


cdef inline void add_supported(
    double* target, double factor, const double* source, Support support
) noexcept nogil:
    cdef Index i, k
    for i in range(support.count):
        k = vector_of(support, i)
        V(target)[k] = vfma(vset(factor), V(source)[k], V(target)[k])


# The caller's arrays are neither aligned nor padded.

cdef inline vec load_part(const double* source, Index count, Index k) noexcept nogil:
    """Vector k of `count` entries, with zeros past their end."""
    if (k + 1) * WIDTH <= count:
        return vload(source + k * WIDTH)
    return vload_first(source + k * WIDTH, count - k * WIDTH)


cdef inline void store_part(double* target, Index count, Index k, vec value) noexcept nogil:
    if (k + 1) * WIDTH <= count:
        vstore(target + k * WIDTH, value)
    else:
        vstore_first(target + k * WIDTH, count - k * WIDTH, value)


# Sums in twice the working precision.

cdef inline void add_exactly(vec* high, vec* low, vec a, vec b) noexcept nogil:
    """high + low += a * b, with the rounding errors of product and sum gathered in low."""
    cdef vec product = vmul(a, b)
    cdef vec total = vadd(high[0], product)
    cdef vec part = vsub(total, high[0])
    cdef vec lost = vadd(vsub(high[0], vsub(total, part)), vsub(product, part))
    high[0] = total
    low[0] = vadd(low[0], vadd(lost, vproduct_error(a, b, product)))


cdef inline double exact_total(vec high, vec low, double start) noexcept nogil:
    """The sum of `start` and of all lanes, rounded once."""
    cdef vec total = vset(start), lost = vzero()
    cdef double[WIDTH] lanes
    cdef Index k
    vstore(lanes, high)
    for k in range(WIDTH):
        add_exactly(&total, &lost, vset(lanes[k]), vset(1))
    return hmax(total) + (hmax(lost) + hsum(low))


cdef double exact_dot(const double* a, const double* b, Index vectors, double start) noexcept nogil:
    cdef vec high = vzero(), low = vzero()
    cdef Index k
    for k in range(vectors):
        add_exactly(&high, &low, V(a)[k], V(b)[k])
    return exact_total(high, low, start)
