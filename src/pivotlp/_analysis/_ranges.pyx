"""The ends of each range, from the tableau of an optimal basis. See ranging.py.

The tableau is never stored. Its columns are solved for a panel at a time, each with an estimate of
its errors, and narrow the ranges at once. An entry that is in doubt narrows only a second set of
ranges, as far as it might. So a range is unsure only if such an entry could decide it.
"""

cimport cython
cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.math cimport INFINITY, NAN, copysign, fabs, fma
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from pivotlp._model.lp cimport LP, Entries
from pivotlp.kernel.vector cimport *

from pivotlp._model import tolerances

cnp.import_array()

ctypedef Py_ssize_t Index

cdef enum:  # in the order of records.Position
    BASIC, AT_LOWER, AT_UPPER

cdef double INFINITE_BOUND = tolerances.INFINITE_BOUND
cdef double ORDINARY_STEP = tolerances.ORDINARY_STEP
cdef double PRODUCT_ROUNDING = tolerances.PRODUCT_ROUNDING
cdef double SURE_SHARE = tolerances.SURE_SHARE
cdef double NOISE_SHARE = tolerances.NOISE_SHARE
cdef double ROUND_OFF_SHARE = tolerances.ROUND_OFF_SHARE
cdef double LOUDEST_NOISE = tolerances.LOUDEST_NOISE
cdef double ESTIMATE_LEEWAY = tolerances.ESTIMATE_LEEWAY

include "_panels.pxi"
include "_order.pxi"
include "_factors.pxi"
include "_ends.pxi"
include "_rounding.pxi"
include "_vertex.pxi"


cdef struct Rate:
    # An entry of the tableau, in the caller's units.
    int basic, lane
    double value, error


