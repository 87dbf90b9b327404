# The fields are described in answer.pyi.

cdef enum Field:
    STATUSES, NITS, OBJECTIVES, X, ACTIVITIES, SLACKS, REDUCED_COSTS, DUALS, BASIC_COLUMNS,
    BASIC_VALUES, TIGHT_ROWS, POSITIONS, FIELDS


cdef class Answer:
    cdef readonly Py_ssize_t m, n, count
    cdef readonly tuple lead
    cdef public bint has_basis
    cdef object buffer
    cdef (char*)[<int>FIELDS] start  # of each field in the buffer; null if it is not kept
    cdef dict fractions

    cdef allocate(self, unsigned kept)
    cdef view(self, Field field)


cdef Answer new_answer(Py_ssize_t m, Py_ssize_t n)
