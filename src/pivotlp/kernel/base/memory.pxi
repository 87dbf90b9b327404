# One allocation, cut into aligned arrays.

cdef enum:
    LITTLE_BYTES = 32768


cdef inline size_t off_page(size_t size) noexcept nogil:
    """Pad a distance that is near a multiple of 4 KiB: there, loads wait on unrelated stores."""
    cdef size_t phase = (size + 320) % 4096
    return size + 640 - phase if size > 2048 and phase < 640 else size


cdef struct Arena:
    # Hands out consecutive arrays. With a null base it only adds up their sizes.
    char* base
    size_t used


cdef inline void* carve(Arena* arena, size_t size) noexcept nogil:
    cdef char* start = arena.base + arena.used if arena.base else NULL
    cdef size_t whole = off_page((size + GUARD_BYTES + 63) // 64 * 64)
    if start:
        forbid(start + size, whole - size)
    arena.used += whole
    return start


cdef inline double* carve_vectors(Arena* arena, Index vectors) noexcept nogil:
    return <double*>carve(arena, vectors * sizeof(vec))


cdef inline int* carve_ints(Arena* arena, Index count) noexcept nogil:
    return <int*>carve(arena, count * sizeof(int))


@cython.final
cdef class Memory:
    """Aligned storage. NumPy allocates it, for huge pages and accounting, unless it is little."""

    cdef object owner
    cdef void* own
    cdef char* base
    cdef size_t size

    def __dealloc__(self):
        permit(self.base, self.size)
        free(self.own)


cdef Memory allocate(Arena* arena, bint is_zeroed=True):
    """Back an arena that has been measured, and rewind it for the real carving."""
    cdef Memory memory = Memory.__new__(Memory)
    cdef cnp.npy_intp size = arena.used + 64
    cdef void* start = malloc(size) if size <= LITTLE_BYTES else NULL
    if start:
        memory.own = memset(start, 0, size)
    elif is_zeroed:
        memory.owner = cnp.PyArray_ZEROS(1, &size, cnp.NPY_UINT8, 0)
    else:
        memory.owner = cnp.PyArray_EMPTY(1, &size, cnp.NPY_UINT8, 0)
    memory.base = <char*>((<size_t>(start or cnp.PyArray_DATA(memory.owner)) + 63) // 64 * 64)
    memory.size = arena.used
    arena.base = memory.base
    arena.used = 0
    return memory


cdef cnp.ndarray new_array(int kind, int ndim, Index rows, Index columns):
    cdef cnp.npy_intp[2] shape = [rows, columns]
    return cnp.PyArray_SimpleNew(ndim, &shape[2 - ndim], kind)


cdef cnp.ndarray copied(const double* numbers, Index count):
    cdef cnp.ndarray array = new_array(cnp.NPY_FLOAT64, 1, 1, count)
    memcpy(cnp.PyArray_DATA(array), numbers, count * sizeof(double))
    return array
