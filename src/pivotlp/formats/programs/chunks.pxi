# Eight letters at once. A loop over single letters costs a missed branch at the end of each word.

cdef enum:
    CHUNK = 8


cdef extern from *:  # as literals, which Cython would otherwise keep in variables
    const uint64_t ONES "0x0101010101010101ULL"
    const uint64_t TOP_BITS "0x8080808080808080ULL"


cdef bytes padded(str text):
    """In UTF-8, and followed by NULs, so that a chunk can be read from any of its letters."""
    return (text + "\0" * CHUNK).encode(errors="surrogatepass")


cdef inline uint64_t chunk_at(const char* text) noexcept:
    """The first letter is the lowest byte on any machine. Compilers make this one load."""
    cdef const unsigned char* own = <const unsigned char*>text
    return (
        <uint64_t>own[0] | <uint64_t>own[1] << 8 | <uint64_t>own[2] << 16
        | <uint64_t>own[3] << 24 | <uint64_t>own[4] << 32 | <uint64_t>own[5] << 40
        | <uint64_t>own[6] << 48 | <uint64_t>own[7] << 56
    )


cdef inline uint64_t first_letters(const char* text, Index count) noexcept:
    """From one to eight of them, moved up to the high end."""
    return chunk_at(text) << 8 * (CHUNK - count)


# These mark a letter by its top bit. Only the first mark can be trusted, since carries run on.

cdef inline uint64_t marks_below(uint64_t chunk, int limit) noexcept:
    return (chunk - limit * ONES) & ~chunk & TOP_BITS


cdef inline uint64_t marks_at(uint64_t chunk, char letter) noexcept:
    return marks_below(chunk ^ letter * ONES, 1)


cdef inline uint64_t marks_beyond_digits(uint64_t chunk) noexcept:
    cdef uint64_t values = chunk ^ c"0" * ONES
    return (values + (128 - 10) * ONES | values) & TOP_BITS


cdef inline Index letters_before(uint64_t marks) noexcept:
    """Before the first mark, of which there must be one."""
    return (((marks & (0 - marks)) >> 7) * 0x0001020304050607ULL) >> 56
