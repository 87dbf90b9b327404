# The block of a Solver: a tableau with room to grow, which outlives its jobs.


@cython.final
cdef class ModelBlock(Block):
    """ModelBlock(origin, rows, columns, presolved): for a job, or as a copy of another.

    It has room for that size. An edit that cannot be made on T just drops it, and the next problem
    starts cold. A presolved one has no room to spare, and takes no edit of the matrix.
    """

    cdef LP solved  # the last problem, to which T's data point
    cdef bint shares_job  # with the block that it was copied from

    def __init__(self, origin, Index rows, Index columns, Presolved presolved=None):
        cdef ModelBlock source = None if type(origin) is Job else origin
        cdef Job job = origin if source is None else source.job
        self.adopt(job, presolved if source is None else source.presolved)
        self.prepare(job, None)
        self.shares_job = source is not None
        self.one_matrix = True
        if source is not None:
            self.settings, self.solved = source.settings, source.solved
            source.shares_job = True
        if self.presolved is not None:
            rows, columns = self.presolved.shape
        if rows < self.settings.m or columns < self.settings.n:
            raise ValueError("the block has no room for the job")
        self.make_room(rows, columns)
        resize(&self.lp, self.settings.m, self.settings.n)
        if source is not None and source.is_editable():
            if source.lp.state.pending:
                flush(&source.lp)
            copy_tableau(&self.lp, &source.lp)
            self.cold_pivots, self.has_basis = source.cold_pivots, source.has_basis
            if self.presolved is not None:
                invalidate(&self.lp.state, VECTORS_GONE)
                memcpy(
                    self.reducer.proposal.position, source.reducer.proposal.position,
                    job.settings.m + job.settings.n,
                )

    def room(self):
        """The rows and columns that it can hold."""
        return self.lp.basic.capacity, self.lp.nonbasic.capacity

    def solve(self, LP problem not None, options, watch):
        """The problem's matrix must be T's, as it has been edited."""
        cdef Lp* lp = &self.lp
        cdef Lp* reader = &self.reducer.proposal.lp if self.reducer.presolve else lp
        cdef Job job = self.job
        cdef Data data
        if problem.m != reader.settings.m or problem.n != reader.settings.n or problem.count != 1:
            raise ValueError("the problem does not have the shape of the block")
        is_same = job.settings.m == problem.m and job.settings.n == problem.n
        if is_same and options is job.options and not self.shares_job:
            job.read_from(problem)
        else:
            job = Job.__new__(Job, problem, options)
            self.shares_job = False
        job.aim_at(new_answer(problem.m, problem.n))
        if lp.stage != IDLE:  # an exception came between two steps
            lp.stage = IDLE
            invalidate(&lp.state, TABLEAU_LOST)
        # The last arrays are about to be freed, and their addresses may be used again.
        data = problem_at(&job.sources, 0)
        if data.c != reader.state.data.c or job.settings.sense != reader.settings.sense:
            invalidate(&reader.state, COSTS_GONE)
        if not same_bounds(&data, &reader.state.data):
            invalidate(&reader.state, BOUNDS_GONE)
        if not same_limits(&data, &reader.state.data):
            invalidate(&reader.state, LIMITS_GONE)
        self.solved, self.should_stop, self.watch.stopped = problem, watch, False
        self.turn_to(job)
        self.run(EVERY_STEP)
        if self.has_basis and self.reducer.presolve:
            job.write_basis(self.reducer.proposal.position, problem.n)
        elif self.has_basis:
            job.write_basis(positions_in(lp), lp.layout.first_logical)
        return job.answer

    def units(self):
        """The value of each variable that is 1 once scaled; NaN if there is no sound tableau."""
        cdef Lp* lp = &self.lp
        cdef double unit = lp.state.value_unit if self.is_editable() else NAN
        return copied(lp.scale, self.settings.n) * unit

    def order_ends(self, cnp.ndarray ends not None):
        """The same ends of columns, in an order in which each is a good start for the next."""
        if not (self.is_editable() and self.settings.n):
            return ends
        if self.presolved is None:
            return ends[order_ends(&self.lp, ends)]
        own = self.presolved.reduced_ends(ends, self.lp.layout.first_logical)
        return ends[order_ends(&self.lp, own)]

    cdef bint is_editable(self) noexcept:
        """An edit is short, so nothing may stop it halfway."""
        self.watch.stopped, self.watch.fuel = False, NEVER
        return self.survives(self.lp.stage == IDLE)

    cdef bint survives(self, bint is_sound) noexcept:
        """Drop T unless it is sound. Return whether it is still there."""
        if not is_sound:
            invalidate(&self.lp.state, TABLEAU_LOST)
        return self.lp.state.usable

    cdef void set_shape(self, Index m, Index n) noexcept:
        if not self.lp.state.usable:
            self.lp.state.pending, self.has_basis = 0, False
            resize(&self.lp, m, n)
        self.given_basis = NULL  # if it has not been used, it is now of the wrong length
        self.settings.m = self.settings.m_ub = m
        self.settings.n = n
        assert_invariants(&self.lp)

    def append(self, bint rows, cnp.ndarray lines not None):
        """Add rows or columns, each given as one row of `lines`."""
        cdef Lp* lp = &self.lp
        cdef Side* home = home_of(lp, rows)
        cdef Index count = len(lines), length = opposite(lp, home).count
        cdef const double* values = floats(lines, count * length)
        cdef Index m = lp.basic.count + count * rows, n = lp.nonbasic.count + count * (not rows)
        if home.count + count > home.capacity:
            raise ValueError("the block has no room for these lines")
        self.survives(self.is_editable() and append_lines(lp, rows, count, values))
        self.set_shape(m, n)

    def replace(self, bint row, Index number, cnp.ndarray coefficients not None):
        cdef Lp* lp = &self.lp
        cdef Side* home = home_of(lp, row)
        cdef const double* values = floats(coefficients, opposite(lp, home).count)
        if not 0 <= number < home.count:
            raise IndexError("the block has no such line")
        self.survives(self.is_editable() and replace_line(lp, row, number, values, 1))
        self.has_basis &= lp.state.usable
        assert_invariants(lp)

    def remove(self, bint rows, cnp.ndarray doomed not None):
        cdef Lp* lp = &self.lp
        cdef const char* marks = <char*>readable(doomed, cnp.NPY_BOOL, home_of(lp, rows).count)
        cdef Index count = doomed.sum()
        cdef Index m = lp.basic.count - count * rows, n = lp.nonbasic.count - count * (not rows)
        self.survives(self.is_editable() and remove_lines(lp, rows, marks))
        self.set_shape(m, n)
