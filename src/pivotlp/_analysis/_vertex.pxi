# The values and the reduced costs of a basis.
#
# An end of a range is one of these over a rate, which may be tiny. So they are refined to their
# last digits, whatever the basis's condition.

cdef enum:
    REFINEMENTS = 8  # at most; one or two are usual


cdef struct Variable:
    double cost, value, reduced_cost
    double value_error, cost_error  # zero if they are too small to matter
    Interval limits
    Interval room  # for the change of its value if it is basic, and else of its reduced cost
    Ends ends      # for the change of its cost if it is basic, and else of its value
    bint is_in_doubt  # whether its column of the tableau has an entry that is
    bint is_merged    # into its row's logical, whose room then stands for both


cdef struct System:
    # By step: a line whose product with the numbers must be its constant, and one unknown number.
    const Lines* lines
    const Index* line
    const double* constant  # by line
    double* numbers
    const Index* unknown
    bint is_transposed


cdef inline double remainder_of(const System* system, Index line) noexcept:
    """The constant less the product, summed in twice the precision."""
    cdef double total = system.constant[line], lost = 0
    cdef Entry entry
    cdef Index k
    for k in range(system.lines.start[line], system.lines.start[line + 1]):
        entry = system.lines.entry[k]
        if system.numbers[entry.place] != 0:
            subtract_product(&total, &lost, entry.value, system.numbers[entry.place])
    return total + lost


cdef inline double jitter_of(const System* system, Index line) noexcept:
    """What a rounding of each of its data may have added to that remainder."""
    cdef double total = jitter(~line) * system.constant[line]
    cdef Entry entry
    cdef Index k
    for k in range(system.lines.start[line], system.lines.start[line + 1]):
        entry = system.lines.entry[k]
        total += jitter(k) * entry.value * system.numbers[entry.place]
    return total


cdef inline double largest_of(const double* numbers, Index count) noexcept:
    cdef double most = 0
    cdef Index k
    for k in range(count):
        most = max(most, fabs(numbers[k]))
    return most


cdef class Vertex(Factors):
    cdef bint is_as_written  # whether the floats stand for other numbers, so that jitter is error
    cdef const signed char* positions
    cdef Variable* variables
    cdef Interval* given     # the limits, with their stand-ins for infinity
    cdef double* correction  # by step: what the last system's unknowns still lack,
    cdef double* noise       # and what the rounding of the data may have done to them
    cdef double roughness    # the share of a solve's result that its rounding may be

    cdef double settle(self, const System* system, double beside) noexcept:
        """Solve for the unknowns. Return the largest, or `beside` if that is larger."""
        cdef double most = beside, share
        cdef Index line, step
        self.roughness = 0
        for step in range(self.m):
            line = system.line[step]
            self.correction[step] = (
                system.constant[line] - product_with(system.lines, line, system.numbers)
            )
        self.solve_vector(self.correction, system.is_transposed)
        for _ in range(REFINEMENTS):
            most = beside
            for step in range(self.m):
                system.numbers[system.unknown[step]] += self.correction[step]
                most = max(most, fabs(system.numbers[system.unknown[step]]))
            for step in range(self.m):
                self.correction[step] = remainder_of(system, system.line[step])
            self.solve_vector(self.correction, system.is_transposed)
            share = largest_of(self.correction, self.m) / most if most else 0
            self.roughness = max(self.roughness, ESTIMATE_LEEWAY * share)
            if share <= ROUND_OFF_SHARE:
                break
        self.is_singular |= not self.roughness < 1  # as good as; no estimate could be trusted
        return most

    cdef void find_noise(self, const System* system) noexcept:
        cdef Index step
        for step in range(self.m):
            self.noise[step] = jitter_of(system, system.line[step])
        self.solve_vector(self.noise, system.is_transposed)

    cdef int find_values(self, const Lines* rows) except -1:
        cdef double* scaled = self.doubles(self.n + self.m)
        cdef System system = System(
            rows, self.row_of, self.doubles(self.m), scaled, self.basic, False
        )
        cdef Variable* own
        cdef double unit, error, noise
        cdef Index step, k
        for k in range(self.n + self.m):
            scaled[k] = self.variables[k].value / self.unit[k]
        cdef double beside = self.settle(&system, largest_of(scaled, self.n + self.m))
        self.find_noise(&system)
        for step in range(self.m):
            k = self.basic[step]
            own = self.variables + k
            unit = self.unit[k]
            own.value = unit * (scaled[k] + self.correction[step])
            error = unit * fabs(self.correction[step])
            noise = unit * fabs(self.noise[step])
            own.value_error = if_rough(error + noise * self.is_as_written, own.value)
            noise = min(8 * (error + noise), ROUND_OFF_SHARE * unit * beside)
            if if_rough(noise, own.value) == 0:  # a small rate would stretch it into a range
                own.value = at_limit_within(noise, own.value, self.given[k])
        return 0

    cdef int find_reduced_costs(self) except -1:
        cdef double* costs = self.doubles(self.n + self.m)
        cdef Index* steps = self.indices(self.m)
        cdef System system = System(
            &self.columns, self.basic, costs, self.doubles(self.m), steps, True
        )
        cdef Variable* own
        cdef double correction, error
        cdef Index j, k
        for k in range(self.m):
            steps[k] = k
        for j in range(self.n):
            costs[j] = self.variables[j].cost * self.unit[j]
        self.settle(&system, 0)
        if self.is_as_written:
            self.find_noise(&system)
        for j in range(self.n + self.m):
            if self.positions[j] == BASIC:
                continue
            own = self.variables + j
            correction = product_with(&self.columns, j, self.correction)
            own.reduced_cost = (remainder_of(&system, j) - correction) / self.unit[j]
            error = self.roughness * fabs(correction)
            if self.is_as_written:
                error += fabs(jitter_of(&system, j) - product_with(&self.columns, j, self.noise))
            own.cost_error = if_rough(error / self.unit[j], own.reduced_cost)
        return 0