@cython.final
cdef class Ranger(Vertex):
    """Ranger(lp, positions, is_as_written, max_memory, refusal)"""

    cdef bint maximize
    cdef double* largest    # by row: its largest entry
    cdef Lines jitters      # for each entry of `columns`, what a rounding may have added to it
    cdef Panel found, errors
    cdef double* lost       # beside `errors`, once the estimates are close; else NULL
    cdef double* unrefined  # then: the part of `errors` that is not the data's own rounding
    cdef Rate* rates

    def __init__(
        self, LP lp not None, cnp.ndarray positions not None, bint is_as_written, max_memory,
        refusal,
    ):
        cdef Index m = lp.m, n = lp.n, i, k
        self.m = m
        self.n = n
        self.maximize = lp.maximize
        self.is_as_written = is_as_written
        self.memory_left = max_memory
        self.refusal = refusal
        self.blocks = [cnp.PyArray_FROM_OTF(positions, cnp.NPY_INT8, cnp.NPY_ARRAY_IN_ARRAY)]
        if cnp.PyArray_SIZE(positions) != n + m:
            raise ValueError("the basis does not have the shape of the problem")
        self.positions = <signed char*>cnp.PyArray_DATA(self.blocks[0])
        # An allocator hands one large block out again, where many would each get fresh pages.
        cdef double likely = 232.0 * (n + m) + (240.0 + 40 * PANEL) * m + 64.0 * lp.A.values.size
        self.add_block(min(likely, self.memory_left / 4))
        self.read_vectors(lp)

        cdef Lines rows = self.rows_of(lp.A)
        self.largest = self.doubles(m)
        for i in range(m):
            for k in range(rows.start[i], rows.start[i + 1] - 1):
                self.largest[i] = max(self.largest[i], fabs(rows.entry[k].value))
        self.unit = self.doubles(n + m)
        self.scale(&rows)
        self.columns = self.transposed(&rows, m, n + m)
        self.factorise(&rows, self.positions)
        if not self.is_singular:
            self.correction = self.doubles(m)
            self.noise = self.doubles(m)
            self.find_values(&rows)
            self.find_reduced_costs()

        self.jitters = Lines(self.columns.start, rows.entry, 0, 0)  # the rows are done with
        for k in range(self.columns.count):
            self.jitters.entry[k] = self.columns.entry[k]
            self.jitters.entry[k].value *= jitter(k)
        self.found = Panel(self.doubles(m * PANEL), self.new_marks())
        self.errors = Panel(self.doubles(m * PANEL), self.new_marks())
        self.rates = <Rate*>self.allocate_unset(m * PANEL * sizeof(Rate))
        self.find_ends(None)

    cdef read_vectors(self, LP lp):
        given = lp.c, lp.lower, lp.upper, lp.row_lower, lp.row_upper
        vectors = [contiguous(own) for own in given]
        cdef (const double*)[5] numbers
        cdef Index n = self.n, side, place, k
        for k in range(5):
            if cnp.PyArray_SIZE(vectors[k]) != (n if k < 3 else self.m):
                raise ValueError("a vector does not have the shape of the problem")
            numbers[k] = <double*>cnp.PyArray_DATA(vectors[k])
        self.variables = <Variable*>self.allocate((n + self.m) * sizeof(Variable))
        self.given = <Interval*>self.allocate((n + self.m) * sizeof(Interval))
        for k in range(n + self.m):
            side = 1 if k < n else 3
            place = k if k < n else k - n
            self.given[k] = Interval(numbers[side][place], numbers[side + 1][place])
            if k < n:
                self.variables[k].cost = -numbers[0][k] if self.maximize else numbers[0][k]
            if self.positions[k] == AT_LOWER:
                self.variables[k].value = self.given[k].low
            elif self.positions[k] == AT_UPPER:
                self.variables[k].value = self.given[k].high

    # --- The tableau

    cdef inline void move(self, Panel* panel, Index variable, int lane) noexcept:
        """Add to a right-hand side what moving a nonbasic variable asks of the basic ones."""
        cdef Entry entry
        cdef Index k
        for k in range(self.columns.start[variable], self.columns.start[variable + 1]):
            entry = self.columns.entry[k]
            panel.numbers[entry.place * PANEL + lane] -= entry.value
            mark(&panel.marks, entry.place)

    cdef void subtract_found(self, const Lines* columns) noexcept:
        cdef Index step = -1
        while (step := mark_after(&self.found.marks, step)) >= 0:
            subtract_line(
                &self.errors, columns, self.basic[step], self.found.numbers + step * PANEL
            )

    cdef void solve_with_residuals(self) noexcept:
        """Both panels start with the right-hand sides. `errors` is left with the residuals, and
        with what a rounding of every entry of the basis would add. That comes last: a sum of
        large terms would round it, quite often to nothing, and noise would then pass for sure."""
        self.solve(&self.found)
        self.subtract_found(&self.columns)
        self.subtract_found(&self.jitters)

    cdef void subtract_closely(
        self, Index variable, int lane, double amount, bint is_jittered
    ) noexcept:
        cdef Entry entry
        cdef Index cell, k
        for k in range(self.columns.start[variable], self.columns.start[variable + 1]):
            entry = self.columns.entry[k]
            cell = entry.place * PANEL + lane
            subtract_product(self.errors.numbers + cell, self.lost + cell, entry.value, amount)
            if is_jittered:
                self.lost[cell] += jitter_in_reading(entry.value) * entry.value * amount
            mark(&self.errors.marks, entry.place)

    cdef void find_errors_closely(
        self, const Index* nonbasic, int lanes, bint is_jittered
    ) noexcept:
        """From residuals in twice the precision; and if so asked, from a guess at the rounding of
        the data, which cancels wherever equal numbers do."""
        cdef Index step = -1, cell
        cdef int lane
        clear_panel(&self.errors)
        for lane in range(lanes):
            self.subtract_closely(nonbasic[lane], lane, 1, is_jittered)
            while (step := mark_after(&self.found.marks, step)) >= 0:
                cell = step * PANEL + lane
                self.subtract_closely(self.basic[step], lane, self.found.numbers[cell], is_jittered)
        while (step := mark_after(&self.errors.marks, step)) >= 0:
            for cell in range(step * PANEL, (step + 1) * PANEL):
                self.errors.numbers[cell] += self.lost[cell]
                self.lost[cell] = 0
        self.solve(&self.errors)

    cdef void refine(self, const Index* nonbasic, int lanes) noexcept:
        """Correct those variables' columns once, and find both kinds of error that are left."""
        cdef double[PANEL] worst
        cdef Index step = -1, cell
        self.find_errors_closely(nonbasic, lanes, False)
        while (step := mark_after(&self.found.marks, step)) >= 0:
            for cell in range(step * PANEL, (step + 1) * PANEL):
                self.found.numbers[cell] += self.errors.numbers[cell]
        self.find_errors_closely(nonbasic, lanes, False)
        find_largest(&self.errors, worst)
        while (step := mark_after(&self.found.marks, step)) >= 0:
            for cell in range(step * PANEL, (step + 1) * PANEL):
                # The rounding of the worst error may have swallowed this one.
                self.unrefined[cell] = (
                    fabs(self.errors.numbers[cell]) + PRODUCT_ROUNDING * worst[cell % PANEL]
                )
        self.find_errors_closely(nonbasic, lanes, True)

    cdef inline bint is_refined(self, Index cell, double size, double error) noexcept:
        """Whether an entry is right for the data as they are, and more than their rounding."""
        if not self.lost or self.is_as_written:
            return False
        return size > ESTIMATE_LEEWAY * error and self.unrefined[cell] <= SURE_SHARE * size

    cdef Index list_rates(self, const Index* nonbasic, int lanes) noexcept:
        """Of those variables' columns, without the entries that are only noise."""
        cdef double[PANEL] beside, per_unit
        cdef const double* numbers
        cdef const double* errors
        cdef double size, error, unit
        cdef Index count = 0, step = -1
        cdef int lane
        for lane in range(lanes):
            self.move(&self.found, nonbasic[lane], lane)
            self.move(&self.errors, nonbasic[lane], lane)
            per_unit[lane] = 1 / self.unit[nonbasic[lane]]
        if self.lost:
            self.solve(&self.found)
            self.refine(nonbasic, lanes)
        else:
            self.solve_with_residuals()
            self.solve(&self.errors)
        find_largest(&self.found, beside)
        while (step := mark_after(&self.found.marks, step)) >= 0:
            numbers = self.found.numbers + step * PANEL
            errors = self.errors.numbers + step * PANEL
            unit = self.unit[self.basic[step]]
            for lane in range(lanes):
                size = fabs(numbers[lane])
                error = fabs(errors[lane])
                if self.lost:
                    error = max(error, self.unrefined[step * PANEL + lane])
                if is_noise(size, error, beside[lane]):
                    continue
                if not self.lost and size <= NOISE_SHARE * beside[lane]:
                    error = max(error, size)  # of so much noise, some has a small error by chance
                elif error <= SURE_SHARE * size:
                    error = 0
                elif self.is_refined(step * PANEL + lane, size, error):
                    error = 0
                self.rates[count] = Rate(
                    <int>self.basic[step], lane,
                    numbers[lane] * unit * per_unit[lane], error * unit * per_unit[lane],
                )
                count += 1
        clear_panel(&self.found)
        clear_panel(&self.errors)
        return count

    cdef inline Index lone_step(self, Index variable) noexcept:
        """The step of its column's only entry; -1 unless there is just one."""
        cdef const Index* start = self.columns.start + variable
        return self.columns.entry[start[0]].place if start[1] - start[0] == 1 else -1

    cdef inline double lone_entry(self, Index variable) noexcept:
        return self.columns.entry[self.columns.start[variable]].value / self.unit[variable]

    cdef inline bint list_lone_rate(self, Index variable) noexcept:
        """A column of one entry, in a row whose basic column has one too, needs no solve."""
        cdef Index step = self.lone_step(variable)
        if step < 0 or self.lone_step(self.basic[step]) != step:
            return False
        cdef double rate = -self.lone_entry(variable) / self.lone_entry(self.basic[step])
        self.rates[0] = Rate(<int>self.basic[step], 0, rate, 0)
        return fabs(rate) < INFINITY

    cdef Index list_exact_rates(self, const double[:] column) except -1:
        cdef Index count = 0, k
        for k in range(self.n + self.m):
            if self.positions[k] == BASIC and column[k] != 0 and count < self.m:
                self.rates[count] = Rate(<int>k, 0, column[k], 0)
                count += 1
        return count

    # --- The ranges

    cdef void find_room(self, Index k) noexcept:
        """Optimality holds each reduced cost in an interval, and feasibility each basic value."""
        cdef Variable* own = self.variables + k
        cdef bint is_fixed = own.limits.low == own.limits.high
        cdef Interval allowed = own.limits
        cdef double number = own.value
        if self.positions[k] != BASIC:
            allowed.low = -INFINITY if is_fixed or self.positions[k] == AT_UPPER else 0
            allowed.high = INFINITY if is_fixed or self.positions[k] == AT_LOWER else 0
            number = own.reduced_cost
        number = min(max(number, allowed.low), allowed.high)
        own.room = Interval(allowed.low - number, allowed.high - number)

    cdef void find_limits(self, Index k) noexcept:
        """A stand-in for infinity counts only if the point, or an ordinary step, reaches it."""
        cdef Variable* own = self.variables + k
        cdef double reach = ORDINARY_STEP * self.largest[k - self.n] if k >= self.n else 0
        own.limits = self.given[k]
        if fabs(own.value) < INFINITE_BOUND:
            if own.limits.low <= -max(INFINITE_BOUND, reach):
                own.limits.low = -INFINITY
            if own.limits.high >= max(INFINITE_BOUND, reach):
                own.limits.high = INFINITY

    cdef void merge_lone_columns(self) noexcept:
        """In the tableau, a column of one entry is a multiple of its row's logical."""
        cdef Variable* own
        cdef Index step, logical, j
        cdef double factor
        for j in range(self.n):
            own = self.variables + j
            step = self.lone_step(j)
            if step < 0 or self.positions[j] == BASIC or own.cost_error != 0:
                continue
            logical = self.n + self.row_of[step]
            factor = self.lone_entry(j) / self.lone_entry(logical)
            own.is_merged = 0 < fabs(factor) < INFINITY
            if own.is_merged and self.positions[logical] != BASIC:
                narrow(&self.variables[logical].room, factor, own.room)

    cdef void apply_rates(self, const Index* nonbasic, Index count) noexcept:
        """A basic cost moves a row of reduced costs, and an active limit a column of values."""
        cdef Variable* own
        cdef Variable* basic
        cdef const Rate* rate
        cdef bint is_firm
        cdef Index k
        for k in range(count):
            if self.rates[k].error != 0:
                self.variables[nonbasic[self.rates[k].lane]].is_in_doubt = True
        for k in range(count):
            rate = self.rates + k
            own = self.variables + nonbasic[rate.lane]
            basic = self.variables + rate.basic
            is_firm = not own.is_in_doubt
            narrow_ends(&basic.ends, rate.value, rate.error, own.room, own.cost_error, is_firm)
            narrow_ends(&own.ends, rate.value, rate.error, basic.room, basic.value_error, is_firm)

    cdef inline bint needs_column(self, Index variable) noexcept:
        """A fixed column's reduced cost limits no range. A close look is only for doubts."""
        cdef const Variable* own = self.variables + variable
        if self.positions[variable] == BASIC or own.is_merged:
            return False
        if variable < self.n and own.limits.low == own.limits.high:
            return False
        return not self.lost or own.is_in_doubt or own.cost_error != 0

    cdef Index* by_last_step(self) except NULL:
        """The variables, in an order in which neighbours reach the same parts of the factors.
        A panel costs as much as its densest column, so those should share one."""
        cdef Index variables = self.n + self.m, variable, k
        cdef Index* last = self.indices(variables)
        cdef Index* place = self.indices(self.m + 2)
        cdef Index* order = self.indices(variables)
        for variable in range(variables):
            for k in range(self.columns.start[variable], self.columns.start[variable + 1]):
                last[variable] = max(last[variable], self.columns.entry[k].place)
            place[last[variable] + 1] += 1
        for k in range(self.m):
            place[k + 1] += place[k]
        for variable in range(variables):
            order[place[last[variable]]] = variable
            place[last[variable]] += 1
        return order

    cdef find_ends(self, exact_column):
        cdef bint is_unknown = self.is_singular and exact_column is None
        cdef Variable* own
        cdef Index k
        for k in range(self.n + self.m):
            own = self.variables + k
            own.ends = Ends(EVERYTHING, EVERYTHING, EVERYTHING)
            if is_unknown:
                own.ends.risky = Interval(NAN, NAN)
                own.value_error = own.cost_error = INFINITY
                own.is_in_doubt = True
            self.find_limits(k)
            self.find_room(k)
        if not self.is_singular:
            self.merge_lone_columns()
        if not is_unknown:
            self.apply_columns(exact_column)

    cdef apply_columns(self, exact_column):
        """Each column of the tableau narrows the ranges."""
        cdef Index[PANEL] nonbasic
        cdef bint is_exact = exact_column is not None
        cdef const Index* order = self.by_last_step()
        cdef int lanes = 0
        cdef Index k
        for k in order[:self.n + self.m]:
            if not self.needs_column(k):
                continue
            if is_exact and self.variables[k].is_in_doubt:
                self.apply_rates(&k, self.list_exact_rates(exact_column(k)))
                continue
            if not self.is_singular and self.list_lone_rate(k):
                self.apply_rates(&k, 1)
                continue
            nonbasic[lanes] = k
            lanes += 1
            if lanes == PANEL:
                self.apply_rates(nonbasic, self.list_rates(nonbasic, lanes))
                lanes = 0
                PyErr_CheckSignals()
        if lanes:
            self.apply_rates(nonbasic, self.list_rates(nonbasic, lanes))

    def look_closely(self):
        """Take the columns that are in doubt again, refined and with sharper estimates."""
        cdef Variable* own
        cdef Index k
        if self.is_singular:
            return
        for k in range(self.n + self.m):
            own = self.variables + k
            if self.positions[k] == BASIC or own.is_in_doubt:
                own.ends.sure = own.ends.risky = EVERYTHING
        self.unrefined = self.doubles(self.m * PANEL)
        self.lost = self.doubles(self.m * PANEL)
        self.apply_columns(None)
        self.lost = NULL

    def correct(self, const double[:] values, const double[:] reduced_costs, exact_column):
        """Start again from exact vectors, and the exact columns of those that are in doubt."""
        cdef Index k
        if not len(values) == len(reduced_costs) == self.n + self.m:
            raise ValueError("the vectors do not have the shape of the problem")
        for k in range(self.n + self.m):
            self.variables[k].value = values[k]
            self.variables[k].reduced_cost = reduced_costs[k]
            self.variables[k].value_error = self.variables[k].cost_error = 0
        self.find_ends(exact_column)

    cdef Interval cost_range(self, Index j) noexcept:
        cdef const Variable* own = self.variables + j
        cdef Interval change = known_ends(own.ends) if self.positions[j] == BASIC else own.room
        if self.positions[j] != BASIC and own.cost_error != 0:
            change.low = change.low if change.low == -INFINITY else NAN
            change.high = change.high if change.high == INFINITY else NAN
        if self.maximize:
            return Interval(-(own.cost + change.high), -(own.cost + change.low))
        return Interval(own.cost + change.low, own.cost + change.high)

    cdef Interval limit_range(self, Index k) noexcept:
        cdef const Variable* own = self.variables + k
        cdef Interval limits = own.limits, change = known_ends(own.ends)
        cdef double value = min(max(own.value, limits.low), limits.high)
        cdef Interval found = Interval(value + change.low, value + change.high)
        cdef bint is_fixed = limits.low == limits.high
        if self.positions[k] == AT_LOWER:
            found.high = limits.high if found.high > limits.high and not is_fixed else found.high
        elif self.positions[k] == AT_UPPER:
            found.low = limits.low if found.low < limits.low and not is_fixed else found.low
        else:
            value = NAN if own.value_error != 0 and not is_fixed else value
            if limits.high < INFINITY:
                found = Interval(value, value if is_fixed else INFINITY)
            else:
                found = Interval(-INFINITY, value if limits.low > -INFINITY else INFINITY)
        return found

    def ranges(self):
        """Of the costs, and of the rows' limits; and whether an end is NaN, which is unsure."""
        cdef cnp.npy_intp[2] shape = [self.n, 2]
        costs = cnp.PyArray_SimpleNew(2, shape, cnp.NPY_FLOAT64)
        shape[0] = self.m
        limits = cnp.PyArray_SimpleNew(2, shape, cnp.NPY_FLOAT64)
        cdef Interval* target = <Interval*>cnp.PyArray_DATA(costs)
        cdef Interval found
        cdef bint is_unsure = False
        cdef Index k
        for k in range(self.n + self.m):
            found = self.cost_range(k) if k < self.n else self.limit_range(k)
            if k == self.n:
                target = <Interval*>cnp.PyArray_DATA(limits)
            target[0] = Interval(found.low + 0.0, found.high + 0.0)
            target += 1
            is_unsure |= found.low != found.low or found.high != found.high
        return costs, limits, is_unsure
