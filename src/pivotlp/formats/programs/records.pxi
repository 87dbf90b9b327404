@cython.final
cdef class Records:
    """A growing array of structs. A pointer into it lasts only until the next `append`."""

    cdef cnp.ndarray memory
    cdef char* start
    cdef Index count, room, size

    def __cinit__(self, Index size, Index room):
        self.size = size
        cdef cnp.npy_intp length = room * size
        self.memory = cnp.PyArray_EMPTY(1, &length, cnp.NPY_UINT8, False)
        self.start = cnp.PyArray_BYTES(self.memory)
        self.room = room

    cdef int grow(self) except -1:
        if self.count > 1 << 30:
            raise MemoryError("the model has too many parts")
        self.memory.resize((self.room + self.room // 2 + 64) * self.size, refcheck=False)
        self.start = cnp.PyArray_BYTES(self.memory)
        self.room = len(self.memory) // self.size
        return 0

    cdef inline void* append(self) except NULL:
        if self.count == self.room:
            self.grow()
        self.count += 1
        return self.start + (self.count - 1) * self.size

    cdef view(self, kind):
        return self.memory[: self.count * self.size].view(kind)
