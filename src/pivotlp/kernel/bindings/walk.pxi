# Finding the next kink of a path of limits on a Solver's tableau. It is only a guess, since the
# path is then solved and checked there.

cdef enum:
    PIVOTS_AT_A_KINK = 64  # a longer run of them is left to the ordinary method


@cython.final
cdef class Walk:
    """Walk(lower, upper): how fast each column's limits move, and then each row's."""

    cdef const double* lower
    cdef const double* upper
    cdef Index variables
    cdef double* moves  # by position: of the nonbasic variables,
    cdef double* rates  # and so of the basic ones
    cdef Memory memory
    cdef tuple arrays

    def __init__(self, cnp.ndarray lower not None, cnp.ndarray upper not None):
        cdef Arena arena = Arena(NULL, 0)
        self.variables = len(lower)
        self.lower = floats(lower, self.variables)
        self.upper = floats(upper, self.variables)
        self.arrays = lower, upper
        self.carve_all(&arena)
        self.memory = allocate(&arena)
        self.carve_all(&arena)

    cdef void carve_all(self, Arena* arena) noexcept:
        self.moves = carve_vectors(arena, vectors_for(self.variables))
        self.rates = carve_vectors(arena, vectors_for(self.variables))

    cdef inline double speed(self, const Lp* lp, Index variable, bint is_upper) noexcept:
        """Of one limit, scaled."""
        cdef Index gap = lp.layout.first_logical - lp.nonbasic.count
        cdef Index own = variable if variable < lp.nonbasic.count else variable - gap
        cdef double speed = self.upper[own] if is_upper else self.lower[own]
        return speed * lp.inverse_scale[variable] / lp.state.value_unit if speed else 0

    cdef void find_rates(self, Lp* lp) noexcept:
        cdef Side* side = &lp.nonbasic
        cdef Index variable, k
        cdef bint at_lower, at_upper
        fill(self.moves, side.vectors, 0)
        fill(self.rates, lp.basic.vectors, 0)
        for k in range(side.count):
            variable = side.variable[k]
            if self.speed(lp, variable, False) or self.speed(lp, variable, True):
                at_lower = side.value[k] == side.lower[k]
                at_upper = side.value[k] == side.upper[k] and not (at_lower and side.cost[k] > 0)
                self.moves[k] = self.speed(lp, variable, at_upper) if at_lower or at_upper else 0
        add_product(lp, side, self.moves, self.rates)

    def ahead(self, ModelBlock block not None):
        """Pivot to the basis that holds just beyond the last optimum, and return how far it does.

        Zero if that is not known.
        """
        cdef Lp* lp = &block.lp
        cdef Side* side = &lp.basic
        cdef double step, gap, closing, noise, bound = 0, direction = 0
        cdef Index row, column, i
        cdef int is_upper
        if block.presolved is not None or side.count + lp.nonbasic.count != self.variables:
            return 0
        if not (block.is_editable() and lp.state.current and lp.status == OPTIMAL):
            return 0
        for _ in range(PIVOTS_AT_A_KINK):
            self.find_rates(lp)
            noise = CANCELLATION_NOISE * largest(self.rates, side.vectors)
            step, row = INFINITY, -1
            for i in range(side.count):
                for is_upper in range(2):
                    closing = self.speed(lp, side.variable[i], is_upper) - self.rates[i]
                    closing = -closing if is_upper else closing
                    gap = room_for(side, i, 1 if is_upper else -1)
                    gap = gap if gap > lp.primal_tolerance else 0
                    if closing > noise and gap < step * closing:
                        step, row = gap / closing, i
                        bound = side.upper[i] if is_upper else side.lower[i]
                        direction = -1 if is_upper else 1
            if step > 0:
                return step
            fetch_row(lp, row)
            column = first_block(lp, True, 0, direction, lp.dual_tolerance).position
            if column < 0:
                break
            fetch_column(lp, column)
            if is_suspect(lp, row):
                break
            exchange(lp, row, column, (bound - side.value[row]) / side.slice[row], bound)
        return 0
