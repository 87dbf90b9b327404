# Which vectors of each line may hold anything, so that passes over a sparse T can skip the rest.
#
# The map has a bit for each vector of the cells, and says nothing of pending updates. It is kept
# only while state.mapped. The lines' first words come first, then their second words, and so on,
# so that a slice across the lines reads adjacent words.

cdef enum:
    LEAST_MAPPED_CELLS = 60000  # a smaller T stays in the cache, where skipping gains nothing
    CELLS_PER_ENTRY = 100       # of A; with more entries, pivots fill too many of T's vectors


cdef inline bint is_large_and_sparse(Lp* lp) noexcept nogil:
    return lp.settings.starts != NULL and lp.lines.count * lp.layout.stride >= LEAST_MAPPED_CELLS


cdef inline bint is_worth_mapping(Lp* lp) noexcept nogil:
    return is_large_and_sparse(lp) and (
        CELLS_PER_ENTRY * matrix_entries(lp.settings) <= lp.basic.count * lp.nonbasic.count
    )


cdef inline uint64_t* map_part(Lp* lp, Index word) noexcept nogil:
    """That word of every line."""
    return lp.occupied + word * lp.lines.capacity


cdef inline uint64_t* map_at(Lp* lp, Index place) noexcept nogil:
    return map_part(lp, <size_t>place // (64 * WIDTH))


cdef inline uint64_t bit_of(Index place) noexcept nogil:
    return <uint64_t>1 << (<size_t>place // WIDTH % 64)


cdef inline Index next_vector(uint64_t* bits, Index word) noexcept nogil:
    """Take the lowest of the bits, which are not all zero."""
    cdef Index k = 64 * word + lowest_bit(bits[0])
    bits[0] &= bits[0] - 1
    return k


cdef inline vec noise_level(Lp* lp) noexcept nogil:
    return vset(lp.pivot_tolerance * DROP_FRACTION)


cdef inline void map_vectors(const double* array, Index vectors, uint64_t* words) noexcept nogil:
    """Write a map of any array, in adjacent words."""
    cdef Index word, k
    cdef uint64_t bits
    for word in range(words_for(vectors)):
        bits = 0
        for k in range(min(64, vectors - 64 * word)):
            bits |= <uint64_t>any_lane(vne(V(array)[64 * word + k], vzero())) << k
        words[word] = bits


cdef inline void map_line(Lp* lp, Index i) noexcept nogil:
    """Noise becomes zero on the way."""
    cdef Index vectors = lp.cross.vectors, word, k
    cdef vec noise = noise_level(lp)
    cdef vec* cells = V(line(lp, i))
    cdef uint64_t bits
    cdef mask kept
    for word in range(words_for(vectors)):
        bits = 0
        for k in range(min(64, vectors - 64 * word)):
            kept = mnot(vle(vabs(cells[k]), noise))
            cells[k] = vkeep(kept, cells[k])
            bits |= <uint64_t>any_lane(kept) << k
        map_part(lp, word)[i] = bits
        cells += 64


cdef void map_lines(Lp* lp) noexcept nogil:
    cdef Index i
    lp.state.mapped = True
    for i in range(lp.lines.count):
        map_line(lp, i)


cdef inline void map_support(
    Support support, Index vectors, uint64_t* words, Index step
) noexcept nogil:
    cdef size_t k
    cdef Index i
    for i in range(words_for(vectors)):
        words[i * step] = 0
    for i in range(support.count):
        k = vector_of(support, i)
        words[k // 64 * step] |= <uint64_t>1 << k % 64


cdef inline void empty_line(Lp* lp, Index i, Support support) noexcept nogil:
    """Make a line zero, and ready for entries within that support."""
    cdef vec* cells = V(line(lp, i))
    cdef uint64_t bits
    cdef Index word
    if not lp.state.mapped:
        fill(D(cells), lp.cross.vectors, 0)
        return
    for word in range(words_for(lp.cross.vectors)):
        bits = map_part(lp, word)[i]
        while bits:
            cells[next_vector(&bits, word)] = vzero()
    map_support(support, lp.cross.vectors, lp.occupied + i, lp.lines.capacity)


cdef inline void note_cell(Lp* lp, Index row, Index column) noexcept nogil:
    """The cell has been written on its own."""
    cdef Index own = row if lp.layout.by_rows else column, place = row + column - own
    map_at(lp, place)[own] |= bit_of(place)
    lp.changed[own] = 1


cdef inline void add_mapped_dots(
    Lp* lp, double* total, const double* amount, const uint64_t* wanted, const bint absolute
) noexcept nogil:
    """total += each line times `amount`, of which `wanted` is the map. With none, times itself."""
    cdef const uint64_t* part
    cdef const vec* cells
    cdef uint64_t bits, mine
    cdef vec sum
    cdef Index word, i, k
    for word in range(words_for(lp.cross.vectors)):
        part, mine = map_part(lp, word), wanted[word] if amount else ~<uint64_t>0
        for i in range(lp.lines.count if mine and not spend(lp.watch, 64 * lp.lines.count) else 0):
            bits = part[i] & mine
            if bits:
                cells, sum = V(line(lp, i)), vzero()
                while bits:
                    k = next_vector(&bits, word)
                    sum = vfma(
                        vabs(cells[k]) if absolute else cells[k],
                        V(amount)[k] if amount else cells[k], sum,
                    )
                total[i] += hsum(sum)


cdef inline void add_line(
    Lp* lp, double* total, double factor, Index i, const bint absolute
) noexcept nogil:
    cdef const vec* cells = V(line(lp, i))
    cdef uint64_t bits
    cdef Index word, k
    if not lp.state.mapped:
        for k in range(lp.cross.vectors):
            V(total)[k] = vfma(vset(factor), vabs(cells[k]) if absolute else cells[k], V(total)[k])
        return
    for word in range(words_for(lp.cross.vectors)):
        bits = map_part(lp, word)[i]
        while bits:
            k = next_vector(&bits, word)
            V(total)[k] = vfma(vset(factor), vabs(cells[k]) if absolute else cells[k], V(total)[k])


cdef inline void add_squares(Lp* lp, double* total, Index i) noexcept nogil:
    cdef const vec* cells = V(line(lp, i))
    cdef uint64_t bits
    cdef Index word, k
    if not lp.state.mapped:
        for k in range(lp.cross.vectors):
            V(total)[k] = vfma(cells[k], cells[k], V(total)[k])
        return
    for word in range(words_for(lp.cross.vectors)):
        bits = map_part(lp, word)[i]
        while bits:
            k = next_vector(&bits, word)
            V(total)[k] = vfma(cells[k], cells[k], V(total)[k])
