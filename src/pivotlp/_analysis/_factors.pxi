# Sparse triangular factors of one basis. They serve only to read its tableau, never to pivot.
#
# Column j is variable j, and the activity of row i is variable n + i, whose column is -1 in that
# row. The matrix is scaled. Once it is factorised, rows are numbered by the step that took them.

cdef enum:
    SWEEPS = 4  # of scaling


cdef inline double power_between(double size, double power) noexcept:
    """The power of two at or below their geometric mean; 1 if that has no safe inverse."""
    cdef uint64_t[2] bits  # read so, a positive double is nearly its own logarithm
    memcpy(bits, &size, sizeof(double))
    memcpy(bits + 1, &power, sizeof(double))
    bits[0] = (bits[0] + bits[1]) // 2
    memcpy(&power, bits, sizeof(double))
    return power_of_two(power) if size > 0 and 1e-150 < power < 1e150 else 1


cdef inline cnp.ndarray contiguous(array):
    return cnp.PyArray_FROM_OTF(array, cnp.NPY_FLOAT64, cnp.NPY_ARRAY_IN_ARRAY)


cdef class Factors:
    cdef Index m, n
    cdef Lines columns, lower, upper  # those of the two factors are by step
    cdef double* unit      # by variable: its value for each scaled 1
    cdef Index* basic      # by step: its variable,
    cdef Index* row_of     # its row,
    cdef double* pivot     # and its entry of the upper factor
    cdef bint is_singular
    cdef list blocks       # of memory
    cdef char* spare
    cdef Index spare_bytes
    cdef double memory_left
    cdef object refusal    # gives the error for when that runs out

    cdef int add_block(self, double size) except -1:
        cdef cnp.npy_intp wanted = <cnp.npy_intp>size + 8
        self.memory_left -= wanted
        if self.memory_left < 0:
            raise self.refusal()
        self.blocks.append(cnp.PyArray_EMPTY(1, &wanted, cnp.NPY_UINT8, 0))
        self.spare = cnp.PyArray_BYTES(self.blocks[len(self.blocks) - 1])
        self.spare_bytes = wanted
        return 0

    cdef void* allocate_unset(self, Index size) except NULL:
        """Small arrays share a block, since NumPy takes longer than a small problem."""
        size = (size + 7) // 8 * 8
        if size >= self.spare_bytes:
            self.add_block(max(size, 1 << 14))
        self.spare += size
        self.spare_bytes -= size
        return self.spare - size

    cdef void* allocate(self, Index size) except NULL:
        return memset(self.allocate_unset(size), 0, size)

    cdef inline double* doubles(self, Index count) except NULL:
        return <double*>self.allocate(count * sizeof(double))

    cdef inline Index* indices(self, Index count) except NULL:
        return <Index*>self.allocate(count * sizeof(Index))

    cdef Lines new_lines(self, Index lines, Index room) except *:
        cdef Entry* entries = <Entry*>self.allocate_unset(room * sizeof(Entry))
        return Lines(self.indices(lines + 1), entries, 0, room)

    cdef Marks new_marks(self) except *:
        return Marks(<uint64_t*>self.allocate((self.m // 64 + 1) * 8), PY_SSIZE_T_MAX, -1)

    cdef inline int append(self, Lines* lines, Index place, double value) except -1:
        cdef Entry* old = lines.entry
        if lines.count == lines.room:
            lines.room = 2 * lines.room + 16
            lines.entry = <Entry*>self.allocate_unset(lines.room * sizeof(Entry))
            memcpy(lines.entry, old, lines.count * sizeof(Entry))
        lines.entry[lines.count] = Entry(place, value)
        lines.count += 1
        return 0

    cdef Lines transposed(self, const Lines* lines, Index count, Index across) except *:
        cdef Lines found = self.new_lines(across + 1, lines.count)
        cdef Index i, k
        for k in range(lines.count):
            found.start[lines.entry[k].place + 2] += 1
        for k in range(across):
            found.start[k + 2] += found.start[k + 1]
        for i in range(count):
            for k in range(lines.start[i], lines.start[i + 1]):
                found.entry[found.start[lines.entry[k].place + 1]] = Entry(i, lines.entry[k].value)
                found.start[lines.entry[k].place + 1] += 1
        found.count = lines.count
        return found

    cdef Lines rows_of(self, Entries matrix) except *:
        """With the activities' entries, and no zero."""
        cdef cnp.ndarray values = contiguous(matrix.values)
        cdef const double* numbers = <double*>cnp.PyArray_DATA(values)
        cdef bint is_sparse = matrix.starts is not None
        cdef const Index* starts = <Index*>cnp.PyArray_DATA(matrix.starts) if is_sparse else NULL
        cdef const int* columns = <int*>cnp.PyArray_DATA(matrix.columns) if is_sparse else NULL
        cdef Lines rows = self.new_lines(self.m, cnp.PyArray_SIZE(values) + self.m)
        cdef Index first, i, k
        for i in range(self.m):
            first = starts[i] if is_sparse else i * self.n
            for k in range(first, starts[i + 1] if is_sparse else first + self.n):
                if numbers[k] != 0:
                    self.append(&rows, columns[k] if is_sparse else k - first, numbers[k])
            self.append(&rows, self.n + i, -1)
            rows.start[i + 1] = rows.count
        return rows

    cdef int scale(self, Lines* rows) except -1:
        """By powers of two, so that neither the pivots nor what is noise depend on the units."""
        cdef double* sizes = self.doubles(self.n)
        cdef double* unit = self.unit
        cdef double size, largest
        cdef bint has_changed
        cdef Index i, j, k
        for k in range(self.n + self.m):
            unit[k] = 1
        for _ in range(SWEEPS):
            has_changed = False
            for i in range(self.m):
                largest = 0
                for k in range(rows.start[i], rows.start[i + 1] - 1):
                    j = rows.entry[k].place
                    largest = max(largest, fabs(rows.entry[k].value) * unit[j])
                size = power_between(largest, unit[self.n + i])
                has_changed |= size != unit[self.n + i]
                unit[self.n + i] = size
                size = 1 / size
                for k in range(rows.start[i], rows.start[i + 1] - 1):
                    j = rows.entry[k].place
                    sizes[j] = max(sizes[j], fabs(rows.entry[k].value) * size)
            for j in range(self.n):
                size = power_between(1 / sizes[j], unit[j])
                has_changed |= size != unit[j]
                unit[j] = size
                sizes[j] = 0
            if not has_changed:
                break
        for i in range(self.m):
            size = 1 / unit[self.n + i]
            for k in range(rows.start[i], rows.start[i + 1]):
                rows.entry[k].value *= unit[rows.entry[k].place] * size
        return 0

    cdef int factorise(self, const Lines* rows, const signed char* positions) except -1:
        """A column at a time, taking first those that leave the triangular parts as they stand."""
        cdef Index m = self.m, step, row, other, variable, k
        cdef Order order = self.new_order(rows, positions)
        cdef Marks steps = self.new_marks()
        cdef Work work = Work(self.doubles(m), self.indices(m), self.indices(m), 0, steps)
        cdef Index* step_of = order.step_of
        self.row_of = order.row_of
        self.basic = self.indices(m)
        self.pivot = self.doubles(m)
        self.lower = self.new_lines(m, order.entries // 2)
        self.upper = self.new_lines(m, order.entries)
        for step in range(m if order.count == m else 0):
            variable = self.basic[step] = next_variable(&order, rows)
            self.eliminate(&work, &order, variable)
            row = pivot_row(&work, &order)
            if row < 0:
                break
            self.pivot[step] = work.numbers[row]
            for k in range(work.count):
                other = work.rows[k]
                if other != row and work.numbers[other] != 0:
                    self.append(&self.lower, other, work.numbers[other] / self.pivot[step])
                work.numbers[other] = 0
                work.is_listed[other] = False
            self.lower.start[step + 1] = self.lower.count
            self.upper.start[step + 1] = self.upper.count
            take_step(&order, &self.columns, rows, &self.lower, row, variable)
            if step % 256 == 255:
                PyErr_CheckSignals()
        self.is_singular = order.steps < m or order.count != m
        if not self.is_singular:
            for k in range(self.lower.count):
                self.lower.entry[k].place = step_of[self.lower.entry[k].place]
            for k in range(self.columns.count):
                self.columns.entry[k].place = step_of[self.columns.entry[k].place]
        return 0

    cdef Order new_order(self, const Lines* rows, const signed char* positions) except *:
        cdef Index m = self.m, variables = self.n + m, i, k
        cdef Order order = Order(
            m=m,
            step_of=self.indices(m),
            row_of=self.indices(m),
            width=self.indices(m),
            fill=self.indices(m),
            height=self.indices(variables),
            first=self.indices(m + 1),
            links=<Neighbours*>self.allocate_unset(variables * sizeof(Neighbours)),
            short_rows=self.indices(m),
            rows_waiting=0,
            lowest=m,
            count=0,
            entries=0,
            steps=0,
        )
        for i in range(m + 1):
            order.first[i] = -1
        for k in range(variables):
            order.height[k] = -1
            if positions[k] == BASIC:
                list_column(&order, k, self.columns.start[k + 1] - self.columns.start[k])
                order.entries += order.height[k]
                order.count += 1
        for i in range(m):
            order.step_of[i] = -1
            for k in range(rows.start[i], rows.start[i + 1]):
                order.width[i] += order.height[rows.entry[k].place] >= 0
            note_row(&order, i)
        return order

    cdef int eliminate(self, Work* work, const Order* order, Index variable) except -1:
        """Apply the steps so far to a column. What falls in their rows joins the upper factor."""
        cdef Index step = -1, row, k
        cdef double value
        work.count = 0
        for k in range(self.columns.start[variable], self.columns.start[variable + 1]):
            add_to_work(work, order, self.columns.entry[k].place, self.columns.entry[k].value)
        while (step := mark_after(&work.steps, step)) >= 0:
            row = order.row_of[step]
            value = work.numbers[row]
            work.numbers[row] = 0
            if value != 0:
                self.append(&self.upper, step, value)
                for k in range(self.lower.start[step], self.lower.start[step + 1]):
                    row = self.lower.entry[k].place
                    add_to_work(work, order, row, -value * self.lower.entry[k].value)
        clear_marks(&work.steps)
        return 0

    cdef void solve(self, Panel* panel) noexcept:
        """In place, from right-hand sides to the values of the basic variables."""
        cdef Index step = -1
        cdef double* numbers
        cdef vec inverse
        cdef int k
        while (step := mark_after(&panel.marks, step)) >= 0:
            subtract_line(panel, &self.lower, step, panel.numbers + step * PANEL)
        step = self.m
        while (step := mark_before(&panel.marks, step)) >= 0:
            numbers = panel.numbers + step * PANEL
            inverse = vset(1 / self.pivot[step])
            for k in range(VECTORS):
                vstore(numbers + k * WIDTH, vmul(vload(numbers + k * WIDTH), inverse))
            subtract_line(panel, &self.upper, step, numbers)

    cdef void solve_vector(self, double* numbers, bint is_transposed) noexcept:
        """The same for one right-hand side; or from the basic variables' costs to the duals."""
        cdef Index step
        if is_transposed:
            for step in range(self.m):
                numbers[step] -= product_with(&self.upper, step, numbers)
                numbers[step] /= self.pivot[step]
            for step in range(self.m - 1, -1, -1):
                numbers[step] -= product_with(&self.lower, step, numbers)
            return
        for step in range(self.m):
            subtract_multiple(numbers, &self.lower, step, numbers[step])
        for step in range(self.m - 1, -1, -1):
            numbers[step] /= self.pivot[step]
            subtract_multiple(numbers, &self.upper, step, numbers[step])
